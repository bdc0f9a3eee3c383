package derivation

import (
	"context"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// Source is an engine that runs the clauses of package compile, with what its
// numbers stand for.
type Source struct {
	Engine *eval.Engine
	Scheme *scheme.Scheme
	Types  *types.Table
	Rules  []int32 // the index in Scheme.Rules of each rule ID
	// Summary, if set, spares a Productive reach the typings that it knows.
	Summary func(typing Judgment) (Kept, bool)
	// Towards, if set, is the growth of an earlier graph of the same facts. On the
	// way to its cycles, the firings that lead to none are left out.
	Towards *Growth
}

// Reach says how far Read follows premises.
type Reach uint8

// The reaches.
const (
	Everything Reach = iota
	// OneRule leaves every Typing but the roots without firings.
	OneRule
	// Productive is enough for a verdict, though not for evidence. It leaves out
	// the premises that produce nothing, and the firings of summarized typings.
	Productive
)

type reader struct {
	Source
	automaton           *automaton.Automaton
	graph               *Graph
	reach               Reach
	facts               []eval.Fact // by judgment
	tuple               []eval.Value
	typed, judged, held *eval.Relation
	waiting             []eval.Fact // held premises of the judgment being read
}

// Read returns the graph below some distinct typed facts, which become its
// first judgments.
func (s Source) Read(ctx context.Context, roots []eval.Fact, reach Reach) (*Graph, error) {
	e := s.Engine
	r := &reader{Source: s, automaton: s.Types.Mode().Automaton, reach: reach, graph: &Graph{numbers: map[eval.Value][]int32{}, Scheme: s.Scheme, Types: s.Types}}
	r.typed, r.judged, r.held = e.Relation("typed"), e.Relation("judged"), e.Relation("held")
	for _, root := range roots {
		r.number(root, r.judgment(root))
	}
	var current Judgment
	var onTheWay bool
	add := func(premises []eval.Fact) {
		if !onTheWay || slices.ContainsFunc(premises, r.mayGrow) {
			r.addFiring(current, premises)
		}
	}
	for i := 0; i < len(r.facts) && e.Err() == nil; i++ {
		if i%4096 == 4095 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		start := len(r.graph.firings)
		component := s.Towards.componentOf(r.facts[i])
		onTheWay = component.grows() && component.Pumps == 0
		if current = r.graph.Judgments[i]; !r.stopsAt(int32(i), i < len(roots)) {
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

// componentOf returns the component of a fact, or nil if there is none.
func (g *Growth) componentOf(fact eval.Fact) *Component {
	if g == nil {
		return nil
	}
	partition, place := fact.Place()
	if numbers := g.Graph.numbers[partition]; place < len(numbers) && numbers[place] != 0 {
		return g.Of(numbers[place] - 1)
	}
	return nil
}

func (r *reader) mayGrow(premise eval.Fact) bool {
	return r.Towards.componentOf(premise).grows() || r.Engine.RelationOf(premise) == r.held
}

func (r *reader) stopsAt(judgment int32, root bool) bool {
	j := r.graph.Judgments[judgment]
	if r.reach != Productive || r.Summary == nil {
		return j.Kind == Typing && r.reach == OneRule && !root
	}
	// A nonterminal with no arguments has its typing's summary, and asking for it
	// here spares loading that rule.
	if rule := r.Scheme.Rule(j.Rule); j.Kind == Judged && int(j.Node) < len(rule.Nodes) {
		if node := rule.Nodes[j.Node]; node.Kind == scheme.Nonterminal && len(rule.Args(node)) == 0 {
			j = Judgment{Kind: Typing, Rule: node.Head, Node: None, Own: j.Own, Type: j.Type}
		}
	}
	if j.Kind != Typing {
		return false
	}
	summary, ok := r.Summary(j)
	if ok {
		if r.graph.summaries == nil {
			r.graph.summaries = map[int32]Kept{}
		}
		r.graph.summaries[judgment] = summary
	}
	return ok
}

func (r *reader) addFiring(head Judgment, premises []eval.Fact) {
	f, kept := Firing{Premises: [2]int32{None, None}}, 0
	var envs [2]types.ID
	var last Judgment
	further := uint32(0) // copies of the requirement that the second premise meets
	for i, premise := range premises {
		if r.Engine.RelationOf(premise) == r.held {
			r.waiting = append(r.waiting, premise)
			return
		}
		j := r.judgment(premise)
		if envs[i] = r.Types.Repeat(j.Env, further); j.Own != 0 || r.reach != Productive {
			f.Premises[kept], f.Further = r.number(premise, j), further
			kept++
		}
		if last = j; j.Kind == Partial {
			further = r.Types.First(j.Type).Further
		}
	}
	if further > 0 || r.Types.Letters(envs[0])&r.Types.Letters(envs[1]) != 0 {
		f.Duplicated = r.Types.Union(envs[0], envs[1]).Duplicated
	}
	if nodes := r.Scheme.Rule(head.Rule).Nodes; head.Kind == Judged && int(head.Node) < len(nodes) {
		if node := nodes[head.Node]; node.Kind == scheme.TerminalHead {
			if f.Counted = head.Own; len(premises) > 0 {
				f.Counted = r.automaton.Counted(r.Scheme.Terminals[node.Head], head.Type, last.Type)
			}
		}
	}
	r.graph.firings = push(r.graph.firings, f)
}

// number returns the judgment of a fact, adding it if it is new.
func (r *reader) number(fact eval.Fact, j Judgment) int32 {
	partition, place := fact.Place()
	numbers := r.graph.numbers[partition]
	if place >= len(numbers) {
		numbers = append(numbers, make([]int32, max(place+1, 2*len(numbers))-len(numbers))...)
		r.graph.numbers[partition] = numbers
	}
	if numbers[place] == 0 {
		r.facts, r.graph.Judgments = push(r.facts, fact), push(r.graph.Judgments, j)
		numbers[place] = int32(len(r.facts))
	}
	return numbers[place] - 1
}

// push is append that doubles, which copies far less of a large slice.
func push[E eval.Fact | Judgment | Firing](s []E, element E) []E {
	if len(s) == cap(s) {
		s = slices.Grow(s, len(s))
	}
	return append(s, element)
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
		j.Kind, j.Type = Partial, t[5]
	}
	return j
}
