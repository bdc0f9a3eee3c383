package compile

import (
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

type value = eval.Value

// Functors returns the functors that the clauses declare, over one table.
func Functors(table *types.Table) map[string]eval.Functor {
	return map[string]eval.Functor{
		"position": func(list, _, _, _ value) value { return value(table.First(list).Position) },
		"letters":  func(list, _, _, _ value) value { return value(table.First(list).Letters) },
		"required": func(list, _, _, _ value) value { return table.First(list).Type },
		"rest":     func(list, _, _, _ value) value { return table.Rest(list) },
		"bind": func(position, letters, typ, _ value) value {
			return table.Prepend(Requirement(position, letters, typ), types.Empty)
		},
		"union":      func(left, right, _, _ value) value { return table.Union(left, right).Env },
		"duplicated": func(left, right, _, _ value) value { return value(table.Union(left, right).Duplicated) },
		"mixed":      func(left, right, _, _ value) value { return table.Union(left, right).Mixed },
		"flags":      func(typ, env, own, _ value) value { return value(table.Flags(typ, env, scheme.Letters(own))) },
		"pair":       func(mixed, n, _, _ value) value { return table.Pair(mixed, int(n)) },
		"essence":    func(env, _, _, _ value) value { return table.Essence(env) },
		"suffices": func(small, large, _, _ value) value {
			if table.Suffices(small, large) {
				return 1
			}
			return 0
		},
	}
}

// Requirement makes a requirement of three columns.
func Requirement(position, letters, typ eval.Value) types.Requirement {
	return types.Requirement{Position: uint16(position), Letters: scheme.Letters(letters), Type: typ}
}

// judgedEnv is the column of judged that holds the environment.
const judgedEnv = 4

// EvalOptions says how to run a mode's clauses: facts are stored by rule, the
// judgments of a type derivation are traced, and those with light environments
// go first. They close cycles sooner, and subsume the ones that come later.
func (m Mode) EvalOptions(table *types.Table) eval.Options {
	options := eval.Options{
		Functors:      Functors(table),
		PartitionType: "Rule",
		Traced:        []string{"typed", "judged", "partial"},
		Costs: map[string]func([]value) int{
			"judged": func(tuple []value) int { return table.Weight(tuple[judgedEnv]) },
		},
	}
	if m.Compatible {
		options.Traced = append(options.Traced, "held")
	}
	return options
}
