package analysis

import (
	"context"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
)

const (
	firstSlice = 512     // the fewest firings between looks for a cycle
	maxSlice   = 1 << 16 // the most firings between pauses
	// Reading an evicted rule back takes as long as this many firings.
	firingsPerLoad = 16
)

// work returns the firings that the present engine has made since the scheme was set.
// Environments with many copies make a firing slow, so their bindings count too.
func (a *Analysis) work() int64 {
	const bindingsPerFiring = 32
	return a.engine.Stats().Firings - a.before.Firings + a.table.Merged.Load()/bindingsPerFiring
}

// advance derives facts until a fixpoint, a productive cycle, a limit of the goal,
// or until its work has reached some firings. Then it returns the last outcome read.
//
// It looks for a cycle now and then. The work between two looks is a few times what
// the last one cost, and no less than a sixteenth of the work so far.
func (a *Analysis) advance(ctx context.Context, goal Goal, until int64) (Outcome, error) {
	latest := Outcome{Status: eval.FiringLimit, Root: derivation.None}
	for a.work() < until {
		limits := a.limits(goal, until)
		status, err := a.findContexts(ctx, limits)
		if err == nil && status == eval.Fixpoint {
			status, err = a.engine.Run(ctx, limits)
		}
		switch {
		case err != nil:
			return latest, err
		case status == eval.Cancelled:
			return latest, ctx.Err()
		case status == eval.RemovalLimit || status == eval.FiringLimit && a.switchFlows():
			if err := a.startAfresh(ctx); err != nil {
				return latest, err
			}
			continue
		case status != eval.FiringLimit:
			outcome, err := a.read(ctx, status)
			if err != nil {
				return latest, err
			}
			return outcome, nil
		}
		if firings := a.engine.Stats().Firings; firings >= a.due {
			a.due = firings + max(firstSlice, a.work()/16)
			if !goal.Full {
				loads := a.engine.Stats().Loads
				outcome, err := a.read(ctx, status)
				if err != nil {
					return latest, err
				}
				if latest = outcome; goal.isMetBy(outcome) {
					return outcome, nil
				}
				a.due = max(a.due, firings+3*(int64(outcome.cost)+firingsPerLoad*(a.engine.Stats().Loads-loads)))
			}
		}
		if goal.Pause != nil {
			if err := goal.Pause(); err != nil {
				return latest, err
			}
		}
	}
	return latest, nil
}

func (a *Analysis) limits(goal Goal, until int64) eval.Limits {
	limits := eval.Limits{Firings: min(a.due, a.engine.Stats().Firings+min(maxSlice, until-a.work()))}
	if a.resumed {
		limits.Removals = a.before.Removed + max(fewFacts, a.before.Facts/retractedShare)
	}
	if goal.MaxRounds > 0 {
		limits.Rounds = a.before.Rounds + min(goal.MaxRounds, 1<<62)
	}
	return limits
}
