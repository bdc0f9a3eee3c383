package query

import (
	"context"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/evidence"
)

// Prover gives finite derivations of the judgments of a graph, a step at a time.
type Prover struct {
	chosen  *prover
	printer proofPrinter
}

// Proof is a derivation. Two that are equal are the same all the way down.
type Proof struct{ made *proof }

// Prove chooses a derivation for each judgment of a graph that was read from these facts.
func (f *Facts) Prove(ctx context.Context, g *derivation.Graph) (*Prover, error) {
	chosen, err := prove(ctx, g)
	if err != nil {
		return nil, err
	}
	return &Prover{chosen, proofPrinter{&f.notation, g}}, nil
}

// Of returns the chosen derivation of a judgment.
func (p *Prover) Of(judgment int32) Proof { return Proof{p.chosen.best[judgment]} }

// Lasso returns a derivation that follows a path and goes once round its cycle, and
// the part of it that is the round. The step that closes the cycle is a Target.
func (p *Prover) Lasso(l evidence.Lasso) (whole, round Proof) {
	path, cycle := l.Links()
	closing := *p.chosen.best[l.Cycle[0]]
	closing.sought = true
	round.made = p.climb(cycle, &closing)
	return Proof{p.climb(path, round.made)}, round
}

func (p *Prover) climb(links []evidence.Link, below *proof) *proof {
	for _, link := range slices.Backward(links) {
		below = p.chosen.above(link.From, link.Firing, link.Side, below)
	}
	return below
}

// Expand returns the last step of a derivation, and the derivations of its premises.
func (p *Prover) Expand(d Proof) (*Step, []Proof) {
	step, below := p.printer.expand(d.made)
	premises := make([]Proof, len(below))
	for i, made := range below {
		premises[i] = Proof{made}
	}
	return step, premises
}

// OnTheWay reports whether a derivation ends with a step of the path or the cycle of a lasso.
func (d Proof) OnTheWay() bool { return d.made.onTheWay || d.made.sought }
