// Package graph draws the paper's derivation graph: a node for each typing of a
// nonterminal, and an edge to each typing that its derivations assume.
package graph

import (
	"context"
	"errors"
	"fmt"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/evidence"
)

// Role says what a node or an edge is to the proof of "unbounded". A higher one wins.
type Role uint8

// The roles.
const (
	Aside Role = iota
	OnPath
	OnCycle
)

// Node is a typing.
type Node struct {
	Name, Letters, Type string
	Line                int
	Role                Role
}

// Edge leads from a typing to one that it assumes.
type Edge struct {
	From, To   int      // in Picture.Nodes
	Productive []string // the letters gained on the way
	Label      string   // the terminals gained, in words
	Skipped    int      // how many typings it passes over
	Role       Role
}

// Picture is the part of a derivation graph that is drawn.
type Picture struct {
	Nodes []Node
	Edges []Edge
	Total int // typings below the start, drawn or not

	start   Node // drawn alone if it has no typing
	caption []string
}

// ErrNoFacts says that the scheme was not searched, or not for long enough.
var ErrNoFacts = errors.New("there is no graph to draw: the check ended before it had one")

// Draw returns the graph of the scheme last decided, with about maxNodes nodes at
// most. Zero stands for DefaultMaxNodes, and a negative number for no bound.
func Draw(ctx context.Context, a *analysis.Analysis, maxNodes int) (*Picture, error) {
	outcome := a.Outcome()
	if !a.HasFacts() || outcome.Status == eval.Cancelled {
		return nil, ErrNoFacts
	}
	s := a.Scheme()
	p := &Picture{start: Node{Name: s.Rules[0].Name, Line: int(s.Pos(0).Line)}}
	roots := a.Typings(0)
	g, lassos, err := read(ctx, a, roots)
	if err != nil {
		return nil, err
	}
	chosen, part := newSelection(g, maxNodes), "the part nearest the start is"
	if outcome.Unbounded {
		p.caption = append(p.caption, "Blue: the path from the start. Red and bold: the cycle.")
		chosen.addProof(ctx, lassos)
		part = "the path and the cycle are"
	} else {
		chosen.addNearest(ctx, len(roots))
	}
	if err := p.describe(ctx, chosen, a.Printer()); err != nil {
		return nil, err
	}
	p.caption = append(p.caption, "Solid edges are productive.")
	if !chosen.whole {
		p.caption = append(p.caption, fmt.Sprintf("Only %s shown: %d of %d typings.", part, len(p.Nodes), p.Total),
			"--graph-nodes, or :limit nodes in the REPL, raises the limit.")
	}
	if outcome.Status != eval.Fixpoint {
		p.caption = append(p.caption, "The search stopped early: --full may find more typings.")
	}
	return p, nil
}

// read returns the derivations of the start, and the cycles that make it unbounded, if any.
func read(ctx context.Context, a *analysis.Analysis, roots []analysis.Typing) (*derivation.Graph, []evidence.Lasso, error) {
	if !a.Outcome().Unbounded {
		g, err := a.Derivations(ctx, 0, roots, derivation.Everything)
		return g, nil, err
	}
	growth, err := a.Growth(ctx)
	if err != nil {
		return nil, nil, err
	}
	proof, err := evidence.Find(growth, a.Outcome().Root)
	if err != nil {
		return nil, nil, err
	}
	return growth.Graph, proof.Lassos(), nil
}

// describe puts the chosen nodes and edges in words.
func (p *Picture) describe(ctx context.Context, chosen *selection, printer types.Printer) error {
	g := chosen.graph
	for _, j := range g.Judgments {
		if j.Kind == derivation.Typing {
			p.Total++
		}
	}
	numbers := map[int32]int{}
	for i, typing := range chosen.nodes {
		if ctx.Err() != nil {
			break
		}
		j := g.Judgments[typing]
		rule := &g.Scheme.Rules[j.Rule]
		numbers[typing] = i
		p.Nodes = append(p.Nodes, Node{
			Name: rule.Name, Letters: printer.Letters(j.Own), Type: printer.Type(j.Type, g.Scheme.RuleSort(j.Rule)),
			Line: int(g.Scheme.Pos(j.Rule).Line), Role: chosen.roles[typing],
		})
	}
	labels := newLabeller(g)
	for _, e := range chosen.edges {
		if ctx.Err() != nil {
			break
		}
		p.Edges = append(p.Edges, Edge{
			From: numbers[e.from], To: numbers[e.to], Productive: types.Names(g.Scheme, e.productive),
			Label: labels.label(e.walk, e.productive), Skipped: e.skipped, Role: e.role,
		})
	}
	return ctx.Err()
}
