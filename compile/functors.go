package compile

import (
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// EvalOptions returns what an engine needs besides the clauses: the functors, that
// facts are kept together by rule, which firings make up a type derivation, and the
// order in which judgments are taken. The caller may add Jobs.
func (p *Program) EvalOptions() eval.Options {
	mode, features := p.table.Mode(), &features{}
	costs := func(table *types.Table) map[string]func([]value) int {
		return map[string]func([]value) int{"judged": newOrder(p.scheme, table, features).cost}
	}
	options := eval.Options{
		Functors:      functors(p.table),
		PartitionType: "Rule",
		Traced:        []string{"typed", "judged", "partial"},
		Costs:         costs(p.table),
		Fork: func() (map[string]eval.Functor, map[string]func([]value) int) {
			table := p.table.Fork()
			return functors(table), costs(table)
		},
	}
	if mode.Compatible {
		options.Traced = append(options.Traced, "held")
	}
	return options
}

// functors implements the functors that the .dl files declare and describe.
func functors(table *types.Table) map[string]eval.Functor {
	contexts := table.Contexts
	return map[string]eval.Functor{
		"position": func(list, _, _, _ value) value { return value(table.First(list).Position) },
		"letters":  func(list, _, _, _ value) value { return value(table.First(list).Letters) },
		"required": func(list, _, _, _ value) value { return table.First(list).Type },
		"rest":     func(list, _, _, _ value) value { return table.Rest(list) },
		"copies":   func(list, env, _, _ value) value { return table.Repeat(env, table.First(list).Further) },
		"arrow":    func(env, state, _, _ value) value { return table.Arrow(env, state) },
		"bind": func(position, letters, typ, _ value) value {
			return table.Bind(types.Requirement{Position: uint16(position), Letters: scheme.Letters(letters), Type: typ})
		},
		"union":      func(left, right, _, _ value) value { return table.Union(left, right).Env },
		"duplicated": func(left, right, _, _ value) value { return value(table.Union(left, right).Duplicated) },
		"mixed":      func(left, right, _, _ value) value { return table.Union(left, right).Mixed },
		"flags":      func(typ, env, own, _ value) value { return value(table.Flags(typ, env, scheme.Letters(own))) },
		"pair":       func(mixed, n, _, _ value) value { return table.Pair(mixed, int(n)) },
		"essence":    func(env, _, _, _ value) value { return table.Essence(env) },
		"suffices":   func(small, large, _, _ value) value { return truth(table.Suffices(small, large)) },

		"slot": cached(table.Tuples.Slot),

		"needs":    func(context, head, position, _ value) value { return truth(contexts.Needs(context, head, position)) },
		"passed":   func(operands, context, _, _ value) value { return contexts.Passed(operands, context) },
		"extended": func(rule, left, right, _ value) value { return contexts.Extended(rule, left, right) },
		"lists":    func(filter, node, context, _ value) value { return truth(contexts.Lists(filter, node, context)) },
		"admits":   func(filter, node, env, _ value) value { return truth(contexts.Admits(filter, node, env)) },
	}
}

// cached spares most calls of a function that takes a lock.
func cached(f func(a, b value) value) eval.Functor {
	type call struct{ a, b, result value }
	var recent [64]call // a result of 0 stands for none
	return func(a, b, _, _ value) value {
		c := &recent[(a*7+b)%value(len(recent))]
		if c.a != a || c.b != b || c.result == 0 {
			*c = call{a, b, f(a, b)}
		}
		return c.result
	}
}

func truth(holds bool) value {
	if holds {
		return 1
	}
	return 0
}
