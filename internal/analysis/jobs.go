package analysis

import (
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
)

// manyRules is the size from which a scheme gets several jobs. The hard questions
// that are smaller depend on the order of their judgments, which one job keeps.
const manyRules = 4096

func (a *Analysis) setJobs(options *eval.Options) {
	switch {
	case a.config.WrapFunctor != nil: // it would miss the other jobs' functors
	case a.config.Eager:
		options.Jobs, options.Grain = a.config.Jobs, 1
	case len(a.scheme.Rules) >= manyRules:
		options.Jobs = a.config.Jobs
	}
}

// factsPerNode allows for a node's ground clauses, its flows and a judgment or two.
const factsPerNode = 6

// insertGround inserts the ground clauses of the rules that have these IDs.
func (a *Analysis) insertGround(ids []eval.Value) {
	program := a.program()
	a.engine.InsertAll(ids, func(id eval.Value) (iter.Seq2[string, []eval.Value], int) {
		rule := a.rules[id]
		if rule == derivation.None {
			return func(func(string, []eval.Value) bool) {}, 0
		}
		return program.Facts(int(rule)), factsPerNode*len(a.scheme.Rules[rule].Nodes) + 4
	})
}
