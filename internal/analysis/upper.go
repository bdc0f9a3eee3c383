package analysis

import (
	"math/big"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
)

// upperSearch looks for an upper bound, by forgetting bindings. It forgets much at
// first, which is quick, and then only the data.
type upperSearch struct {
	run     *Analysis
	started int // how many of forgettings
}

var forgettings = []types.Forget{types.Unproductive, types.Data}

const (
	// An upper bound rarely helps, so it waits until a run is slow by any measure.
	approximateAfter = 150_000
	// Once an upper bound gives the verdict, the maximum gets this many times the work so far.
	approximationFactor = 16
)

// approximate gives the search for an upper bound an eighth of the work so far.
func (s *search) approximate() error {
	if !s.uses(Forgetting) || s.goal.Full || s.work() < s.config.scaled(approximateAfter) {
		return nil
	}
	for u := &s.upper; u.run != nil || u.started < len(forgettings) && !s.settled(); {
		if u.run == nil {
			forget := forgettings[u.started]
			if u.started++; forget == types.Data && !passesSelectors(s.scheme) {
				return nil
			}
			v := variant{forget: forget}
			if s.variant.flow != types.Calls {
				v.flow = s.variant.flow
			}
			var err error
			if u.run, err = s.beside(s.config.oneOff(), v); err != nil {
				return err
			}
		}
		goal := Goal{AnyOutcome: s.goal.AnyOutcome, Pause: s.goal.Pause}
		outcome, err := u.run.advance(s.ctx, goal, smallBudget+s.work()/8)
		if err != nil || outcome.Status == eval.FiringLimit && !goal.isMetBy(outcome) {
			return err
		}
		// Forgetting can merge two bindings, so safety proves nothing here.
		if u.run = nil; !goal.isMetBy(outcome) && outcome.duplicated == 0 {
			s.learnUpper(outcome)
		}
	}
	return nil
}

func (s *search) learnUpper(upper Outcome) {
	k := &s.known
	if k.Bound == NotShown {
		k.Bound = Approximation
	}
	if upper.Max != nil && k.AtLeast == nil {
		k.AtLeast = new(big.Int)
	}
	k.AtMost, k.NoOutcome = upper.Max, upper.NoOutcome
	s.learn(*k)
}
