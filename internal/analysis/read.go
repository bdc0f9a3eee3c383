package analysis

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

func (a *Analysis) source() derivation.Source {
	return derivation.Source{Engine: a.engine, Scheme: a.scheme, Types: a.table, Rules: a.rules}
}

func (a *Analysis) allLetters() scheme.Letters { return scheme.Letters(1<<len(a.scheme.Letters) - 1) }

// roots returns the start's productive typings, and whether the first has all the letters.
func (a *Analysis) roots() (roots []eval.Fact, complete bool) {
	for letters := a.allLetters(); letters > 0; letters-- {
		if root, ok := a.engine.Relation("typed").Find(a.ids[0], eval.Value(letters), types.Empty); ok {
			roots, complete = append(roots, root), complete || letters == a.allLetters()
		}
	}
	return roots, complete
}

// Growth returns the growth of all the derivations of the start's productive
// typings, which are the graph's first judgments. It needs HasFacts.
func (a *Analysis) Growth(ctx context.Context) (*derivation.Growth, error) {
	roots, _ := a.roots()
	graph, err := a.source().Read(ctx, roots, derivation.Everything)
	if err != nil {
		return nil, err
	}
	return graph.Growth(), nil
}

// read works out the outcome from the facts so far. After an error it means nothing.
func (a *Analysis) read(ctx context.Context, status eval.Status) (Outcome, error) {
	outcome := Outcome{Status: status, Root: derivation.None}
	roots, complete := a.roots()
	if complete {
		outcome.Root = 0
	}
	source := a.source()
	var keep func(derivation.Summarized) int32
	if a.config.Editable {
		if err := a.refreshSummaries(ctx); err != nil {
			return outcome, err
		}
		index := a.newSummaryIndex()
		if a.summaries.records.Len() > 0 {
			source.Summary = index.lookup
		}
		if status == eval.Fixpoint {
			keep = index.keep
		}
	}
	graph, err := source.Read(ctx, roots, derivation.Productive)
	if err != nil {
		return outcome, err
	}
	growth := graph.Growth()
	for root := range int32(len(roots)) {
		component := growth.Of(root)
		if outcome.anyDuplicated |= component.Duplicated; root == outcome.Root {
			outcome.duplicated = component.Duplicated
		}
		for _, set := range component.Together {
			if set != 0 {
				outcome.Together = derivation.WithSet(outcome.Together, set)
			}
		}
	}
	slices.Sort(outcome.Together)
	outcome.cost, outcome.Unbounded = graph.Size(), slices.Contains(outcome.Together, a.allLetters())
	if outcome.Unbounded {
		source.Towards = growth
		if graph, err = source.Read(ctx, roots[:1], derivation.Everything); err != nil {
			return outcome, err
		}
		outcome.Growth = graph.Growth()
		return outcome, nil
	}
	heaviest := growth.Heaviest(keep)
	if len(a.scheme.Letters) == 1 {
		outcome.AtLeast = cmp.Or(heaviest, new(big.Int))
	}
	_, silent := a.engine.Relation("typed").Find(a.ids[0], 0, types.Empty)
	if outcome.HasOutcome = silent || len(roots) > 0 || a.config.Outcomes.HasEmpty(); status == eval.Fixpoint {
		a.conclude(&outcome)
	}
	return outcome, a.engine.Err()
}

// conclude adds what follows from a fixpoint with no productive cycle.
func (a *Analysis) conclude(outcome *Outcome) {
	s := a.scheme
	complete := !s.Recursive || s.Safe()
	// The value of a letter that is never duplicated is its true count.
	exact := a.allLetters() &^ outcome.duplicated
	switch {
	case !s.Recursive:
		outcome.Bound = NonRecursive
	case complete:
		outcome.Bound = Safe
	case exact != 0 && !slices.ContainsFunc(outcome.Together, func(set scheme.Letters) bool { return exact&^set == 0 }):
		outcome.Bound = NoDuplication
	}
	outcome.NoOutcome = !outcome.HasOutcome
	outcome.AllTogether = complete || outcome.anyDuplicated == 0
	if outcome.duplicated == 0 {
		outcome.Max = outcome.AtLeast
	}
}
