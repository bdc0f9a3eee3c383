package check

import (
	"context"
	"errors"

	"infsat-dl/internal/evidence/graph"
)

// GraphOptions say how much of a derivation graph is wanted.
type GraphOptions struct {
	// MaxNodes bounds the size of the graph. Zero stands for 40, which is about
	// what a reader can follow, and a negative number for no bound.
	MaxNodes int
}

// Graph is the derivation graph below the start: a node for each typing, and an
// edge to each typing that its derivations assume. A graph that would pass its
// bound has only the path and the cycle that show the scheme to be unbounded, or
// else the part nearest the start.
type Graph struct {
	// Nodes begin with the start's. There are none if it has no finite outcome.
	Nodes []Node
	Edges []Edge
	// Total is the number of typings below the start, in Nodes or not.
	Total int

	picture *graph.Picture
}

// Node is a typing in a Graph.
type Node struct {
	Typing
	Line int // of the nonterminal's rule
	Role Role
}

// Edge says that a derivation of one typing assumes another.
type Edge struct {
	From, To int // in Graph.Nodes
	// Productive names the letters that some derivation gains on the way, if any.
	Productive []string
	// Label says the same to a person. Of a letter that stands for several terminals
	// it names just those that are emitted on the way, as in "+ok".
	Label string
	// Skipped is how many typings of a long path or cycle the edge passes over.
	Skipped int
	Role    Role
}

// Role says what a node or an edge has to do with the verdict Unbounded.
type Role string

// The roles.
const (
	Aside   Role = ""      // nothing
	OnPath  Role = "path"  // it leads from the start to a productive cycle
	OnCycle Role = "cycle" // it is on that cycle
)

var roles = [...]Role{graph.Aside: Aside, graph.OnPath: OnPath, graph.OnCycle: OnCycle}

// Graph returns the derivation graph of the version last checked. A check stops at
// the first productive cycle, so set Options.Full to see every typing.
func (s *Session) Graph(ctx context.Context, options GraphOptions) (*Graph, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Graph, error) {
		if err := s.needFacts(ctx); err != nil {
			return nil, err
		}
		picture, err := graph.Draw(ctx, s.analysis, options.MaxNodes)
		if errors.Is(err, graph.ErrNoFacts) {
			return nil, stoppedError{err, ErrStopped}
		} else if err != nil {
			return nil, err
		}
		g := &Graph{Total: picture.Total, picture: picture}
		for _, n := range picture.Nodes {
			g.Nodes = append(g.Nodes, Node{Typing{n.Name, n.Letters, n.Type}, n.Line, roles[n.Role]})
		}
		for _, e := range picture.Edges {
			g.Edges = append(g.Edges, Edge{e.From, e.To, e.Productive, e.Label, e.Skipped, roles[e.Role]})
		}
		return g, nil
	})
}

// DOT draws the graph, as Session.Graph returned it, in Graphviz's language.
func (g *Graph) DOT() []byte { return g.picture.DOT() }
