package analysis

import (
	"slices"

	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// flowBudgets names the relation of each flow analysis that can grow too fast, and
// how many of its facts each node of the scheme may have.
var flowBudgets = [...]struct {
	relation string
	perNode  int
}{
	types.Forward:  {"holds", 2},
	types.Backward: {"applies", 4},
	types.Graph:    {"link", 8},
	types.Calls:    {"closure", 64},
}

// switchFlows picks the next flow analysis if the present one has outgrown its
// budget. The budgets grow once all three have been tried, so the cost stays within a
// fixed factor of the best one's.
func (a *Analysis) switchFlows() bool {
	const smallScheme = 20_000 // facts that are too few to matter
	v, budget := &a.variant, flowBudgets[a.variant.flow]
	if a.engine.Relation(budget.relation).Len() <= (budget.perNode*a.size+smallScheme)<<(2*(v.switches/3)) {
		return false
	}
	turns := []types.Flow{types.Forward, types.Graph, types.Backward}
	if slotsOf(a.scheme) > float64(a.size) {
		slices.Reverse(turns[1:])
	}
	v.flow = turns[(slices.Index(turns, v.flow)+1)%len(turns)]
	v.switches++
	return true
}

// slotsOf returns the most vertices that the graph of flows can have, besides the
// nodes: the arrows in the sorts of all rules, as trees.
func slotsOf(s *scheme.Scheme) float64 {
	arrows := map[scheme.Sort]float64{scheme.Ground: 0}
	total := 0.0
	for rule := range int32(len(s.Rules)) {
		for stack := []scheme.Sort{s.RuleSort(rule)}; len(stack) > 0; {
			sort := stack[len(stack)-1]
			if _, done := arrows[sort]; done {
				stack = stack[:len(stack)-1]
				continue
			}
			arg, result := s.ArgSort(sort, 0), s.ResultSort(sort)
			inArg, argDone := arrows[arg]
			inResult, resultDone := arrows[result]
			if argDone && resultDone {
				arrows[sort] = 1 + inArg + inResult
			} else {
				stack = append(stack, arg, result)
			}
		}
		total += arrows[s.RuleSort(rule)]
	}
	return total
}
