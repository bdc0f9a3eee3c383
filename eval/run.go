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
	Firings  int64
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
	ctx   context.Context
	stop  Stats // the counts at which it returns
	ticks int
}

// cancelled is called before the n-th fact of a loop. To stay cheap, it looks at
// the context only every pollEvery facts, and after a long join.
func (e *Engine) cancelled(n int) bool {
	return (n%pollEvery == 0 || e.runState.ticks > pollEvery) && e.runState.ctx != nil && e.runState.ctx.Err() != nil
}

// tick notes rows visited, and ends a join that goes on long after a cancellation.
func (e *Engine) tick(rows int) bool {
	if e.runState.ticks += rows; e.runState.ticks < rowsAfterCancel {
		return true
	}
	e.runState.ticks = 0
	return e.runState.ctx == nil || e.runState.ctx.Err() == nil || e.fail(ErrAbandoned)
}

// Run brings the derived facts up to date with the given ones. The limits on
// firings and rounds wait for retraction to end, so that after them every fact
// of a program without negation or aggregates is true. The status means
// nothing if there is an error, which is the one that Err returns.
func (e *Engine) Run(ctx context.Context, limits Limits) (Status, error) {
	if e.runState.ctx != nil {
		e.fail(errors.New("eval: Run was called while the engine was running"))
		return Cancelled, e.err
	}
	e.ran = true
	e.runState.ctx = ctx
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
	for e.err == nil && status == Fixpoint && e.lowest < strata {
		status = e.work(e.lowest)
	}
	return status, e.err
}

// work does the most urgent thing for the lowest stratum that may have any to do.
func (e *Engine) work(stratum int) Status {
	switch s := &e.strata[stratum]; {
	case len(s.unsupported)+len(s.unstarted)+s.waiting.size+len(s.best.facts) == 0 && e.round.stratum != s:
		e.lowest++
	case e.runState.ctx.Err() != nil:
		return Cancelled
	case e.round.stratum == s && len(s.unsupported)+len(s.unstarted) == 0:
		return e.workOffRound()
	case e.round.stratum != nil: // an edit has come in between
		e.round.abandon()
	case len(s.unsupported) > 0:
		return e.retract(stratum)
	case len(s.unstarted) > 0:
		c := s.unstarted[0]
		s.unstarted = s.unstarted[1:]
		e.start(c)
	case e.stats.Rounds >= e.runState.stop.Rounds && !e.deletionsPending():
		return RoundLimit
	default:
		if s.waiting.size == 0 {
			s.best.release(&s.waiting)
		}
		e.stats.Rounds++
		e.round.begin(s)
	}
	return Fixpoint
}

func (e *Engine) workOffRound() Status {
	for n := 1; e.err == nil; n++ {
		if e.stats.Firings >= e.runState.stop.Firings && !e.deletionsPending() {
			return FiringLimit
		}
		if e.cancelled(n) {
			return Cancelled
		}
		f, ok := e.round.next()
		if !ok {
			break
		}
		e.activate(Fact{f.partition, f.ref})
	}
	return Fixpoint
}

// start makes all of a clause's firings over the visible facts. From then on it
// sees each change as it happens.
func (e *Engine) start(c *clause) {
	e.connect(c)
	c.started = true
	e.joinWhole(c, false)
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

func (e *Engine) joinWhole(c *clause, retracting bool) {
	if slices.ContainsFunc(c.body, func(l *literal) bool { return l.kind == positiveAtom && l.relation.visibleFacts == 0 }) {
		return
	}
	if c.whole == nil {
		c.whole = e.planFrom(c, nil)
	}
	e.retracting, e.runState.ticks = retracting, 0
	c.whole.run()
}

// join makes, or takes back, every firing in which a fact plays one of these parts.
func (e *Engine) join(triggers []*trigger, f Fact, retracting bool) {
	e.trigger, e.retracting = f, retracting
	for _, t := range triggers {
		if !t.clause.started {
			continue
		}
		if t.plan == nil {
			t.plan = e.planFrom(t.clause, t.atom)
		}
		t.plan.from(f.partition, f.ref)
	}
}

// activate gives a pending fact its turn.
func (e *Engine) activate(f Fact) {
	p, ref := f.partition, f.ref
	e.runState.ticks = 0
	if ref == 0 { // a stored partition, whose pending facts join the queue as it loads
		e.partition(p.id)
		return
	}
	if p.words[ref]&pending == 0 { // it lost its support while it waited
		return
	}
	p.words[ref] &^= pending
	p.dirty = true
	r := e.RelationOf(f)
	switch {
	case r.setColumn >= 0:
		e.activateSet(p, r, ref)
	case len(r.subsumptions) > 0 && e.isSubsumed(p, r, ref):
		p.words[ref] |= subsumed
	default:
		if len(r.aggregators)+len(r.negative) > 0 {
			e.stopAggregators(r)
			e.join(r.negative, f, true)
		}
		e.makeVisible(p, r, ref)
		e.join(r.positive, f, false)
	}
}
