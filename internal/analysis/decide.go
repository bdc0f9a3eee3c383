package analysis

import (
	"context"
	"errors"
	"math"
	"math/big"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
)

// Goal says how far Decide goes.
type Goal struct {
	Full bool // to the fixpoint, even past a productive cycle
	Max  bool // to the exact maximum, with no budget
	// AtMost, if set, asks whether some count is larger, with no budget.
	AtMost *big.Int
	// AnyOutcome asks only whether there is an outcome. It suits a scheme with no letters.
	AnyOutcome bool
	// AssumeSafe says that the caller takes a fixpoint with no cycle as bounded.
	AssumeSafe bool
	MaxRounds  int64
	// Prepare, if set, is called before any facts are needed. It may Restore some.
	Prepare func() error
	// Pause, if set, is called every few milliseconds, at a point where the
	// analysis can be stored. Its error ends Decide.
	Pause func() error
}

// isMetBy reports whether an outcome answers the goal, whatever facts are still to come.
func (g Goal) isMetBy(outcome Outcome) bool {
	return outcome.Unbounded || g.AnyOutcome && outcome.HasOutcome
}

// Decide derives facts until they settle the question or a limit is reached.
// A cancelled context is an outcome, not an error.
func (a *Analysis) Decide(ctx context.Context, goal Goal) (Outcome, error) {
	s := &search{Analysis: a, ctx: ctx, goal: goal, known: Outcome{Status: eval.FiringLimit, Root: derivation.None}}
	a.decided = false
	err := s.run()
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, eval.ErrAbandoned)) {
		if s.known.Cancelled, err = true, nil; s.known.Status != eval.Fixpoint {
			s.known.Status = eval.Cancelled
		}
	}
	if !a.resumed && a.table != nil {
		a.freshTypes = a.table.Len()
	}
	a.outcome, a.decided = s.known, err == nil && !s.known.Cancelled
	return s.known, err
}

// search is one call of Decide. A plain run settles most schemes. When it proves
// costly, other variants of the clauses are tried beside it, each on an engine of its
// own, and one that does better takes its place.
type search struct {
	*Analysis
	ctx   context.Context
	goal  Goal
	known Outcome

	calls callSearch
	upper upperSearch
}

// Work is counted in firings, of which a million take about half a second.
const (
	// smallBudget is what a user does not notice beside starting the process.
	smallBudget = 10_000
	// A plain run is costly once it has made this many firings, and so many more for
	// each node. Up to then, starting again would lose more than it could gain.
	costlyAfter   = 40_000
	costlyPerNode = 16
)

func (s *search) run() error {
	budget := int64(math.MaxInt64)
	if !s.scheme.Recursive {
		s.known.Bound, s.known.HasOutcome = NonRecursive, s.config.Outcomes.Automaton == nil || s.config.Outcomes.HasEmpty()
		if len(s.scheme.Letters) == 1 {
			s.known.AtLeast = new(big.Int)
		}
		// The verdict needs no facts, and is not held up for long by its maximum.
		if s.hasBudget() {
			budget = nonRecursiveBudget
		}
		if !s.goal.Full && (s.settled() || int64(s.scheme.Size()) > budget/2) {
			return nil
		}
	}
	if s.goal.Prepare != nil {
		if err := s.goal.Prepare(); err != nil {
			return err
		}
	}
	if err := s.sync(s.ctx); err != nil {
		return err
	}
	if err := s.saturate(budget); err != nil {
		return err
	}
	return s.keepMoreCopies()
}

// hasBudget reports whether the search may stop at a verdict with no maximum.
func (s *search) hasBudget() bool {
	return !s.goal.Full && !s.goal.Max && s.goal.AtMost == nil && !s.goal.AnyOutcome
}

// settled reports whether more work could add nothing that the goal asks for.
func (s *search) settled() bool {
	k, limit := &s.known, s.goal.AtMost
	switch {
	case k.Unbounded:
		return true
	case s.goal.AnyOutcome:
		return k.HasOutcome || k.NoOutcome
	case k.Bound == NotShown:
		return false
	case k.AtLeast == nil: // several letters
		return k.Bound != NoDuplication || k.AllTogether || !s.goal.Max
	case limit != nil && !s.goal.Max && k.Exceeds(limit) != nil:
		return true
	}
	return k.Max != nil
}

// saturate runs to the fixpoint or a productive cycle. Unless the goal is Full, it
// also ends once the question is settled, or the scheme is bounded and the budget spent.
func (s *search) saturate(budget int64) error {
	// After an edit, copies that the last version needed may only make a cycle longer.
	tooLongWithCopies := smallBudget + 2*s.before.Facts
	for until := s.costly(); ; until = s.work() + s.work()/2 + smallBudget {
		outcome, err := s.advance(s.ctx, s.goal, min(until, budget))
		if s.variant.doublings > 0 && err == nil && (outcome.Unbounded || outcome.Status == eval.FiringLimit && s.work() > tooLongWithCopies) {
			s.variant.doublings = 0
			if err := s.startAfresh(s.ctx); err != nil {
				return err
			}
			continue
		}
		if s.learn(outcome); err != nil || outcome.Status != eval.FiringLimit || s.goal.isMetBy(outcome) || s.work() >= budget {
			return err
		}
		if err := errors.Join(s.followCalls(), s.approximate()); err != nil {
			return err
		}
		if !s.goal.Full && s.settled() {
			return nil
		}
		if s.known.Bound == Approximation && s.hasBudget() {
			budget = min(budget, approximationFactor*max(s.work(), approximateAfter))
		}
	}
}

// costly returns the work after which a plain run gets help.
func (s *search) costly() int64 { return s.config.scaled(costlyAfter + costlyPerNode*int64(s.size)) }

// learn adds an outcome of the type system, with nothing forgotten, to what is known.
func (s *search) learn(outcome Outcome) {
	old := s.known
	if s.known = outcome; outcome.Unbounded {
		return
	}
	k := &s.known
	if k.Bound == NotShown {
		k.Bound = old.Bound
	}
	if old.AtLeast != nil && (k.AtLeast == nil || k.AtLeast.Cmp(old.AtLeast) < 0) {
		k.AtLeast = old.AtLeast
	}
	if k.Together == nil {
		k.Together = old.Together
	}
	k.AtMost, k.HasOutcome, k.NoOutcome = old.AtMost, k.HasOutcome || old.HasOutcome, k.NoOutcome || old.NoOutcome
	// A maximum of 0 waits until it is known whether there is an outcome at all.
	if k.AtMost != nil && k.AtLeast != nil && k.AtLeast.Cmp(k.AtMost) == 0 && (k.HasOutcome || k.NoOutcome) {
		k.Max = k.AtMost
	}
}

// beside starts another analysis of the scheme, from no facts.
func (s *search) beside(config Config, v variant) (*Analysis, error) {
	other := &Analysis{config: config, scheme: s.scheme, size: s.size, variant: v}
	return other, other.startAfresh(s.ctx)
}
