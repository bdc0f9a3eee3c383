package eval

// stratum is the work that one component of the program has left.
type stratum struct {
	unstarted     []*clause
	unsupported   []Fact
	rederivations int   // since it last had nothing unsupported
	waiting       queue // pending facts that no round has taken in
	best          bestFirst
}

// round holds the pending facts of one stratum up to one cost. It works them
// off one partition at a time, and turns next to the partition that became
// ready last, so that most of what a join reads is in the cache.
type round struct {
	stratum *stratum // nil between rounds
	cost    uint16
	current *partition
	near    queue        // the facts of current
	ready   []*partition // the other partitions that have facts in this round
	nodes   []listNode   // the facts of those, as one linked list each; 0 ends a list
	free    uint32       // the list of unused nodes
}

// listNode is a pending fact in its partition's list.
type listNode struct {
	ref, next uint32
	cost      uint16
}

func (e *Engine) enqueue(p *partition, r *Relation, ref uint32) {
	p.words[ref] |= pending
	if r.preference != nil {
		key := r.readRow(p, ref, r.tuple)[r.preference.column] ^ r.preference.flip
		e.strata[r.stratum].best.push(Fact{p, ref}, key)
		e.lowest = min(e.lowest, r.stratum)
		return
	}
	f := queued{partition: p, ref: ref}
	if r.cost != nil {
		f.cost = uint16(max(0, min(r.cost(r.readRow(p, ref, r.tuple)), maxCost)))
	}
	e.push(r.stratum, f)
}

func (e *Engine) push(stratum int, f queued) {
	switch s := &e.strata[stratum]; {
	case s != e.round.stratum || f.cost > e.round.cost:
		s.waiting.push(f)
		e.lowest = min(e.lowest, stratum)
	case f.partition == e.round.current:
		e.round.near.push(f)
	default:
		e.round.addToList(f)
	}
}

func (r *round) addToList(f queued) {
	p := f.partition
	if p.firstQueued == 0 {
		r.ready = append(r.ready, p)
	}
	at := r.free
	if at == 0 {
		at, r.nodes = uint32(len(r.nodes)), append(r.nodes, listNode{})
	}
	r.free, r.nodes[at] = r.nodes[at].next, listNode{f.ref, p.firstQueued, f.cost}
	p.firstQueued = at
}

// begin starts a round on the cheapest facts of a stratum that has some.
func (r *round) begin(s *stratum) {
	r.stratum, r.cost, r.current = s, uint16(s.waiting.cheapest()), nil
	r.nodes, r.free = append(r.nodes[:0], listNode{}), 0
	for s.waiting.size > 0 && s.waiting.cheapest() == int(r.cost) {
		r.addToList(s.waiting.take())
	}
}

// next returns the round's next fact, or ends the round.
func (r *round) next() (queued, bool) {
	if r.near.size == 0 {
		if len(r.ready) == 0 {
			r.stratum = nil
			return queued{}, false
		}
		p := r.ready[len(r.ready)-1]
		r.current, r.ready = p, r.ready[:len(r.ready)-1]
		for p.firstQueued != 0 {
			l := &r.nodes[p.firstQueued]
			r.near.push(queued{p, l.ref, l.cost})
			p.firstQueued, l.next, r.free = l.next, r.free, p.firstQueued
		}
	}
	return r.near.take(), true
}

// abandon gives the round's facts back to their stratum.
func (r *round) abandon() {
	for s := r.stratum; s != nil; {
		f, ok := r.next()
		if !ok {
			return
		}
		s.waiting.push(f)
	}
}
