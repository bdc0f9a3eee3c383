package check

import (
	"context"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// describe returns the part of a result that needs no facts.
func describe(s *scheme.Scheme, options Options) *Result {
	result := &Result{Safe: s.Safe(), Order: s.Order, Rules: s.Written, Outcomes: options.selection().String()}
	if len(options.Each) > 0 {
		result.Letters = s.Letters
	}
	for u := range s.UnsafeTerms() {
		result.UnsafeTerm = &UnsafeTerm{
			Rule: s.Rule(u.Rule).Name, Term: s.TermText(u.Rule, u.Node), Variable: s.ParamName(u.Rule, u.Param),
			Line: int(u.Pos.Line), Column: int(u.Pos.Column),
		}
		break
	}
	return result
}

var boundReasons = map[analysis.Bound]Reason{
	analysis.NonRecursive: NonRecursive, analysis.Safe: Safe, analysis.NoDuplication: NoDuplication,
	analysis.Approximation: Approximation,
}

// verdictOf gives the verdict. A productive cycle proves "unbounded" at any time.
// Its absence proves "bounded" only at a fixpoint, and only for a reason.
func verdictOf(ctx context.Context, outcome analysis.Outcome, options Options) (Verdict, Reason) {
	fixpoint := outcome.Status == eval.Fixpoint
	switch {
	case outcome.Unbounded:
		return Unbounded, ProductiveCycle
	case outcome.Bound != analysis.NotShown && (fixpoint || !options.Full):
		return Bounded, boundReasons[outcome.Bound]
	case fixpoint && options.AssumeSafe:
		return Bounded, AssumedSafe
	case outcome.Status == eval.RoundLimit:
		return Unknown, RoundLimit
	case outcome.Cancelled:
		return Unknown, reasonOf(ctx)
	}
	return Unknown, Unsafe
}

// conclude adds to a result all that an outcome shows.
func conclude(ctx context.Context, result *Result, s *scheme.Scheme, outcome analysis.Outcome, options Options) {
	result.Verdict, result.Reason = verdictOf(ctx, outcome, options)
	switch {
	case result.Verdict != Bounded:
	case outcome.Max != nil:
		result.Max = outcome.Max.String()
	case outcome.AtLeast != nil:
		result.MaxAtLeast = outcome.AtLeast.String()
	}
	if outcome.NoOutcome {
		result.FiniteOutcome = new(false)
	}
	if options.AtMost != nil {
		result.Exceeds = outcome.Exceeds(options.AtMost)
	}
	if len(options.Each) > 0 && !outcome.Unbounded && (outcome.Status == eval.Fixpoint || result.Verdict == Bounded) {
		for _, set := range outcome.Together {
			result.Together = append(result.Together, types.Names(s, set))
		}
		result.TogetherPartial = s.Recursive && !outcome.AllTogether && len(s.Letters) > 1
	}
}
