package check

import (
	"context"

	"infsat-dl/internal/explore/query"
)

// Explanation holds derivations of the first few facts that match a goal.
type Explanation struct {
	Derivations []*Step
	More        int // how many more facts match
}

// Step is a conclusion with its premises. In a type derivation it concludes a
// typing of a nonterminal, or a type of a term. Otherwise it concludes a fact of
// a relation that the user has defined, and has only Subject and Premises.
type Step struct {
	// Subject is the nonterminal, the term or the fact.
	Subject string
	Type    string
	// Letters is set for a typing of a nonterminal, and for nothing else.
	Letters string
	// Environment gives the types of the parameters that a term uses, such as "x: (pr, r)".
	Environment string
	// Line is that of the rule that the step is in, or 0 if the file has none for it.
	Line int

	// Value is the productivity value, such as "3" or "1 read + 2 write". It is the sum
	// of the premises' values, plus one for Counts and one for each duplicated binding.
	Value      string
	Counts     string   // the counted terminal at the head of the term, if any
	Duplicates []string // the productive parameters that the premises share
	// Target marks the typing that an edge leads to, when an edge is explained.
	Target bool

	Premises []*Step
	// Cut says that the premises are left out, for the depth or the size of the tree,
	// and Repeated that they are left out because an earlier step shows them.
	Cut, Repeated bool
}

// Explain returns derivations, depth levels deep, for a query that is one atom of
// typed, judged, edge or a relation of the user's. The atom of a built-in relation
// has to name its nonterminal. Like Query, it first derives any facts that are missing.
func (s *Session) Explain(ctx context.Context, q *Query, depth int) (*Explanation, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Explanation, error) {
		if err := s.saturate(ctx); err != nil {
			return nil, err
		}
		found, err := q.goal.Explain(ctx, s.last.facts, max(depth, 0))
		if err != nil {
			return nil, err
		}
		return &Explanation{Derivations: stepsOf(found.Trees), More: found.More}, nil
	})
}

func stepsOf(trees []*query.Step) []*Step {
	var steps []*Step
	for _, t := range trees {
		steps = append(steps, &Step{
			Subject: t.Subject, Type: t.Type, Letters: t.Letters, Environment: t.Environment, Line: t.Line,
			Value: t.Value, Counts: t.Counts, Duplicates: t.Duplicates, Target: t.Target,
			Premises: stepsOf(t.Premises), Cut: t.Cut, Repeated: t.Repeated,
		})
	}
	return steps
}
