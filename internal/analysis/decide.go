package analysis

import (
	"context"
	"errors"
	"math/big"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// Goal says how far Decide goes.
type Goal struct {
	Full      bool // to the fixpoint, even past a productive cycle
	MaxRounds int64
	// Pause, if set, is called every few milliseconds, at a point where the
	// analysis can be stored. Its error ends Decide.
	Pause func() error
}

// Outcome is what the facts show.
type Outcome struct {
	// Status says why evaluation stopped; FiringLimit stands for an early stop.
	Status eval.Status
	// Growth has the derivations of Root that lead to productive cycles, if the
	// scheme is Unbounded. Analysis.Growth has them all.
	Growth *derivation.Growth
	// Root is the judgment that the start produces every letter, or derivation.None.
	Root int32
	// Unbounded says that Root has derivations as productive as one likes.
	Unbounded bool
	// Duplicates says that some derivation of Root duplicates a letter.
	Duplicates bool
	// Together lists the largest nonempty sets of letters shown to be unbounded
	// together, and AnyDuplicates is Duplicates for all the start's typings.
	Together      []scheme.Letters
	AnyDuplicates bool
	// Max is the largest count of the one letter, if the facts show it exactly.
	Max *big.Int

	cost int // of working it out, in firings read
}

const (
	firstSlice = 512     // the fewest firings between looks for a cycle
	maxSlice   = 1 << 16 // the most firings between pauses
)

// Decide derives facts until they settle the question or a limit is reached.
// A cancelled context is an outcome, not an error.
func (a *Analysis) Decide(ctx context.Context, goal Goal) (Outcome, error) {
	outcome, err := a.search(ctx, goal)
	if err == nil && outcome.Status == eval.Fixpoint && outcome.AnyDuplicates && !outcome.Unbounded {
		err = a.refine(ctx, &outcome)
	}
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, eval.ErrAbandoned)) {
		outcome, err = Outcome{Status: eval.Cancelled, Root: derivation.None}, nil
	}
	if !a.resumed && a.table != nil {
		a.freshTypes = a.table.Len()
	}
	a.outcome = outcome
	return outcome, err
}

// search looks for a cycle now and then. The work between two looks is a few
// times what the last one cost, and no less than a sixteenth of the work so far.
func (a *Analysis) search(ctx context.Context, goal Goal) (Outcome, error) {
	if err := a.sync(ctx); err != nil {
		return Outcome{}, err
	}
	due := a.engine.Stats().Firings + firstSlice
	for {
		status, err := a.engine.Run(ctx, a.limits(goal, due))
		switch {
		case err != nil:
			return Outcome{}, err
		case status == eval.Cancelled:
			return Outcome{}, ctx.Err()
		case status == eval.RemovalLimit || status == eval.FiringLimit && a.reverse():
			if err := a.startAfresh(ctx); err != nil {
				return Outcome{}, err
			}
			due = firstSlice
			continue
		case status != eval.FiringLimit:
			return a.read(ctx, status)
		}
		if firings := a.engine.Stats().Firings; firings >= due {
			due = firings + max(firstSlice, (firings-a.before.Firings)/16)
			if !goal.Full {
				outcome, err := a.read(ctx, status)
				if err != nil || outcome.Unbounded {
					return outcome, err
				}
				due = max(due, firings+3*int64(outcome.cost))
			}
		}
		if goal.Pause != nil {
			if err := goal.Pause(); err != nil {
				return Outcome{}, err
			}
		}
	}
}

func (a *Analysis) limits(goal Goal, due int64) eval.Limits {
	limits := eval.Limits{
		Firings:  min(due, a.engine.Stats().Firings+maxSlice),
		Removals: a.before.Removed + max(fewFacts, a.before.Facts/8),
	}
	if goal.MaxRounds > 0 {
		limits.Rounds = a.before.Rounds + min(goal.MaxRounds, 1<<62)
	}
	return limits
}

// reverse turns 0-CFA round if it has outgrown its budget. The budget grows at
// each turn, so the cost stays within a fixed factor of the better direction's.
func (a *Analysis) reverse() bool {
	closure := "holds"
	if a.mode.Backward {
		closure = "applies"
	}
	if a.engine.Relation(closure).Len() <= (4*a.size+20_000)<<(2*(a.reversals/2)) {
		return false
	}
	a.reversals++
	return true
}
