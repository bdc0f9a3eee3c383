package analysis

import (
	"math"

	"infsat-dl/eval"
)

const (
	// maxDoublings keeps a number of copies within 32 bits.
	maxDoublings = 31
	// Each try costs about as much as the first run, and most schemes need four at most.
	copiesFactor = 5
	// A larger count than this suggests a tower, which no number of copies reaches.
	largeCount = 1 << 32
	// A scheme with no recursion has its verdict once it is read. This much work holds
	// that up by less than the start of a process takes.
	nonRecursiveBudget = 4000
	// The verdict on an unsafe scheme is worth about a second more than a maximum is.
	unsafeBudget = 2_000_000
)

// keepMoreCopies goes on from a fixpoint that has a duplication and no productive
// cycle. It derives the facts again with more copies of each productive binding,
// until nothing is duplicated. That proves the scheme bounded, safe or not, and the
// heaviest derivation is then the exact maximum.
func (s *search) keepMoreCopies() error {
	if s.known.Status != eval.Fixpoint || !s.uses(Copies) || s.settled() {
		return nil
	}
	// While more copies cost no more facts, each try goes further than the last. A
	// try that went too far for its budget is repeated with the smallest step.
	for step, budget := 2, s.copiesBudget(); !s.settled() && s.variant.doublings < maxDoublings && budget >= s.coldCost(); {
		v, cost, share := s.variant, s.coldCost(), budget
		if v.doublings, v.tooManyCopies = min(v.doublings+step, maxDoublings), false; step > 1 {
			share = min(budget, copiesFactor*cost)
		}
		next, err := s.beside(s.config, v)
		if err != nil {
			return err
		}
		outcome, err := next.advance(s.ctx, Goal{Full: s.goal.Full, Pause: s.goal.Pause}, share)
		if err != nil {
			return err
		}
		budget -= max(next.work(), next.coldCost())
		if outcome.Status != eval.Fixpoint && !outcome.Unbounded {
			step = 1
			continue
		}
		*s.Analysis = *next
		s.learn(outcome)
		if step *= 2; s.coldCost() > cost+cost/2 || len(s.scheme.Letters) > 1 {
			step = 1
		}
	}
	s.variant.tooManyCopies = !s.settled()
	return nil
}

// coldCost estimates what deriving all the present facts from nothing takes.
func (a *Analysis) coldCost() int64 {
	const engineStart = 500
	return engineStart + int64(a.size) + a.engine.Stats().Facts
}

func (s *search) copiesBudget() int64 {
	work := s.coldCost()
	if s.variant.tooManyCopies {
		work = s.work() // or each small edit would pay for the same failure again
	}
	switch atLeast := s.known.AtLeast; {
	case s.goal.Max || s.goal.AtMost != nil:
		return math.MaxInt64
	case s.known.Bound == NotShown && !s.goal.AssumeSafe:
		return unsafeBudget + copiesFactor*work
	case atLeast == nil || !atLeast.IsInt64() || atLeast.Int64() > largeCount:
		return 0
	case s.known.Bound == NonRecursive && !s.goal.Full:
		return nonRecursiveBudget - work
	}
	return smallBudget + copiesFactor*work
}
