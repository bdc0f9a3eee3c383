package check

import (
	"context"

	"infsat-dl/internal/explore/query"
)

// ExplainOptions say how much of a derivation is wanted.
type ExplainOptions struct {
	// Depth is how many levels of premises there are below the fact itself.
	Depth int
	// Unproductive also gives the premises of steps whose value is 0. Without it,
	// a derivation with a positive value shows only where that comes from.
	Unproductive bool
}

// Explanation holds derivations of the first few facts that match a goal, the
// productive ones first.
type Explanation struct {
	Derivations []Derivation
	More        int // how many more facts match
}

// Derivation is a tree of steps.
type Derivation struct {
	Root *Step
	// Rises has a step, without its premises, for each term that counts or duplicates,
	// however deep it lies. Those nearest the root come first.
	Rises []*Step
}

// Step is a conclusion with its premises. In a type derivation it concludes a
// typing of a nonterminal, or a type of a term. Otherwise it concludes a fact of
// a relation that the user has defined, and has no type and no value.
type Step struct {
	// Subject is the nonterminal, the term or the fact.
	Subject string
	Type    string
	// Letters is set for a typing of a nonterminal, and for nothing else.
	Letters string
	// Environment gives the types of the parameters that a term uses, such as "x: (pr, r)".
	Environment string
	// Nonterminal and Line say which rule the step is in. Line is 0 if the file has none for it.
	Nonterminal string
	Line        int

	// Uses is how many times the step above uses this one. It is more than 1 for an
	// argument of which a type asks for several copies.
	Uses int64
	// Value is the productivity value of one use, such as "3" or "1 read + 2 write". It is the
	// sum of the premises' values, each times its Uses, plus one for Counts and one for each
	// duplicated binding.
	Value      string
	Counts     string   // the counted terminal at the head of the term, if any
	Duplicates []string // the productive parameters that the premises share
	// Target marks the typing that an edge leads to, when an edge is explained.
	Target bool

	Premises []*Step
	// Cut says that the premises are left out, by ExplainOptions or for the size of the
	// tree, and Repeated that they are left out because an earlier step shows them.
	Cut, Repeated bool
}

// Explain returns derivations for a query that is one atom of
// typed, judged, edge or a relation of the user's. The atom of a built-in relation
// has to name its nonterminal. Like Query, it first derives any facts that are missing.
func (s *Session) Explain(ctx context.Context, q *Query, options ExplainOptions) (*Explanation, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Explanation, error) {
		if err := s.saturate(ctx); err != nil {
			return nil, err
		}
		found, err := q.goal.Explain(ctx, s.last.facts, query.Extent{Depth: max(options.Depth, 0), Unproductive: options.Unproductive})
		if err != nil {
			return nil, err
		}
		x := &Explanation{More: found.More}
		for _, tree := range found.Trees {
			x.Derivations = append(x.Derivations, Derivation{stepOf(tree.Root), stepsOf(tree.Rises)})
		}
		return x, nil
	})
}

func stepOf(s *query.Step) *Step {
	return &Step{
		Subject: s.Subject, Type: s.Type, Letters: s.Letters, Environment: s.Environment, Nonterminal: s.Nonterminal, Line: s.Line,
		Uses: s.Uses, Value: s.Value, Counts: s.Counts, Duplicates: s.Duplicates, Target: s.Target,
		Premises: stepsOf(s.Premises), Cut: s.Cut, Repeated: s.Repeated,
	}
}

func stepsOf(found []*query.Step) []*Step {
	var steps []*Step
	for _, s := range found {
		steps = append(steps, stepOf(s))
	}
	return steps
}
