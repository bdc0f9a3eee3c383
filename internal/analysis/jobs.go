package analysis

import (
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// rulesForJobs is the size from which a scheme gets several jobs. The hard questions
// that are smaller depend on the order of their judgments, which one job keeps.
const rulesForJobs = 4096

// UsesJobs reports whether a scheme is large enough for several jobs to work on it.
func UsesJobs(s *scheme.Scheme) bool { return len(s.Rules) >= rulesForJobs }

// setResources gives an engine its jobs and its place to swap.
func (a *Analysis) setResources(options *eval.Options) {
	if a.config.Swap != nil {
		options.Swap = a.config.Swap()
	}
	switch {
	case a.config.WrapFunctor != nil: // it would miss the other jobs' functors
	case a.config.Eager:
		options.Jobs, options.Grain = a.config.Jobs, 1
	case UsesJobs(a.scheme):
		options.Jobs = a.config.Jobs
	}
}

// factsPerNode allows for a node's ground clauses, its flows and a judgment or two,
// and for its contexts where those are followed.
func (a *Analysis) factsPerNode() int {
	if a.variant.flow == types.Calls {
		return 24
	}
	return 6
}

// replaceGround gives some IDs the ground clauses of their rules. From no facts, that
// runs on all jobs, so the scheme has to be loaded.
func (a *Analysis) replaceGround(ids []eval.Value) {
	program := a.program()
	factsOf := func(id eval.Value) (iter.Seq2[string, []eval.Value], int) {
		rule := a.rules[id]
		if rule == derivation.None {
			return func(func(string, []eval.Value) bool) {}, 0
		}
		return program.Facts(int(rule)), a.factsPerNode()*len(a.scheme.Rule(rule).Nodes) + 4
	}
	if !a.resumed {
		a.engine.InsertAll(ids, factsOf)
		return
	}
	for i, id := range ids {
		facts, _ := factsOf(id)
		a.retractOthers(id, facts)
		a.engine.InsertAll(ids[i:i+1], factsOf)
	}
}
