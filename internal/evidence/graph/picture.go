package graph

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/scheme"
)

// Past these sizes nobody can read a picture, and Graphviz takes minutes.
const (
	maxNodes       = 40
	maxEdges       = 100
	shownAtEachEnd = 8 // typings of a long path or cycle
)

// role says what a node or an edge is to the proof. A higher one wins.
type role uint8

const (
	aside role = iota
	onPath
	onCycle
)

type edge struct {
	from, to   int32
	productive scheme.Letters
	hidden     int // how many typings it passes over
	role       role
}

// picture is the part of a graph that is drawn.
type picture struct {
	graph *derivation.Graph
	nodes []int32
	roles map[int32]role // of the nodes
	edges []edge
	notes []string
}

// ErrNoFacts says that the scheme was not searched, or not for long enough.
var ErrNoFacts = errors.New("there is no graph to draw: the check ended before it had one")

func draw(ctx context.Context, a *analysis.Analysis) (*picture, error) {
	outcome := a.Outcome()
	if !a.HasFacts() || outcome.Status == eval.Cancelled {
		return nil, ErrNoFacts
	}
	p := &picture{roles: map[int32]role{}}
	if outcome.Unbounded {
		growth, err := a.Growth(ctx)
		if err != nil {
			return nil, err
		}
		p.graph = growth.Graph
		proof, err := evidence.Find(growth, outcome.Root)
		if err != nil {
			return nil, err
		}
		p.addProof(proof.Lassos())
	} else {
		roots := a.Typings(0)
		var err error
		if p.graph, err = a.Derivations(ctx, 0, roots, derivation.Everything); err != nil {
			return nil, err
		}
		p.addNearest(len(roots))
	}
	if outcome.Status != eval.Fixpoint {
		p.notes = append(p.notes, "The search stopped early: --full may find more typings.")
	}
	return p, nil
}

// addProof draws the paths and cycles, and all else if there is room for it.
func (p *picture) addProof(lassos []evidence.Lasso) {
	for _, l := range lassos {
		p.addWalk(l.Path, onPath)
		p.addWalk(append(slices.Clip(l.Cycle), l.Cycle[0]), onCycle)
	}
	nodes, edges := len(p.nodes), len(p.edges)
	if slices.ContainsFunc(p.edges, func(e edge) bool { return e.hidden > 0 }) || !p.expand() {
		p.nodes, p.edges = p.nodes[:nodes], p.edges[:edges]
		p.notes = append(p.notes, fmt.Sprintf("Only the path and the cycle are shown: %d of %d typings.", nodes, p.typings()))
	}
}

func (p *picture) addNearest(roots int) {
	for root := range int32(roots) {
		p.addNode(root, aside)
	}
	if !p.expand() {
		p.notes = append(p.notes, fmt.Sprintf("Only the part nearest the start is shown: %d of %d typings.", len(p.nodes), p.typings()))
	}
}

func (p *picture) addWalk(walk []int32, r role) {
	p.addNode(walk[0], r)
	for i := 0; i+1 < len(walk); {
		next := i + 1
		if i == shownAtEachEnd-1 {
			next = max(next, len(walk)-shownAtEachEnd)
		}
		e := edge{from: walk[i], to: walk[next], hidden: next - i - 1, role: r}
		for ; i < next; i++ {
			for _, found := range p.graph.Edges(walk[i]) {
				if found.To == walk[i+1] {
					e.productive |= found.Productive
				}
			}
		}
		p.addNode(e.to, r)
		p.addEdge(e)
	}
}

// expand adds what the nodes lead to, nearest first, and reports whether all of it fitted.
func (p *picture) expand() bool {
	for i := 0; i < len(p.nodes); i++ {
		for _, e := range p.graph.Edges(p.nodes[i]) {
			if _, drawn := p.roles[e.To]; !drawn && len(p.nodes) >= maxNodes || len(p.edges) >= maxEdges {
				return false
			}
			p.addNode(e.To, aside)
			p.addEdge(edge{from: p.nodes[i], to: e.To, productive: e.Productive})
		}
	}
	return true
}

func (p *picture) addNode(typing int32, r role) {
	old, drawn := p.roles[typing]
	if p.roles[typing] = max(old, r); !drawn {
		p.nodes = append(p.nodes, typing)
	}
}

func (p *picture) addEdge(e edge) {
	i := slices.IndexFunc(p.edges, func(old edge) bool { return old.from == e.from && old.to == e.to && old.hidden == e.hidden })
	if i < 0 {
		p.edges = append(p.edges, e)
	} else {
		p.edges[i].role = max(p.edges[i].role, e.role)
	}
}

func (p *picture) typings() int {
	n := 0
	for _, j := range p.graph.Judgments {
		if j.Kind == derivation.Typing {
			n++
		}
	}
	return n
}
