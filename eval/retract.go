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

	loadsPerRemoval = 8 // see Limits.Removals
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
func (w *worker) retract(stratum int) Status {
	s := &w.strata[stratum]
	var postponed []queued
	defer func() {
		for _, q := range postponed {
			w.push(stratum, q)
		}
	}()
	for len(s.unsupported) > 0 && w.err == nil {
		removed := w.stats.Removed
		if status := w.deletionPass(s, s.rederivations < maxRederivations); status != Fixpoint {
			return status
		}
		w.recheckSubsumed()
		if len(s.unsupported) > 0 {
			s.rederivations++
			postponed = w.rederive(s, rederiveFirings+rederivePerFact*(w.stats.Removed-removed), postponed)
		}
	}
	s.rederivations = 0
	return Fixpoint
}

// deletionPass removes unsupported facts: if confined, only in the partitions that
// have some to begin with.
func (w *worker) deletionPass(s *stratum, confined bool) Status {
	w.pass++
	for _, f := range s.unsupported {
		if w.use(f.partition).words[f.ref]&unsupported != 0 {
			f.partition.pass = w.pass
		}
	}
	var next []Fact
	defer func() { s.unsupported = append(s.unsupported, next...) }()
	for n := 1; len(s.unsupported) > 0 && w.err == nil; n++ {
		if w.stats.Removed+w.decoded/loadsPerRemoval >= w.runState.stop.Removed {
			return RemovalLimit
		}
		if w.cancelled(n) {
			return Cancelled
		}
		f := s.unsupported[len(s.unsupported)-1]
		s.unsupported = s.unsupported[:len(s.unsupported)-1]
		switch {
		case w.use(f.partition).words[f.ref]&unsupported == 0: // it has regained support
		case confined && f.partition.pass != w.pass:
			next = append(next, f)
		default:
			w.ticks = 0
			w.remove(f)
		}
	}
	return Fixpoint
}

// rederive activates the pending facts that have a new firing, and postpones the rest.
func (w *worker) rederive(s *stratum, firings int64, postponed []queued) []queued {
	w.rederiving = true
	stop := w.stats.Firings + firings
	for n := 1; s.waiting.size > 0 && w.stats.Firings < stop && w.err == nil && !w.cancelled(n); n++ {
		q := s.waiting.take()
		if f := (Fact{q.partition, q.ref}); f.ref != 0 && w.isFounded(f) {
			w.activate(f)
		} else {
			postponed = append(postponed, q)
		}
	}
	w.rederiving = false
	return postponed
}

func (w *worker) isFounded(f Fact) bool {
	r := w.relationOf(f)
	return f.partition.words[f.ref+r.foundedAt] != 0
}

// settle removes all unsupported facts, with no rederiving and no limits, and
// leaves every pending fact in its stratum's queue, where a snapshot looks for it.
func (w *worker) settle() {
	w.abandonRound()
	w.runState.stop.Removed = math.MaxInt64
	for i := w.lowest; i < len(w.strata); i++ {
		w.deletionPass(&w.strata[i], false)
	}
	w.recheckSubsumed()
	for i := range w.strata {
		for s := &w.strata[i]; len(s.best.facts) > 0; {
			s.best.release(&s.waiting)
		}
	}
}

func (w *worker) remove(f Fact) {
	p, ref, r := f.partition, f.ref, w.relationOf(f)
	w.pin(p)
	defer w.unpin()
	w.stopAggregators(r)
	w.join(r.positive, f, true)
	p.words[ref] &^= visible | unsupported
	p.dirty = true
	w.of(r).madeVisible--
	w.uncount(r)
	if p.words[ref+r.countAt] > 0 {
		w.count(r, 1)
		w.enqueue(p, r, ref)
	}
	w.join(r.negative, f, false)
	if len(r.subsumptions) > 0 {
		w.noteRecheck(p, r)
	}
}

// stopAggregators takes back the clauses that aggregate over r, before r
// changes. They start again when their stratum's turn comes.
func (w *worker) stopAggregators(r *Relation) {
	for _, c := range r.aggregators {
		if !c.started {
			continue
		}
		w.joinWhole(c, true)
		c.started = false
		stratum := c.head.relation.stratum
		w.strata[stratum].unstarted = append(w.strata[stratum].unstarted, c)
		w.lowest = min(w.lowest, stratum)
	}
}
