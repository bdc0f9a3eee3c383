package analysis

import (
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
)

// Reading the verdict walks every productive derivation of the start, which
// would load every stored rule. So each rule keeps summaries of its typings.
// They hold until a firing changes in that rule or in one that it can reach.

// summarize keeps the summaries that a graph has worked out.
func (a *Analysis) summarize(g *derivation.Graph, summaries []derivation.Summarized) {
	for _, s := range summaries {
		j := g.Judgments[s.Typing]
		kept := &a.directory.summaries[a.ids[j.Rule]]
		*kept = wire.Append(wire.Append(wire.Append(*kept, uint32(j.Own)), j.Type), uint32(s.Duplicated))
		*kept = wire.Append(wire.Append(*kept, uint32(s.Value>>32)), uint32(s.Value))
		a.directory.touch(a.ids[j.Rule])
	}
	a.directory.summarized = true
}

// summaries returns the lookup of the summaries that hold now.
func (a *Analysis) summaries() func(derivation.Judgment) (derivation.Summary, bool) {
	if a.dropStaleSummaries(); !a.directory.summarized {
		return nil
	}
	known, opened := map[derivation.Judgment]derivation.Summary{}, map[int32]bool{}
	return func(j derivation.Judgment) (derivation.Summary, bool) {
		data := a.directory.summaries[a.ids[j.Rule]]
		if len(data) == 0 {
			return derivation.Summary{}, false
		}
		for in := wire.NewReader(data); !opened[j.Rule] && in.More(); {
			typing := j
			typing.Own, typing.Type = scheme.Letters(in.Next()), in.Next()
			known[typing] = derivation.Summary{Duplicated: scheme.Letters(in.Next()), Value: uint64(in.Next())<<32 | uint64(in.Next())}
		}
		opened[j.Rule] = true
		summary, ok := known[j]
		return summary, ok
	}
}

func (a *Analysis) dropStaleSummaries() {
	stale := a.engine.Rederived()
	if len(stale) == 0 || !a.directory.summarized {
		return
	}
	if a.callers == nil {
		a.callers = a.findCallers()
	}
	seen := make([]bool, len(a.rules))
	for len(stale) > 0 {
		id := stale[len(stale)-1]
		if stale = stale[:len(stale)-1]; seen[id] {
			continue
		}
		seen[id], a.directory.summaries[id] = true, nil
		a.directory.touch(id)
		for at := a.callers.first[id]; at != 0; at = a.callers.links[at].next {
			stale = append(stale, a.callers.links[at].caller)
		}
	}
}

// callers lists, for each rule ID, the rules whose bodies name it.
type callers struct {
	first []int32 // in links, where 0 ends a list
	links []callerLink
}

type callerLink struct {
	caller eval.Value
	next   int32
}

func (a *Analysis) findCallers() *callers {
	c := &callers{first: make([]int32, len(a.rules)), links: make([]callerLink, 1, 3*len(a.rules))}
	for id, rule := range a.rules {
		if rule == derivation.None {
			continue
		}
		for _, node := range a.scheme.Rules[rule].Nodes {
			if node.Kind == scheme.Nonterminal {
				first := &c.first[a.ids[node.Head]]
				c.links = append(c.links, callerLink{eval.Value(id), *first})
				*first = int32(len(c.links) - 1)
			}
		}
	}
	return c
}
