package eval

import (
	"cmp"
	"math"
	"slices"
)

// stratum is the work that one component of the program has left.
type stratum struct {
	unstarted     []*clause
	unsupported   []Fact
	rederivations int   // since it last had nothing unsupported
	waiting       queue // pending facts that no round has taken in
	best          bestFirst
}

// round is the work on the pending facts of one stratum up to one cost.
type round struct {
	stratum *stratum // nil between rounds
	cost    uint16
	// spread says that each fact is in the backlog of its partition's owner.
	// Otherwise the main worker has them all.
	spread bool
	// alone says that no fact of the stratum can be joined while other workers run.
	alone bool
}

// backlog holds one worker's facts of the round. It hands them out one partition
// at a time, and turns next to the partition that became ready last, so that most
// of what a join reads is in the cache.
type backlog struct {
	size    int
	current *partition
	near    queue        // the facts of current
	ready   []*partition // the other partitions that have facts here
	nodes   []listNode   // the facts of those, as one linked list each; 0 ends a list
	free    uint32       // the list of unused nodes
}

// listNode is a pending fact in its partition's list.
type listNode struct {
	ref, next uint32
	cost      uint16
}

func (w *worker) enqueue(p *partition, r *Relation, ref uint32) {
	p.words[ref] |= pending
	local := w.of(r)
	switch {
	case w.together && (r.preference != nil || &w.strata[r.stratum] != w.team.stratum):
		w.unqueued = append(w.unqueued, Fact{p, ref})
	case r.preference != nil:
		key := r.readRow(p, ref, local.tuple)[r.preference.column] ^ r.preference.flip
		w.strata[r.stratum].best.push(Fact{p, ref}, key)
		w.lowest = min(w.lowest, r.stratum)
	case local.cost != nil:
		w.push(r.stratum, queued{p, ref, uint16(max(0, min(local.cost(r.readRow(p, ref, local.tuple)), maxCost)))})
	case w.together && w.round.stratum == nil && r.stratum < math.MaxUint16 && r.own == nil && p.listed == 0:
		// Starting a stratum makes facts everywhere. One entry for each partition
		// saves memory, and work for the main worker.
		p.listed = uint16(r.stratum + 1)
		w.push(r.stratum, queued{partition: p})
	case int(p.listed) != r.stratum+1:
		w.push(r.stratum, queued{partition: p, ref: ref})
	}
}

// unlist gives entries of their own to the facts that one entry has stood for.
func (w *worker) unlist(p *partition) {
	stratum := int(p.listed) - 1
	p.listed = 0
	for ref := uint32(1); stratum >= 0 && int(ref) < len(p.words); ref += p.words[ref] >> sizeShift {
		if header := p.words[ref]; header&(kindMask|pending) == kindRow|pending {
			if r := w.relations[header&idMask]; r.stratum == stratum && r.preference == nil && w.of(r).cost == nil {
				w.push(stratum, queued{partition: p, ref: ref})
			}
		}
	}
}

func (w *worker) push(stratum int, f queued) {
	s := &w.strata[stratum]
	switch inRound := s == w.round.stratum && f.cost <= w.round.cost; {
	case inRound && w.round.spread && !w.together:
		w.ownerOf(f.partition).backlog.push(f)
	case inRound:
		w.backlog.push(f)
	case w.together:
		w.later = append(w.later, f)
	default:
		s.waiting.push(f)
		w.lowest = min(w.lowest, stratum)
	}
}

func (b *backlog) push(f queued) {
	b.size++
	p := f.partition
	if p == b.current {
		b.near.push(f)
		return
	}
	if p.firstQueued == 0 {
		b.ready = append(b.ready, p)
	}
	at := b.free
	if at == 0 {
		at, b.nodes = uint32(len(b.nodes)), append(b.nodes, listNode{})
	}
	b.free, b.nodes[at] = b.nodes[at].next, listNode{f.ref, p.firstQueued, f.cost}
	p.firstQueued = at
}

// take returns the next fact of a backlog that is not empty.
func (b *backlog) take() queued {
	if b.size--; b.near.size == 0 {
		p := b.ready[len(b.ready)-1]
		b.current, b.ready = p, b.ready[:len(b.ready)-1]
		for p.firstQueued != 0 {
			l := &b.nodes[p.firstQueued]
			b.near.push(queued{p, l.ref, l.cost})
			p.firstQueued, l.next, b.free = l.next, b.free, p.firstQueued
		}
	}
	return b.near.take()
}

// reset prepares an empty backlog for new facts.
func (b *backlog) reset() {
	if cap(b.nodes) > 1<<16 { // the first round is often far larger than the rest
		b.nodes, b.ready = nil, nil
	}
	b.current, b.nodes, b.free = nil, append(b.nodes[:0], listNode{}), 0
}

// beginRound starts a round on the cheapest facts of a stratum that has some.
func (w *worker) beginRound(s *stratum) {
	w.round = round{stratum: s, cost: uint16(s.waiting.cheapest())}
	if w.isEvicting() {
		w.round.cost += widerRound
		defer w.sortBacklogs()
	}
	w.backlog.reset()
	if w.options.Jobs > 1 && s.waiting.cheapestCount() >= w.options.Grain {
		w.spreadRound()
	}
	for s.waiting.size > 0 && s.waiting.cheapest() <= int(w.round.cost) {
		if f := s.waiting.take(); w.round.spread {
			w.ownerOf(f.partition).backlog.push(f)
		} else {
			w.backlog.push(f)
		}
	}
}

// sortBacklogs makes the workers go through the partitions in order, so that each group is loaded once.
func (e *Engine) sortBacklogs() {
	for _, w := range e.team.workers {
		slices.SortFunc(w.backlog.ready, func(p, q *partition) int { return cmp.Compare(p.id, q.id) })
	}
}

// abandonRound gives the round's facts back to their stratum.
func (e *Engine) abandonRound() {
	for _, w := range e.team.workers {
		for w.backlog.size > 0 {
			e.round.stratum.waiting.push(w.backlog.take())
		}
	}
	e.round = round{}
}
