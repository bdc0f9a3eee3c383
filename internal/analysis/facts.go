package analysis

import (
	"context"
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// The methods in this file show the facts of the scheme last decided. They find
// none if HasFacts is false.

// HasFacts reports whether facts have been derived for the scheme.
func (a *Analysis) HasFacts() bool { return a.synced && a.engine.Err() == nil }

// Err returns the error met in loading stored facts, if any.
func (a *Analysis) Err() error {
	if a.engine == nil {
		return nil
	}
	return a.engine.Err()
}

// Printer prints the scheme's types.
func (a *Analysis) Printer() types.Printer {
	return types.Printer{Table: a.table, Scheme: a.scheme, Sets: a.config.Sets}
}

// RuleOf returns the index in the scheme of the rule that has this ID in the facts.
func (a *Analysis) RuleOf(id eval.Value) int32 { return a.rules[id] }

// Rows yields the facts that one rule has in a relation of Clauses.
func (a *Analysis) Rows(relation string, rule int32) iter.Seq[[]eval.Value] {
	if !a.HasFacts() || !a.scheme.Rule(rule).Reachable {
		return func(func([]eval.Value) bool) {}
	}
	return a.engine.Relation(relation).RowsIn(a.ids[rule])
}

// Flow says that a node may be passed to the parameter at a position of a rule.
type Flow struct {
	Node, Callee int32
	Position     eval.Value
}

// Flows yields where the nodes of one rule flow, whichever analysis found that.
func (a *Analysis) Flows(rule int32) iter.Seq[Flow] {
	return func(yield func(Flow) bool) {
		var work []Flow
		seen := map[Flow]bool{}
		reach := func(node int32, id, position eval.Value) {
			if f := (Flow{node, a.rules[id], position}); f.Callee != derivation.None && !seen[f] {
				seen[f], work = true, append(work, f)
			}
		}
		for row := range a.Rows("flows", rule) {
			reach(int32(row[1]), row[2], row[3])
		}
		for i := 0; i < len(work); i++ {
			f := work[i]
			if f.Position < types.FirstSlot {
				if !yield(f) {
					return
				}
				continue
			}
			for link := range a.Rows("link", f.Callee) {
				if link[1] == f.Position {
					reach(f.Node, link[2], link[3])
				}
			}
		}
	}
}

// Typing is a member of T_G.
type Typing struct {
	Own  scheme.Letters
	Type types.ID
}

// Typings returns the typings of a rule, in the order of their derivation.
func (a *Analysis) Typings(rule int32) []Typing {
	var typings []Typing
	for row := range a.Rows("typed", rule) {
		typings = append(typings, Typing{scheme.Letters(row[1]), row[2]})
	}
	return typings
}

// Derivations returns the graph below some distinct typings of a rule, which
// are its first judgments.
func (a *Analysis) Derivations(ctx context.Context, rule int32, typings []Typing, reach derivation.Reach) (*derivation.Graph, error) {
	roots := make([]eval.Fact, 0, len(typings))
	for _, t := range typings {
		if root, ok := a.engine.Relation("typed").Find(a.ids[rule], eval.Value(t.Own), t.Type); ok {
			roots = append(roots, root)
		}
	}
	if len(roots) == 0 {
		return &derivation.Graph{Scheme: a.scheme, Types: a.table}, a.Err()
	}
	return a.source().Read(ctx, roots, reach)
}
