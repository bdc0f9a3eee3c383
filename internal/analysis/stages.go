package analysis

import (
	"context"
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// Stage holds the derivations of the start that some facts have. Each stands for an
// outcome, whose counts are at least its values.
type Stage struct {
	Growth *derivation.Growth
	// The start's typings are the first Roots judgments. One with all the letters comes first.
	Roots int32
	// Counted holds the letters that are never duplicated, at a fixpoint. Each outcome
	// that has all the letters has a derivation here whose values of these are its counts.
	Counted scheme.Letters
	// Exact says that these are all the letters. With no roots there is then no outcome.
	Exact bool
}

// With several letters each copy is a binding of its own, and more than this many are too slow.
const maxDoublingsOfSeveral = 4

// Stages yields the stage of the present facts, if there are any. With further set, it
// goes on to derive more, on an engine of its own: up to the fixpoint, and then again with
// more copies of each binding. It ends at an exact stage, or once it has kept count
// copies, as a derivation that still duplicates a letter then has a value of count or more.
func (a *Analysis) Stages(ctx context.Context, count int64, further bool) iter.Seq2[Stage, error] {
	return func(yield func(Stage, error) bool) {
		// offer reports whether to go on.
		offer := func(facts *Analysis, fixpoint bool) bool {
			stage, err := facts.stage(ctx, fixpoint, derivation.Everything)
			return yield(stage, err) && err == nil && !stage.Exact && further
		}
		v, fixpoint := a.variant, a.HasFacts() && a.outcome.Status == eval.Fixpoint
		if a.HasFacts() && !offer(a, fixpoint) || !further {
			return
		}
		step, most := 2, maxDoublings
		if len(a.Scheme().Letters) > 1 {
			step, most = 1, maxDoublingsOfSeveral
		}
		for ; !fixpoint || v.doublings < most && 1<<v.doublings < count; fixpoint = true {
			if fixpoint {
				v.doublings = min(v.doublings+step, most)
			}
			s := &search{Analysis: &Analysis{config: a.config.oneOff(), scheme: a.Scheme(), variant: v}, ctx: ctx}
			s.size = s.scheme.Size()
			err := s.startAfresh(ctx)
			for status := eval.FiringLimit; err == nil && status != eval.Fixpoint; {
				var outcome Outcome
				if outcome, err = s.advance(ctx, Goal{Full: true}, 2*s.work()+s.costly()); err != nil {
					break
				}
				if status = outcome.Status; !offer(s.Analysis, status == eval.Fixpoint) {
					return
				}
				if status != eval.Fixpoint {
					err = s.followCalls()
				}
			}
			if v = s.variant; err != nil {
				yield(Stage{}, err)
				return
			}
		}
	}
}

// ProductiveStage returns the stage of the present facts, without the premises that
// produce nothing. The analysis must have facts.
func (a *Analysis) ProductiveStage(ctx context.Context) (Stage, error) {
	return a.stage(ctx, a.outcome.Status == eval.Fixpoint, derivation.Productive)
}

func (a *Analysis) stage(ctx context.Context, fixpoint bool, reach derivation.Reach) (Stage, error) {
	roots, complete := a.roots()
	if silent, ok := a.engine.Relation("typed").Find(a.ids[0], 0, types.Empty); ok {
		roots = append(roots, silent)
	}
	graph, err := a.source().Read(ctx, roots, reach)
	if err != nil {
		return Stage{}, err
	}
	stage := Stage{Growth: graph.Growth(), Roots: int32(len(roots))}
	if fixpoint {
		if stage.Counted = a.allLetters(); complete {
			stage.Counted &^= stage.Growth.Of(0).Duplicated
		}
	}
	stage.Exact = stage.Counted == a.allLetters()
	return stage, nil
}
