package eval

// stratum is the work that one component of the program has left.
type stratum struct {
	unstarted []*clause
	doomed    []Fact
	repairs   int   // since it last had nothing doomed
	waiting   queue // pending facts that no round has taken in
}

// round holds the pending facts of one stratum up to one cost. It works them
// off one partition at a time, and turns next to the partition that has most
// lately come to have any, so that most of what a join reads is in the cache.
type round struct {
	stratum *stratum // nil between rounds
	cost    uint16
	current *partition
	near    queue        // the facts of current
	ready   []*partition // those with facts in their inbox
	mail    []letter     // the inboxes, as linked lists; 0 ends one
	free    uint32
}

type letter struct {
	ref, next uint32
	cost      uint16
}

func (e *Engine) enqueue(p *partition, r *Relation, ref uint32) {
	p.words[ref] |= pending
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
		e.round.post(f)
	}
}

func (r *round) post(f queued) {
	p := f.partition
	if p.inbox == 0 {
		r.ready = append(r.ready, p)
	}
	at := r.free
	if at == 0 {
		at, r.mail = uint32(len(r.mail)), append(r.mail, letter{})
	}
	r.free, r.mail[at] = r.mail[at].next, letter{f.ref, p.inbox, f.cost}
	p.inbox = at
}

// begin starts a round on the cheapest facts of a stratum that has some.
func (r *round) begin(s *stratum) {
	r.stratum, r.cost, r.current = s, uint16(s.waiting.cheapest()), nil
	r.mail, r.free = append(r.mail[:0], letter{}), 0
	for s.waiting.size > 0 && s.waiting.cheapest() == int(r.cost) {
		r.post(s.waiting.take())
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
		for p.inbox != 0 {
			l := &r.mail[p.inbox]
			r.near.push(queued{p, l.ref, l.cost})
			p.inbox, l.next, r.free = l.next, r.free, p.inbox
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
