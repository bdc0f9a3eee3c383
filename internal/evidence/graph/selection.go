package graph

import (
	"context"
	"math"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/scheme"
)

// DefaultMaxNodes is about as many as a reader can follow. With some hundreds,
// Graphviz takes minutes.
const DefaultMaxNodes = 40

// link is what tells one edge from another.
type link struct {
	from, to int32
	skipped  int // how many typings it passes over
}

type edge struct {
	link
	walk       []int32 // its typings, both ends included
	productive scheme.Letters
	role       Role
}

// selection is the typings and edges of a graph that are to be drawn.
type selection struct {
	graph              *derivation.Graph
	maxNodes, maxEdges int

	nodes  []int32
	roles  map[int32]Role // of the nodes
	edges  []edge
	places map[link]int // in edges
	whole  bool         // nothing is left out
}

func newSelection(g *derivation.Graph, maxNodes int) *selection {
	switch {
	case maxNodes == 0:
		maxNodes = DefaultMaxNodes
	case maxNodes < 0 || maxNodes > math.MaxInt/5:
		maxNodes = math.MaxInt / 5
	}
	return &selection{graph: g, maxNodes: maxNodes, maxEdges: maxNodes * 5 / 2, roles: map[int32]Role{}, places: map[link]int{}}
}

// addProof selects the paths and cycles, and all else if there is room for it.
func (s *selection) addProof(ctx context.Context, lassos []evidence.Lasso) {
	length := 0
	for _, l := range lassos {
		length += len(l.Path) - 1 + len(l.Cycle)
	}
	shownAtEachEnd := length + 1
	if length > s.maxNodes { // a path and a cycle have four ends, and should fit together
		shownAtEachEnd = max(2, s.maxNodes/5)
	}
	for _, l := range lassos {
		s.addWalk(l.Path, OnPath, shownAtEachEnd)
		s.addWalk(append(slices.Clip(l.Cycle), l.Cycle[0]), OnCycle, shownAtEachEnd)
	}
	nodes, edges := len(s.nodes), len(s.edges)
	if s.whole = !slices.ContainsFunc(s.edges, func(e edge) bool { return e.skipped > 0 }) && s.expand(ctx); !s.whole {
		s.nodes, s.edges = s.nodes[:nodes], s.edges[:edges]
	}
}

// addNearest selects what is nearest the graph's first judgments.
func (s *selection) addNearest(ctx context.Context, roots int) {
	for root := range int32(roots) {
		s.addNode(root, Aside)
	}
	s.whole = s.expand(ctx)
}

// addWalk skips the middle of a long walk.
func (s *selection) addWalk(walk []int32, r Role, shownAtEachEnd int) {
	s.addNode(walk[0], r)
	for i := 0; i+1 < len(walk); {
		next := i + 1
		if i == shownAtEachEnd-1 {
			next = max(next, len(walk)-shownAtEachEnd)
		}
		e := edge{link: link{walk[i], walk[next], next - i - 1}, walk: walk[i : next+1], role: r}
		for ; i < next; i++ {
			for _, found := range s.graph.Edges(walk[i]) {
				if found.To == walk[i+1] {
					e.productive |= found.Productive
				}
			}
		}
		s.addNode(e.to, r)
		s.addEdge(e)
	}
}

// expand adds what the nodes lead to, nearest first, and reports whether all of it fitted.
func (s *selection) expand(ctx context.Context) bool {
	for i := 0; i < len(s.nodes) && ctx.Err() == nil; i++ {
		for _, e := range s.graph.Edges(s.nodes[i]) {
			if _, drawn := s.roles[e.To]; !drawn && len(s.nodes) >= s.maxNodes || len(s.edges) >= s.maxEdges {
				return false
			}
			s.addNode(e.To, Aside)
			s.addEdge(edge{link: link{from: s.nodes[i], to: e.To}, walk: []int32{s.nodes[i], e.To}, productive: e.Productive})
		}
	}
	return true
}

func (s *selection) addNode(typing int32, r Role) {
	old, drawn := s.roles[typing]
	if s.roles[typing] = max(old, r); !drawn {
		s.nodes = append(s.nodes, typing)
	}
}

func (s *selection) addEdge(e edge) {
	if i, drawn := s.places[e.link]; drawn {
		s.edges[i].role = max(s.edges[i].role, e.role)
		return
	}
	s.places[e.link], s.edges = len(s.edges), append(s.edges, e)
}
