package eval

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"infsat-dl/internal/base/wire"
)

// A snapshot of an incremental engine is its state and the encodings of its
// partitions. The state has the symbols, the relations that are not partitioned,
// and a number for each partition. A restored engine loads a partition only
// when a join reaches it.

// encodingVersion changes with any change to snapshot.go, encode.go or chunks.go
// after which earlier snapshots would be misread.
const encodingVersion = 2

// ErrOtherProgram reports a snapshot that does not fit the engine.
var ErrOtherProgram = errors.New("the facts were saved for another program, with other options, or by another release")

var errNotIncremental = errors.New("eval: saving and restoring facts needs Options.Incremental")

// Revision identifies the moment of a MarkSaved or Restore. Zero is a new engine.
type Revision uint64

// fingerprint covers all that gives a snapshot its meaning, except what the
// functors compute. The relations are those left by rewriting the program.
func (e *Engine) fingerprint() []byte {
	text := fmt.Appendf(nil, "%d %d\n%s", encodingVersion, len(e.clauses), e.program)
	for _, r := range e.relations {
		text = fmt.Appendln(text, r.name, r.arity, r.stratum, r.own != nil, r.derived, r.recursive, r.traced, r.inline)
	}
	sum := sha256.Sum256(text)
	return sum[:16]
}

// RanksExhausted reports that an incremental engine should be replaced by a new
// one. It numbers each fact that it derives, over all runs and snapshots; this is
// true after 1.2 billion, and Run fails with ErrTooLarge after 1.7 billion.
func (e *Engine) RanksExhausted() bool { return e.main.topRank > 3*narrowFrom }

// State finishes any retraction, and returns the engine's state and, in
// ascending order, the partitions that may have changed since a revision. With
// their encodings, from EncodePartition, it makes a snapshot. Package persist
// does all this for a folder on disk.
func (e *Engine) State(since Revision) (state []byte, changed []Value, err error) {
	if !e.options.Incremental {
		return nil, nil, errNotIncremental
	}
	e.main.settle()
	all := since != e.revision // changes are known only since the last revision
	for id := 0; all && id < len(e.partitions); id++ {
		if e.backing.has(Value(id)) {
			e.main.loadAllChunks(e.main.partition(Value(id)))
		}
	}
	if e.main.evict(saveReserve); e.main.err != nil {
		return nil, nil, e.main.err
	}
	state = wire.Append(wire.AppendBytes(nil, e.fingerprint()), uint32(e.Symbols.names.Len()))
	for id := range Value(e.Symbols.names.Len()) {
		name := e.Symbols.Name(id)
		state = append(wire.Append(state, uint32(len(name))), name...)
	}
	state = wire.Append(wire.Append(wire.Append(state, e.main.topRank), uint32(e.main.stats.Facts>>32)), uint32(e.main.stats.Facts))
	for _, c := range e.clauses {
		state = wire.AppendFlag(state, c.started)
	}
	for _, r := range e.relations {
		state = wire.Append(wire.Append(state, uint32(r.allFacts())), uint32(r.visibleFacts()))
		if r.own != nil {
			new(encoder).encode(e, r.own, func(_ int, data []byte) { state = wire.AppendBytes(state, data) })
		}
	}
	state = wire.Append(state, uint32(len(e.partitions)))
	for id, place := range e.queuePlaces() {
		p := e.partitions[id]
		if p != nil && (p.dirty || all) {
			changed = append(changed, Value(id))
		}
		if p == nil && !e.backing.has(Value(id)) || p != nil && p.used == 0 && !p.lacksChunks {
			place = absent
		}
		state = wire.Append(state, place)
	}
	return state, changed, nil
}

// MarkSaved says that the snapshot which State has just described is safely
// stored, and returns the revision to pass to State next time.
func (e *Engine) MarkSaved() Revision {
	for _, p := range e.partitions {
		if p != nil {
			p.dirty = false
		}
	}
	e.revision++
	return e.revision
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
				switch {
				case f.ref == 0:
					waits = e.partitions[id] == nil || f.partition.listed != 0
				case f.partition.isEvicted(): // at worst it is loaded for nothing
					waits = true
				default:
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

// Restore gives a new incremental engine a snapshot's facts and symbols. It calls
// load for each part of a partition's encoding when it first needs it. The error is
// ErrOtherProgram, with the engine unchanged, unless the snapshot comes from the
// same program, PartitionType and Traced. That the functors are the same is
// for the caller to see to.
func (e *Engine) Restore(state []byte, load func(id Value, part int) ([]byte, error)) (Revision, error) {
	in := wire.NewReader(state)
	switch {
	case !e.options.Incremental:
		return 0, errNotIncremental
	case !e.isNew():
		return 0, errors.New("eval: facts can be restored only before the first Insert or Run")
	case !bytes.Equal(in.Bytes(), e.fingerprint()):
		return 0, ErrOtherProgram
	}
	for id := range Value(in.Count()) {
		if name := string(in.Bytes()); !in.Failed() && e.Symbols.Intern(name) != id {
			return 0, errors.New("eval: facts can be restored only before the first Symbols.Intern")
		}
	}
	e.ran, e.main.topRank = true, in.Next()
	e.backing.load, e.backing.chunks = load, map[Value]*chunks{}
	e.main.stats.Facts = int64(in.Next())<<32 | int64(in.Next())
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
		e.main.of(r).facts, e.main.of(r).madeVisible = int(in.Next()), int(in.Next())
		if r.own != nil && e.main.decode(r.own, in.Bytes()) != nil {
			in.Fail()
		}
	}
	e.partitions = make([]*partition, in.Count())
	if len(e.partitions) > 0 {
		e.makeRoomFor(Value(len(e.partitions) - 1))
	}
	e.backing.stored = make([]bool, len(e.partitions))
	for id := range e.partitions {
		place := in.Below(firstPlace + len(e.strata)*(maxCost+1))
		e.backing.stored[id] = place != absent
		if place -= firstPlace; place >= 0 {
			e.main.push(place/(maxCost+1), queued{partition: &partition{id: Value(id)}, cost: uint16(place % (maxCost + 1))})
		}
	}
	if err := in.Err(); err != nil {
		e.main.fail(err)
	}
	return e.MarkSaved(), e.main.err
}

func (e *Engine) isNew() bool {
	return !e.ran && len(e.partitions) == 0 &&
		!slices.ContainsFunc(e.relations, func(r *Relation) bool { return r.own != nil && len(r.own.words) > 1 })
}
