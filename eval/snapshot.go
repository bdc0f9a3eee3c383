package eval

import (
	"math"
	"slices"

	"infsat-dl/internal/base/wire"
)

// A snapshot of an incremental engine is its state, which is small, and one
// encoding per partition. A restored engine loads a partition only when a join
// reaches it. Symbols are stored as their IDs.

// RanksExhausted reports that the ranks are running out, after 250 million facts in all
// the runs of one snapshot's line. It is time to start afresh.
func (e *Engine) RanksExhausted() bool { return e.topRank > math.MaxInt32 }

// State finishes any retraction and returns the engine's state. With the
// encodings of the partitions that have changed, it makes a snapshot.
func (e *Engine) State() (state []byte, changed []Value, err error) {
	e.settle()
	if e.err != nil {
		return nil, nil, e.err
	}
	state = wire.Append(wire.Append(wire.Append(nil, e.topRank), uint32(e.stats.Facts>>32)), uint32(e.stats.Facts))
	for _, c := range e.clauses {
		state = wire.AppendFlag(state, c.started)
	}
	var encoder Encoder
	for _, r := range e.relations {
		state = wire.Append(state, uint32(r.visibleFacts))
		if r.own != nil {
			state = wire.AppendBytes(state, encoder.encode(e, nil, r.own))
		}
	}
	state = wire.Append(state, uint32(len(e.partitions)))
	for id, place := range e.queuePlaces() {
		p := e.partitions[id]
		if p != nil && p.dirty {
			changed = append(changed, Value(id))
		}
		if p == nil && !e.backing.has(Value(id)) || p != nil && len(p.words) == 1 {
			place = absent
		}
		state = wire.Append(state, place)
	}
	return state, changed, nil
}

// What the state says of a partition: nothing stored, nothing pending, or
// firstPlace plus the place in the queue of its first pending fact.
const (
	absent = iota
	settled
	firstPlace
)

func (e *Engine) queuePlaces() []uint32 {
	places := slices.Repeat([]uint32{settled}, len(e.partitions))
	for stratum := range e.strata {
		for cost, b := range e.strata[stratum].waiting.buckets {
			for _, f := range b.facts[b.taken:] {
				id := f.partition.id
				var waits bool
				if f.ref == 0 {
					waits = e.partitions[id] == nil
				} else {
					waits = f.partition.words[f.ref]&pending != 0 && e.RelationOf(Fact{f.partition, f.ref}).own == nil
				}
				if waits && places[id] == settled {
					places[id] = uint32(firstPlace + stratum*(maxCost+1) + cost)
				}
			}
		}
	}
	return places
}

// Restore gives a new incremental engine the state of one with the same program
// and options. It calls load for a partition's encoding when it first needs it.
func (e *Engine) Restore(state []byte, load func(id Value) ([]byte, error)) error {
	in := wire.NewReader(state)
	e.ran, e.topRank = true, in.Next()
	e.stats.Facts = int64(in.Next())<<32 | int64(in.Next())
	for _, c := range e.clauses {
		if c.started = in.Below(2) == 1; c.started {
			e.connect(c)
		}
	}
	for i := range e.strata {
		s := &e.strata[i]
		s.unstarted = slices.DeleteFunc(s.unstarted, func(c *clause) bool { return c.started })
	}
	for _, r := range e.relations {
		r.visibleFacts = int(in.Next())
		if r.own != nil && e.decode(r.own, in.Bytes()) != nil {
			in.Fail()
		}
	}
	e.partitions = make([]*partition, in.Count())
	e.backing = backing{load: load, stored: make([]bool, len(e.partitions))}
	for id := range e.partitions {
		place := in.Below(firstPlace + len(e.strata)*(maxCost+1))
		e.backing.stored[id] = place != absent
		if place -= firstPlace; place >= 0 {
			e.push(place/(maxCost+1), queued{partition: &partition{id: Value(id)}, cost: uint16(place % (maxCost + 1))})
		}
	}
	if err := in.Err(); err != nil {
		e.fail(err)
	}
	return e.err
}
