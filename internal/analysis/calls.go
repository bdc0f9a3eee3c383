package analysis

import (
	"context"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// callSearch runs calls.dl beside a plain run, until that analysis is complete.
type callSearch struct {
	run  *Analysis
	done bool
}

// With no selectors, calls.dl only leaves out arguments that nothing uses. That
// rarely pays, so it waits for a run that is this many times more costly.
const laterWithoutSelectors = 8

// followCalls gives calls.dl a share of the work, and turns to it once it is complete.
func (s *search) followCalls() error {
	c := &s.calls
	if !s.uses(Calls) || s.variant.flow == types.Calls || c.done {
		return nil
	}
	selectors := passesSelectors(s.scheme)
	if c.run == nil {
		if !selectors && s.work() < s.config.scaled(laterWithoutSelectors*costlyPerNode*int64(s.size)) {
			return nil
		}
		v := s.variant
		v.flow = types.Calls
		var err error
		if c.run, err = s.beside(s.config, v); err != nil {
			return err
		}
	}
	// It is small unless it is hopeless, so it gets a good start and then little.
	share := costlyAfter + 2*costlyPerNode*int64(s.size) + s.work()/8
	status, err := c.run.findContexts(s.ctx, eval.Limits{Firings: share})
	if err != nil || status != eval.Fixpoint {
		return err
	}
	if selectors || s.leavesOutMuch(c.run) {
		*s.Analysis = *c.run
	}
	*c = callSearch{done: true}
	return nil
}

// leavesOutMuch reports whether the flows that calls.dl has found are so much fewer
// that it pays to start again: a tenth, or any while little work would be lost.
func (s *search) leavesOutMuch(calls *Analysis) bool {
	all, left := s.engine.Relation("flows").Len(), calls.engine.Relation("flows").Len()
	return left < all-all/10 || left < all && s.work() < 10*smallBudget
}

// selectorSorts returns the sorts of the selectors that a scheme uses as values.
func selectorSorts(s *scheme.Scheme) map[scheme.Sort]bool {
	s.Load()
	sorts := map[scheme.Sort]bool{}
	for i := range s.Rules {
		r := &s.Rules[i]
		for _, n := range r.Nodes {
			if r.Reachable && n.Kind == scheme.Nonterminal && n.Missing > 1 && len(r.Args(n)) == 0 && types.Selects(&s.Rules[n.Head]) != 0 {
				sorts[s.RuleSort(n.Head)] = true
			}
		}
	}
	return sorts
}

func passesSelectors(s *scheme.Scheme) bool { return len(selectorSorts(s)) > 0 }

// hasManyBooleans reports whether a plain run would be costly for sure. A rule with k
// parameters that may hold selectors has some 3^k environments there.
func hasManyBooleans(s *scheme.Scheme) bool {
	sorts := selectorSorts(s)
	environments := 0.0
	for rule := 0; rule < len(s.Rules) && len(sorts) > 0; rule++ {
		here := 1.0
		for sort := s.RuleSort(int32(rule)); s.Rules[rule].Reachable && sort != scheme.Ground; sort = s.ResultSort(sort) {
			if sorts[s.ArgSort(sort, 0)] {
				here *= 3
			}
		}
		environments += here
	}
	return environments > float64(smallBudget+costlyPerNode*s.Size())
}

// findContexts runs the clauses of calls.dl, if the mode has them. Once they are at
// their fixpoint, it hands each rule's contexts back as the table that filters its judgments.
func (a *Analysis) findContexts(ctx context.Context, limits eval.Limits) (eval.Status, error) {
	if a.variant.flow != types.Calls {
		return eval.Fixpoint, nil
	}
	outdated, tables := a.engine.Relation("outdated"), a.engine.Relation("contexts")
	limits.Through = outdated
	status, err := a.engine.Run(ctx, limits)
	if err != nil || status != eval.Fixpoint || outdated.Len() == 0 {
		return status, err
	}
	var ids []eval.Value
	for row := range outdated.Rows() {
		ids = append(ids, row[0])
	}
	var evaluations []types.Evaluation
	for _, id := range ids {
		evaluations = evaluations[:0]
		for row := range a.engine.Relation("evaluated").RowsIn(id) {
			evaluations = append(evaluations, types.Evaluation{Node: row[1], Context: row[2]})
		}
		if old, ok := a.secondColumn(tables, id); ok {
			tables.Retract(id, old)
		}
		tables.Insert(id, a.table.Contexts.Filter(evaluations))
	}
	limits.Firings, limits.Rounds = 0, 0 // the tables have to take effect before anything reads `outdated` again
	return a.engine.Run(ctx, limits)
}

// secondColumn reads a relation that has one given fact for a rule, at most.
func (a *Analysis) secondColumn(relation *eval.Relation, id eval.Value) (eval.Value, bool) {
	for _, fact := range a.engine.Given(id) {
		if a.engine.RelationOf(fact) == relation {
			return a.engine.Tuple(fact, nil)[1], true
		}
	}
	return 0, false
}

// changesSelectors reports whether an edit changes what some rule selects. Its
// callers' ground clauses then change too, though their digests do not.
func (a *Analysis) changesSelectors(changed []eval.Value) bool {
	return a.variant.flow == types.Calls && slices.ContainsFunc(changed, func(id eval.Value) bool {
		if a.rules[id] == derivation.None || !a.directory.has(id) {
			return false // its callers have changed anyway
		}
		old, _ := a.secondColumn(a.engine.Relation("selects"), id)
		return old != types.Selects(a.scheme.Rule(a.rules[id]))
	})
}
