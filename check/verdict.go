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
	result := &Result{Safe: len(s.Unsafe) == 0, Order: s.Order, Rules: s.Written}
	if len(options.Each) > 0 {
		result.Letters = s.Letters
	}
	if !result.Safe {
		u := s.Unsafe[0]
		result.UnsafeTerm = &UnsafeTerm{
			Rule: s.Rules[u.Rule].Name, Term: s.TermText(u.Rule, u.Node), Variable: s.ParamName(u.Rule, u.Param),
			Line: int(u.Pos.Line), Column: int(u.Pos.Column),
		}
	}
	return result
}

// conclude gives the verdict. A productive cycle proves "unbounded" at any
// time. Its absence proves "bounded" only at the fixpoint, and only for a reason.
func conclude(ctx context.Context, result *Result, s *scheme.Scheme, outcome analysis.Outcome, options Options) {
	verdict, reason := Bounded, Reason("")
	switch {
	case outcome.Unbounded:
		verdict, reason = Unbounded, ProductiveCycle
	case outcome.Status == eval.RoundLimit:
		verdict, reason = Unknown, RoundLimit
	case outcome.Status != eval.Fixpoint:
		verdict, reason = Unknown, reasonOf(ctx)
	case !s.Recursive:
		reason = NonRecursive
	case result.Safe:
		reason = Safe
	case !outcome.Duplicates:
		reason = NoDuplication
	case options.AssumeSafe:
		reason = AssumedSafe
	default:
		verdict, reason = Unknown, Unsafe
	}
	result.Verdict, result.Reason = verdict, reason
	if outcome.Max != nil {
		result.Max = outcome.Max.String()
	}
	if len(options.Each) > 0 && outcome.Status == eval.Fixpoint && !outcome.Unbounded {
		for _, set := range outcome.Together {
			result.Together = append(result.Together, types.Names(s, set))
		}
		result.TogetherPartial = s.Recursive && !result.Safe && outcome.AnyDuplicates
	}
}
