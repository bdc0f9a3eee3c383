package eval

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits make Run return when one of the engine's Stats reaches them. The
// Stats count from the engine's creation, not from this Run. Zero means no limit.
type Limits struct {
	Firings int64
	// Removals is reached sooner by a Run that has to load stored facts: each eight
	// of those count as one removal.
	Removals int64
	// A round works off a stratum's pending facts up to one cost, with all that
	// follows from them at no greater cost.
	Rounds int64
	// Through, if set, makes Run return Fixpoint as soon as this relation is
	// complete. The relations that depend on it wait for a later Run.
	Through *Relation
}

// Status says why Run returned.
type Status uint8

// After any status but Fixpoint, Run can be called again to go on.
const (
	Fixpoint     Status = iota // nothing more can be derived
	FiringLimit                // Limits.Firings was reached
	RemovalLimit               // Limits.Removals was reached
	RoundLimit                 // Limits.Rounds was reached
	Cancelled                  // the context ended
)

func (s Status) String() string {
	names := [...]string{"fixpoint", "firing limit", "removal limit", "round limit", "cancelled"}
	if int(s) >= len(names) {
		return fmt.Sprintf("Status(%d)", uint8(s))
	}
	return names[s]
}

// ErrAbandoned reports that Run was cancelled inside one very long join, which
// it left half done. The engine cannot go on.
var ErrAbandoned = errors.New("evaluation was abandoned in the middle of a join")

const (
	pollEvery       = 256     // facts between looks at the context: about 100 µs
	rowsAfterCancel = 1 << 21 // rows that one join may visit after a cancellation: about 0.2 s
)

// runState belongs to one call of Run.
type runState struct {
	ctx  context.Context
	stop Stats // the counts at which it returns
}

// cancelled is called before the n-th fact of a loop. To stay cheap, it looks at
// the context only every pollEvery facts, and after a long join.
func (w *worker) cancelled(n int) bool {
	return (n%pollEvery == 0 || w.ticks > pollEvery) && w.runState.ctx != nil && w.runState.ctx.Err() != nil
}

// tick notes rows visited, and ends a join that goes on long after a cancellation.
func (w *worker) tick(rows int) bool {
	if w.ticks += rows; w.ticks < rowsAfterCancel {
		return true
	}
	w.ticks = 0
	return w.runState.ctx == nil || w.runState.ctx.Err() == nil || w.fail(ErrAbandoned)
}

// Run brings the derived facts up to date with the given ones. The limits on
// firings and rounds wait for retraction to end, so that after them every fact
// of a program without negation or aggregates is true. The status means
// nothing if there is an error, which is the one that Err returns.
func (e *Engine) Run(ctx context.Context, limits Limits) (Status, error) {
	if e.runState.ctx != nil {
		e.main.fail(errors.New("eval: Run was called while the engine was running"))
		return Cancelled, e.main.err
	}
	if !e.ran {
		e.fitShards()
	}
	e.ran = true
	e.runState.ctx, e.main.decoded = ctx, 0
	defer func() { e.runState.ctx = nil }()
	e.runState.stop = Stats{
		Firings: cmp.Or(limits.Firings, math.MaxInt64),
		Removed: cmp.Or(limits.Removals, math.MaxInt64),
		Rounds:  cmp.Or(limits.Rounds, math.MaxInt64),
	}
	status, strata := Fixpoint, len(e.strata)
	if limits.Through != nil {
		strata = limits.Through.stratum + 1
	}
	for e.main.err == nil && status == Fixpoint && e.lowest < strata {
		status = e.main.work(e.lowest)
	}
	return status, e.main.err
}

// work does the most urgent thing for the lowest stratum that may have any to do.
func (w *worker) work(stratum int) Status {
	switch s := &w.strata[stratum]; {
	case len(s.unsupported)+len(s.unstarted)+s.waiting.size+len(s.best.facts) == 0 && w.round.stratum != s:
		w.lowest++
	case w.runState.ctx.Err() != nil:
		return Cancelled
	case w.round.stratum == s && len(s.unsupported)+len(s.unstarted) == 0:
		return w.workOffRound()
	case w.round.stratum != nil: // an edit has come in between
		w.abandonRound()
	case len(s.unsupported) > 0:
		return w.retract(stratum)
	case len(s.unstarted) > 0:
		if !w.startTogether(s) {
			c := s.unstarted[0]
			s.unstarted = s.unstarted[1:]
			w.start(c)
		}
	case w.stats.Rounds >= w.runState.stop.Rounds && !w.deletionsPending():
		return RoundLimit
	default:
		if s.waiting.size == 0 {
			s.best.release(&s.waiting)
		}
		w.stats.Rounds++
		w.evict(0)
		w.beginRound(s)
	}
	return Fixpoint
}

func (w *worker) reachedFirings() bool {
	return w.stats.Firings >= w.runState.stop.Firings && !w.deletionsPending()
}

func (w *worker) workOffRound() Status {
	for n := 1; w.err == nil; n++ {
		if w.reachedFirings() {
			return FiringLimit
		}
		if w.cancelled(n) {
			return Cancelled
		}
		if w.shouldSpread(n) {
			w.spreadRound()
		}
		if w.round.spread {
			w.workTogether()
			return Fixpoint // the caller looks at the context, and comes back
		}
		if w.backlog.size == 0 {
			w.round.stratum = nil
			break
		}
		f := w.backlog.take()
		w.activate(Fact{f.partition, f.ref})
	}
	return Fixpoint
}

// start makes all of a clause's firings over the visible facts. From then on it
// sees each change as it happens.
func (w *worker) start(c *clause) {
	w.connect(c)
	c.started = true
	w.joinWhole(c, false)
}

func (e *Engine) connect(c *clause) {
	if c.connected {
		return
	}
	c.connected = true
	c.eachLiteral(func(l *literal, aggregated bool) {
		r := l.relation
		// Without edits, a lower stratum is complete and never changes again.
		if r == nil || !e.options.Incremental && r.stratum != c.head.relation.stratum {
			return
		}
		r.read = true
		switch {
		case aggregated:
			r.aggregators = append(r.aggregators, c)
		case l.kind == negatedAtom:
			r.negative = append(r.negative, &trigger{clause: c, atom: l})
		default:
			r.positive = append(r.positive, &trigger{clause: c, atom: l})
		}
	})
}

func (w *worker) joinWhole(c *clause, retracting bool) {
	if c.mayFire() {
		w.retracting, w.ticks = retracting, 0
		w.planOf(&c.whole, c, nil).run()
	}
}

// mayFire reports whether each atom has some visible fact.
func (c *clause) mayFire() bool {
	return !slices.ContainsFunc(c.body, func(l *literal) bool { return l.kind == positiveAtom && l.relation.visibleFacts() == 0 })
}

// join makes, or takes back, every firing in which a fact plays one of these parts.
func (w *worker) join(triggers []*trigger, f Fact, retracting bool) {
	w.trigger, w.retracting = f, retracting
	for _, t := range triggers {
		if t.clause.started {
			w.planOf(&t.plans, t.clause, t.atom).from(f.partition, f.ref)
		}
	}
}

// activate gives a pending fact its turn.
func (w *worker) activate(f Fact) {
	p, ref := f.partition, f.ref
	w.ticks = 0
	if ref == 0 {
		w.partition(p.id) // if it is stored, its pending facts join the queue as it loads
		w.unlist(p)
		return
	}
	w.evictIfDue()
	r := w.relationOf(f)
	if p.words[ref]&pending == 0 { // it lost its support while it waited
		return
	}
	if w.together && !r.confined {
		w.postponed = append(w.postponed, f)
		return
	}
	p.words[ref] &^= pending
	p.dirty = true
	w.pin(p)
	switch {
	case r.setColumn >= 0:
		w.activateSet(p, r, ref)
	case len(r.subsumptions) > 0 && w.isSubsumed(p, r, ref):
		p.words[ref] |= subsumed
	default:
		if len(r.aggregators)+len(r.negative) > 0 {
			w.stopAggregators(r)
			w.join(r.negative, f, true)
		}
		w.makeVisible(p, r, ref)
		w.join(r.positive, f, false)
	}
	w.unpin()
}
