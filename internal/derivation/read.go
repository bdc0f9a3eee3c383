package derivation

import (
	"context"
	"slices"

	"infsat-dl/internal/compile"
	"infsat-dl/internal/eval"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/types"
)

// Source is an engine that runs the clauses of package compile, with what its
// numbers stand for.
type Source struct {
	Engine *eval.Engine
	Scheme *scheme.Scheme
	Types  *types.Table
	Rules  []int32 // the index in Scheme.Rules of each rule ID
}

// Reach says how far Read follows premises.
type Reach uint8

// The reaches.
const (
	Everything Reach = iota
	// OneRule leaves every Typing but the roots without firings.
	OneRule
)

type reader struct {
	Source
	graph               *Graph
	facts               []eval.Fact // by judgment
	numbers             [][]int32   // one more than a fact's judgment, by its place
	tuple               []eval.Value
	typed, judged, held *eval.Relation
	waiting             []eval.Fact // held premises of the judgment being read
}

// Read returns the graph below some distinct typed facts, which become its
// first judgments.
func (s Source) Read(ctx context.Context, roots []eval.Fact, reach Reach) (*Graph, error) {
	e := s.Engine
	r := &reader{Source: s, graph: &Graph{Scheme: s.Scheme, Types: s.Types}}
	r.typed, r.judged, r.held = e.Relation("typed"), e.Relation("judged"), e.Relation("held")
	for _, root := range roots {
		r.number(root)
	}
	var current Judgment
	add := func(premises []eval.Fact) { r.addFiring(current, premises) }
	for i := 0; i < len(r.facts) && e.Err() == nil; i++ {
		if i%4096 == 4095 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		start := len(r.graph.firings)
		if current = r.graph.Judgments[i]; reach == Everything || current.Kind != Typing || i < len(roots) {
			e.Firings(r.facts[i], add)
		}
		// Holding a conclusion back is no step of the derivation.
		for _, held := range r.waiting {
			e.Firings(held, add)
		}
		r.waiting = r.waiting[:0]
		slices.Reverse(r.graph.firings[start:])
		r.graph.Judgments[i].firings = int32(len(r.graph.firings))
	}
	return r.graph, e.Err()
}

func (r *reader) addFiring(head Judgment, premises []eval.Fact) {
	f := Firing{Premises: [2]int32{None, None}}
	for i, premise := range premises {
		if r.Engine.RelationOf(premise) == r.held {
			r.waiting = append(r.waiting, premise)
			return
		}
		f.Premises[i] = r.number(premise)
	}
	if len(premises) == 2 {
		judgments := r.graph.Judgments
		f.Duplicated = r.Types.Union(judgments[f.Premises[0]].Env, judgments[f.Premises[1]].Env).Duplicated
	}
	if nodes := r.Scheme.Rules[head.Rule].Nodes; head.Kind == Judged && int(head.Node) < len(nodes) {
		if node := nodes[head.Node]; node.Kind == scheme.TerminalHead {
			f.Counted = r.Scheme.Terminals[node.Head].Letters
		}
	}
	r.graph.firings = append(r.graph.firings, f)
}

// number returns the judgment of a fact, adding it if it is new.
func (r *reader) number(fact eval.Fact) int32 {
	partition, place := fact.Place()
	r.numbers = extend(r.numbers, int(partition))
	r.numbers[partition] = extend(r.numbers[partition], place)
	number := &r.numbers[partition][place]
	if *number == 0 {
		r.facts = append(r.facts, fact)
		r.graph.Judgments = append(r.graph.Judgments, r.judgment(fact))
		*number = int32(len(r.facts))
	}
	return *number - 1
}

func extend[S ~[]E, E int32 | []int32](s S, index int) S {
	if index < len(s) {
		return s
	}
	return append(s, make(S, index+1-len(s))...)
}

func (r *reader) judgment(fact eval.Fact) Judgment {
	r.tuple = r.Engine.Tuple(fact, r.tuple)
	t := r.tuple
	j := Judgment{Rule: r.Rules[t[0]], Node: int32(t[1]), Env: t[len(t)-2], Own: scheme.Letters(t[len(t)-1])}
	switch r.Engine.RelationOf(fact) {
	case r.typed:
		return Judgment{Kind: Typing, Rule: j.Rule, Node: None, Own: scheme.Letters(t[1]), Type: t[2]}
	case r.judged:
		j.Kind, j.Type = Judged, t[2]
	default:
		j.Kind, j.Type = Partial, r.Types.Prepend(compile.Requirement(t[2], t[3], t[4]), t[5])
	}
	return j
}
