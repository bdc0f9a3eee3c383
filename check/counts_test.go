package check_test

import (
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

// The benchmark suite "random" runs 100,000 of these, and times them.
func TestRandomSchemesGetAVerdictAndAMaximum(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 2000 {
		text, read := schemetest.Sample(seed)
		result := run(t, text, check.Options{Count: read.Count, Tree: read.Tree, Max: true})
		if result.Verdict == check.Unknown || result.Verdict == check.Bounded && result.Max == "" {
			t.Fatalf("seed %d gives %+v\n%s", seed, result, text)
		}
		if seen[string(result.Reason)]++; result.Verdict == check.Bounded && len(result.Max) > 1 {
			seen["a maximum of 10 or more"]++
		}
	}
	seen.Require(t, 10, "productive-cycle", "safe", "no-duplication", "non-recursive", "a maximum of 10 or more")
}

func TestMaximumBeyondAnyListOfCopies(t *testing.T) {
	// Each line squares the count of the one below.
	const text = `Grammar.
		S -> F0 a e.
		F0 f -> F1 (F1 f).
		F1 f -> F2 (F2 f).
		F2 f -> F3 (F3 f).
		F3 f -> Thrice (Thrice f).
		Thrice f x -> f (f (f x)).
	End.`
	if result := run(t, text, check.Options{Max: true}); result.Max != "43046721" || result.MaxAtLeast != "" {
		t.Errorf("got %+v, want 3^16", result)
	}
}
