package eval

import "math"

// Retraction is delete and rederive (DRed), one stratum at a time. A fact that has
// lost its last well-founded firing (see support.go) is unsupported. Deleting it
// takes back the firings that used it, which may leave other facts unsupported.
// Once none is, the remaining firings have true premises only, and a deleted fact
// that still has one is pending again.
//
// After most edits, the facts that other partitions read are still true and only
// have new derivations. Plain DRed would delete all their consequences first. So
// deletion goes in passes, each confined to the partitions that had unsupported
// facts when it began, and facts are rederived between passes. A rederived fact
// gets a rank just above its premises', so that its firings are well-founded for
// the facts that the next pass would have deleted.

const (
	// Rederiving between passes can build on facts that are about to be deleted,
	// so the number of times and the firings of each are bounded.
	maxRederivations = 16
	rederiveFirings  = 2000
	rederivePerFact  = 2 // further firings for each fact that the pass deleted
)

func (e *Engine) scheduleDeletion(r *Relation, f Fact) {
	e.strata[r.stratum].unsupported = append(e.strata[r.stratum].unsupported, f)
	e.lowest = min(e.lowest, r.stratum)
}

// deletionsPending reports whether some visible facts may be false.
func (e *Engine) deletionsPending() bool {
	for i := e.lowest; i < len(e.strata) && e.options.Incremental; i++ {
		if len(e.strata[i].unsupported) > 0 {
			return true
		}
	}
	return false
}

// retract removes the unsupported facts of a stratum, except those that regain support.
func (e *Engine) retract(stratum int) Status {
	s := &e.strata[stratum]
	var postponed []queued
	defer func() {
		for _, q := range postponed {
			e.push(stratum, q)
		}
	}()
	for len(s.unsupported) > 0 && e.err == nil {
		removed := e.stats.Removed
		if status := e.deletionPass(s, s.rederivations < maxRederivations); status != Fixpoint {
			return status
		}
		e.recheckSubsumed()
		if len(s.unsupported) > 0 {
			s.rederivations++
			postponed = e.rederive(s, rederiveFirings+rederivePerFact*(e.stats.Removed-removed), postponed)
		}
	}
	s.rederivations = 0
	return Fixpoint
}

// deletionPass removes unsupported facts: if confined, only in the partitions that
// have some to begin with.
func (e *Engine) deletionPass(s *stratum, confined bool) Status {
	e.pass++
	for _, f := range s.unsupported {
		if f.partition.words[f.ref]&unsupported != 0 {
			f.partition.pass = e.pass
		}
	}
	var next []Fact
	defer func() { s.unsupported = append(s.unsupported, next...) }()
	for n := 1; len(s.unsupported) > 0 && e.err == nil; n++ {
		if e.stats.Removed >= e.runState.stop.Removed {
			return RemovalLimit
		}
		if e.cancelled(n) {
			return Cancelled
		}
		f := s.unsupported[len(s.unsupported)-1]
		s.unsupported = s.unsupported[:len(s.unsupported)-1]
		switch {
		case f.partition.words[f.ref]&unsupported == 0: // it has regained support
		case confined && f.partition.pass != e.pass:
			next = append(next, f)
		default:
			e.runState.ticks = 0
			e.remove(f)
		}
	}
	return Fixpoint
}

// rederive activates the pending facts that have a new firing, and postpones the rest.
func (e *Engine) rederive(s *stratum, firings int64, postponed []queued) []queued {
	e.rederiving = true
	stop := e.stats.Firings + firings
	for n := 1; s.waiting.size > 0 && e.stats.Firings < stop && e.err == nil && !e.cancelled(n); n++ {
		q := s.waiting.take()
		if f := (Fact{q.partition, q.ref}); f.ref != 0 && f.partition.words[f.ref+e.RelationOf(f).foundedAt] != 0 {
			e.activate(f)
		} else {
			postponed = append(postponed, q)
		}
	}
	e.rederiving = false
	return postponed
}

// settle removes all unsupported facts, with no rederiving and no limits, and
// leaves every pending fact in its stratum's queue, where a snapshot looks for it.
func (e *Engine) settle() {
	e.round.abandon()
	e.runState.stop.Removed = math.MaxInt64
	for i := e.lowest; i < len(e.strata); i++ {
		e.deletionPass(&e.strata[i], false)
	}
	e.recheckSubsumed()
	for i := range e.strata {
		for s := &e.strata[i]; len(s.best.facts) > 0; {
			s.best.release(&s.waiting)
		}
	}
}

func (e *Engine) remove(f Fact) {
	p, ref, r := f.partition, f.ref, e.RelationOf(f)
	e.stopAggregators(r)
	e.join(r.positive, f, true)
	p.words[ref] &^= visible | unsupported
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
