package evidence

import (
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// Link goes from a judgment to the premise on one side of one of its firings.
type Link struct {
	From   int32
	Firing derivation.Firing
	Side   int
}

// Lasso is one cycle of a proof, and the way to it.
type Lasso struct {
	Letters scheme.Letters // those that the cycle is there for
	// Path lists the typings from the start's to the first of Cycle, both included.
	Path  []int32
	Cycle []int32

	path, cycle []hop
}

// Links returns every step of the path, and of the cycle.
func (l Lasso) Links() (path, cycle []Link) {
	links := func(hops []hop) (all []Link) {
		for _, h := range hops {
			all = append(all, Link{h.from, h.firing, h.side})
		}
		return all
	}
	return links(l.path), links(l.cycle)
}

// Lassos returns the proof's cycles. Together they have every letter.
func (p *Proof) Lassos() []Lasso { return p.lassos(nil, p.route, nil) }

func (p *Proof) lassos(found []Lasso, r *route, above []hop) []Lasso {
	if r == nil {
		return found
	}
	path := slices.Concat(above, r.path)
	if r.cycle != nil {
		found = append(found, Lasso{r.gains, append(p.typings(path), r.end()), p.typings(r.cycle), path, r.cycle})
	}
	if found = p.lassos(found, r.next, path); r.aside == nil {
		return found
	}
	aside := slices.Clone(path)
	aside[len(aside)-1].side ^= 1
	return p.lassos(found, r.aside, aside)
}

func (p *Proof) typings(hops []hop) []int32 {
	var typings []int32
	for _, h := range hops {
		if p.graph.Judgments[h.from].Kind == derivation.Typing {
			typings = append(typings, h.from)
		}
	}
	return typings
}

// Place is a term in the user's text.
type Place struct {
	Rule, Node int32
	// Pos is where the written rule that holds the term starts, which matters
	// for a nonterminal with several.
	Pos scheme.Pos
}

// Places returns, for each typing of the path but its last and for each typing of
// the cycle, the term of its rule that names the next.
func (p *Proof) Places(l Lasso) (path, cycle []Place) { return p.places(l.path), p.places(l.cycle) }

func (p *Proof) places(hops []hop) []Place {
	var places []Place
	s := p.graph.Scheme
	for _, h := range hops {
		j := p.graph.Judgments[h.from]
		if j.Kind == derivation.Typing {
			places = append(places, Place{Rule: j.Rule})
			continue
		}
		nodes, last := s.Rule(j.Rule).Nodes, &places[len(places)-1]
		if int(j.Node) >= len(nodes) {
			continue
		}
		// Rules can share their inner terms, so the outermost one below the choice tells which rule it is.
		if n := nodes[j.Node]; last.Pos.Line == 0 && (n.Kind != scheme.TerminalHead || !s.Terminals[n.Head].Synthetic) {
			last.Pos = s.PosOfRuleWith(j.Rule, j.Node)
		}
		last.Node = j.Node
	}
	return places
}
