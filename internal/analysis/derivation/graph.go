// Package derivation reads the type derivations out of the evaluator's
// provenance, and finds in them what grows without bound.
package derivation

import (
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// Kind says what a Judgment states.
type Kind uint8

// The kinds of judgment.
const (
	// Typing states that the nonterminal has Type. It is a member of T_G.
	Typing Kind = iota
	// Judged states Env ⊢ Node : Type.
	Judged
	// Partial states that the head of Node, having met some of its requirements
	// under Env, has Type left, whose first requirement an argument must meet next.
	Partial
)

// None stands for no premise, and no root.
const None = -1

// Judgment is a fact that can be part of a type derivation.
type Judgment struct {
	Rule int32 // in Scheme.Rules
	// Node indexes the rule's Nodes. A terminal that needs k > 2 children has
	// its first child and a link as premises; the link, a node past the rule's
	// last, has the second child and the next link, and so on.
	Node      int32
	Type, Env types.ID
	Own       scheme.Letters // those whose productivity value is positive
	Kind      Kind
	firings   int32 // where its firings end in Graph.firings
}

// Firing is one use of a typing rule. By the judgment and the premises, it is:
//
//	Typing                    (λ): the body
//	head a nonterminal        its Typing, or (@): a Partial and an argument
//	head a parameter          no premise, or (@): a Partial and an argument
//	head a terminal, or link  no child, the chosen child, or two children
type Firing struct {
	Premises   [2]int32       // judgments, filled from the left; None for the rest
	Counted    scheme.Letters // by the terminal
	Duplicated scheme.Letters // by the union of the premises' environments
	// Further says how many more times than once the last premise is used, in (@)
	// for a requirement with several copies.
	Further uint32
}

// Repeats reports whether the premise on one side is used more than once.
func (f Firing) Repeats(side int) bool { return f.Further > 0 && (side == 1 || f.Premises[1] == None) }

// Graph holds some judgments with all their firings so far, and all the
// premises of those, as far as its Reach goes. With Everything, each judgment
// has a finite derivation in it.
type Graph struct {
	Scheme    *scheme.Scheme
	Types     *types.Table
	Judgments []Judgment
	firings   []Firing
	numbers   map[eval.Value][]int32 // one more than a fact's judgment, by its place
	summaries map[int32]Kept         // of judgments whose firings were left out
}

// Size returns the number of firings.
func (g *Graph) Size() int { return len(g.firings) }

// Firings returns the ways to derive a judgment, oldest first.
func (g *Graph) Firings(judgment int32) []Firing {
	start := int32(0)
	if judgment > 0 {
		start = g.Judgments[judgment-1].firings
	}
	return g.firings[start:g.Judgments[judgment].firings]
}

// Gain returns the letters whose value a firing adds to that of its premise on
// one side, 0 or 1.
func (g *Graph) Gain(f Firing, side int) scheme.Letters {
	gain := f.Counted | f.Duplicated
	if other := f.Premises[1-side]; other != None {
		gain |= g.Judgments[other].Own
	}
	if f.Repeats(side) {
		gain |= g.Judgments[f.Premises[side]].Own
	}
	return gain
}

// Edge is an edge of the paper's derivation graph.
type Edge struct {
	To int32 // a Typing
	// Productive holds the letters whose value some derivation raises on the way.
	Productive scheme.Letters
}

// Edges returns the typings that the derivations of one Typing assume.
func (g *Graph) Edges(typing int32) []Edge {
	// What is gained above a judgment only grows, so each is visited at most
	// once per letter.
	gained := map[int32]scheme.Letters{}
	var edges []Edge
	visit := func(from int32, above scheme.Letters, work []int32) []int32 {
		for _, f := range g.Firings(from) {
			for side, premise := range f.Premises {
				if premise == None {
					break
				}
				before, seen := gained[premise]
				gained[premise] = before | above | g.Gain(f, side)
				switch isTyping := g.Judgments[premise].Kind == Typing; {
				case isTyping && !seen:
					edges = append(edges, Edge{To: premise})
				case !isTyping && (!seen || gained[premise] != before):
					work = append(work, premise)
				}
			}
		}
		return work
	}
	for work := visit(typing, 0, nil); len(work) > 0; {
		from := work[len(work)-1]
		work = visit(from, gained[from], work[:len(work)-1])
	}
	for i := range edges {
		edges[i].Productive = gained[edges[i].To]
	}
	return edges
}
