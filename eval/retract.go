package eval

import "math"

// Retraction is delete and rederive, one stratum at a time. A fact that has lost
// its last early firing is doomed; removing it takes back its own firings, which
// dooms others. Once nothing is doomed, the counts that are left rest on true
// facts alone, and removed facts that still have one are pending again.
//
// Most edits leave what their partition tells the others true, only for new
// reasons. So removal spreads in waves, one ring of partitions at a time, and
// each is followed by a repair: pending facts become visible with stamps just
// above their premises', which lets them rescue the next ring.

const (
	// A repair can build on facts that are about to go, so it has to be bounded.
	maxRepairs     = 16
	repairFirings  = 2000
	repairPerFacts = 2 // further firings for each fact that the wave removed
)

func (e *Engine) doom(r *Relation, f Fact) {
	e.strata[r.stratum].doomed = append(e.strata[r.stratum].doomed, f)
	e.lowest = min(e.lowest, r.stratum)
}

// unsettled reports whether some visible facts may be false.
func (e *Engine) unsettled() bool {
	for i := e.lowest; i < len(e.strata) && e.options.Incremental; i++ {
		if len(e.strata[i].doomed) > 0 {
			return true
		}
	}
	return false
}

// retract removes the doomed facts of a stratum, or rescues them.
func (e *Engine) retract(stratum int) Status {
	s := &e.strata[stratum]
	var aside []queued
	defer func() {
		for _, q := range aside {
			e.push(stratum, q)
		}
	}()
	for len(s.doomed) > 0 && e.err == nil {
		removed := e.stats.Removed
		if status := e.removeWave(s, s.repairs < maxRepairs); status != Fixpoint {
			return status
		}
		e.recheckSubsumed()
		if len(s.doomed) > 0 {
			s.repairs++
			aside = e.repair(s, repairFirings+repairPerFacts*(e.stats.Removed-removed), aside)
		}
	}
	s.repairs = 0
	return Fixpoint
}

// removeWave removes doomed facts: if confined, only in the partitions that
// have some to begin with.
func (e *Engine) removeWave(s *stratum, confined bool) Status {
	e.wave++
	for _, f := range s.doomed {
		if f.partition.words[f.ref]&doomed != 0 {
			f.partition.wave = e.wave
		}
	}
	var next []Fact
	defer func() { s.doomed = append(s.doomed, next...) }()
	for n := 1; len(s.doomed) > 0 && e.err == nil; n++ {
		if e.stats.Removed >= e.watch.stop.Removed {
			return RemovalLimit
		}
		if e.cancelled(n) {
			return Cancelled
		}
		f := s.doomed[len(s.doomed)-1]
		s.doomed = s.doomed[:len(s.doomed)-1]
		switch {
		case f.partition.words[f.ref]&doomed == 0: // rescued
		case confined && f.partition.wave != e.wave:
			next = append(next, f)
		default:
			e.watch.ticks = 0
			e.remove(f)
		}
	}
	return Fixpoint
}

// repair takes the pending facts that have a new firing, and sets the rest aside.
func (e *Engine) repair(s *stratum, firings int64, aside []queued) []queued {
	e.repairing = true
	stop := e.stats.Firings + firings
	for n := 1; s.waiting.size > 0 && e.stats.Firings < stop && e.err == nil && !e.cancelled(n); n++ {
		q := s.waiting.take()
		if f := (Fact{q.partition, q.ref}); f.ref != 0 && f.partition.words[f.ref+e.RelationOf(f).earlyAt] != 0 {
			e.activate(f)
		} else {
			aside = append(aside, q)
		}
	}
	e.repairing = false
	return aside
}

// settle removes all doomed facts, with no repairs and no limits.
func (e *Engine) settle() {
	e.round.abandon()
	e.watch.stop.Removed = math.MaxInt64
	for i := e.lowest; i < len(e.strata); i++ {
		e.removeWave(&e.strata[i], false)
	}
	e.recheckSubsumed()
}

func (e *Engine) remove(f Fact) {
	p, ref, r := f.partition, f.ref, e.RelationOf(f)
	e.stopAggregators(r)
	e.join(r.positive, f, true)
	p.words[ref] &^= visible | doomed
	p.dirty = true
	r.visibleFacts--
	e.uncount(r)
	if p.words[ref+r.countAt] > 0 {
		e.count(r, 1)
		e.enqueue(p, r, ref)
	}
	e.join(r.negative, f, false)
	if len(r.subsumptions) > 0 {
		e.noteRecheck(p, r)
	}
}

// stopAggregators takes back the clauses that aggregate over r, before r
// changes. They start again when their stratum's turn comes.
func (e *Engine) stopAggregators(r *Relation) {
	for _, c := range r.aggregators {
		if !c.started {
			continue
		}
		e.joinWhole(c, true)
		c.started = false
		stratum := c.head.relation.stratum
		e.strata[stratum].unstarted = append(e.strata[stratum].unstarted, c)
		e.lowest = min(e.lowest, stratum)
	}
}
