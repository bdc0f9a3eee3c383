package evidence

import (
	"context"
	"math"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/evidence/certificate"
)

// Weights holds the largest value that a derivation of each judgment can have. The
// graph must have one letter, and no productive cycle.
type Weights struct {
	growth      *derivation.Growth
	own         func(judgment int32, f derivation.Firing) int64 // what a firing adds
	byComponent []int64
}

// Weigh works out the weights, which stop at the largest int64.
func Weigh(growth *derivation.Growth) Weights {
	return weigh(growth, func(_ int32, f derivation.Firing) int64 { return ownValue(f, 0) })
}

// WeighTerminal is Weigh for the occurrences of one of the counted terminals.
func WeighTerminal(growth *derivation.Growth, terminal int32) Weights {
	return weigh(growth, func(j int32, _ derivation.Firing) int64 {
		if terminalOf(growth.Graph, j) == terminal {
			return 1
		}
		return 0
	})
}

func weigh(growth *derivation.Growth, own func(int32, derivation.Firing) int64) Weights {
	w := Weights{growth, own, make([]int64, len(growth.Components))}
	for c := range int32(len(growth.Components)) {
		var best int64
		for _, j := range growth.Members(c) {
			for _, f := range growth.Graph.Firings(j) {
				best = max(best, w.ofFiring(j, f))
			}
		}
		w.byComponent[c] = best
	}
	return w
}

// Of returns the largest value of a judgment.
func (w Weights) Of(judgment int32) int64 { return w.byComponent[w.growth.ComponentOf[judgment]] }

func (w Weights) ofFiring(judgment int32, f derivation.Firing) int64 {
	sum := w.own(judgment, f)
	for side, premise := range f.Premises {
		if premise != none {
			sum = addValue(sum, w.Of(premise), f, side, math.MaxInt64)
		}
	}
	return sum
}

// Heaviest returns the smallest among the heaviest derivations of judgment 0, in the form of Smallest.
func (w Weights) Heaviest(ctx context.Context) (*certificate.Certificate, error) {
	s := finiteSearch{graph: w.growth.Graph, roots: 1}
	return s.run(ctx, func(j int32, f derivation.Firing) bool { return w.ofFiring(j, f) == w.Of(j) })
}
