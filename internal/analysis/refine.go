package analysis

import (
	"context"
	"errors"
)

// Pruning makes types coarser, so two bindings that the paper tells apart can
// become one that is duplicated. The paper's own types may then still show
// that there is no duplication, but they can be far more numerous, so they get
// a budget of firings: a fair one to settle an unsafe scheme, a token one to
// add a maximum to a verdict.
const (
	verdictBudget = 100_000
	maximumBudget = 10_000
)

var errOverBudget = errors.New("over budget")

// refine looks again, without pruning, at a fixpoint that has a duplication and
// no productive cycle.
func (a *Analysis) refine(ctx context.Context, outcome *Outcome) error {
	budget := int64(maximumBudget)
	if a.scheme.Recursive && len(a.scheme.Unsafe) > 0 {
		budget = verdictBudget
	} else if len(a.scheme.Letters) > 1 {
		return nil
	}
	if a.config.Without&Pruning == Pruning || int64(a.size) > budget/4 {
		return nil
	}
	exact := New(Config{Without: Pruning})
	exact.Set(a.scheme)
	second, err := exact.search(ctx, Goal{Full: true, Pause: func() error {
		if exact.engine.Stats().Firings > budget {
			return errOverBudget
		}
		return nil
	}})
	switch {
	case errors.Is(err, errOverBudget):
		return nil
	case err != nil:
		return err
	case second.Unbounded:
		return errors.New("internal error: pruning lost a productive cycle; use --exact, and please report this scheme")
	}
	outcome.Duplicates, outcome.AnyDuplicates, outcome.Max = second.Duplicates, second.AnyDuplicates, second.Max
	return nil
}
