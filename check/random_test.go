package check_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

var scale = flag.Int("scale", 1, "multiplies the number of random schemes")

// tooHard leaves out the rare random scheme whose types explode. Most need
// under a millisecond.
const tooHard = 300 * time.Millisecond

func randomConfig(seed int, letters int) schemetest.Config {
	return schemetest.Config{
		Rules: 4 + seed%5, Order: 2 + seed%3, Letters: letters, Tree: seed%4 == 1,
		Safe: seed%3 == 0, NonRecursive: seed%7 == 0, Funs: seed%5 == 0,
	}
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func run(t *testing.T, text string, options check.Options) *check.Result {
	t.Helper()
	result, err := check.Source(context.Background(), "random.inf", []byte(text), options)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return result
}

// contradict reports whether two results cannot both be right. One side may
// know less, for lack of copies or of budget.
func contradict(a, b *check.Result) bool {
	return (a.Verdict == check.Unbounded) != (b.Verdict == check.Unbounded) ||
		a.Max != "" && b.Max != "" && a.Max != b.Max || fmt.Sprint(a.Together) != fmt.Sprint(b.Together)
}

func TestDefaultAgreesWithExact(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 1500 * *scale {
		config := randomConfig(seed, 1+seed%11/8+seed%11/10)
		text := schemetest.Random(seeded(seed), config)
		var each []string
		if config.Letters > 1 {
			each = config.LetterNames()
		}
		exact := run(t, text, check.Options{Each: each, Exact: true, Full: true, Timeout: tooHard})
		if exact.Reason == check.Timeout {
			seen["too hard"]++
			continue
		}
		pruned := run(t, text, check.Options{Each: each, Full: seed%2 == 0 || exact.Reason == check.NonRecursive})
		if contradict(exact, pruned) {
			t.Fatalf("seed %d: exact gives %+v, default %+v\n%s", seed, exact, pruned, text)
		}
		seen[string(pruned.Reason)]++
		if exact.Verdict == check.Bounded && pruned.Verdict != check.Bounded || exact.Max != "" && pruned.Max == "" {
			seen["known to the paper's system only"]++
		}
	}
	seen.Require(t, 10, "productive-cycle", "safe", "no-duplication", "non-recursive")
	if seen["known to the paper's system only"] > 0 || seen["too hard"] > 100**scale {
		t.Error("too many cases were not compared in full")
	}
}

func TestAgreesWithUnfolding(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 1500 * *scale {
		config := randomConfig(seed, 1)
		var options check.Options
		if config.HorSat = seed%6 == 5; config.HorSat {
			config.Tree, options.Count = false, config.LetterNames()
		}
		text := schemetest.Random(seeded(-seed), config)
		s, err := scheme.Read(t.Context(), "random.inf", []byte(text), scheme.Options{Count: options.Count})
		if err != nil {
			continue // the letter does not occur
		}
		options.Full = !s.Recursive
		result, truth := run(t, text, options), schemetest.Unfold(s, 1500)
		var found int64
		if _, err := fmt.Sscan(result.Max, &found); err == nil && (found < truth.Max[0] || truth.Complete && found != truth.Max[0]) ||
			truth.Complete && result.Verdict == check.Unbounded || truth.Pumped != 0 && result.Verdict == check.Bounded {
			t.Fatalf("seed %d: got %+v, but unfolding gives %+v\n%s", seed, result, truth, text)
		}
		if truth.Complete && found > 1 {
			seen["an exact max above 1"]++
		}
		if truth.Pumped != 0 {
			seen["pumped"]++
		}
	}
	seen.Require(t, 50, "an exact max above 1", "pumped")
}

func TestLettersTogether(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 600 * *scale {
		config := randomConfig(seed, 2+seed%2)
		text, letters := schemetest.Random(seeded(seed), config), config.LetterNames()
		all := run(t, text, check.Options{Each: letters, Timeout: tooHard})
		if seen[fmt.Sprint(all.Verdict, len(all.Together))]++; all.Reason == check.Timeout {
			continue
		}
		for mask := 1; mask < 1<<len(letters)-1; mask++ {
			var subset []string
			for i, letter := range letters {
				if mask&(1<<i) != 0 {
					subset = append(subset, letter)
				}
			}
			part := run(t, text, check.Options{Each: subset, Timeout: tooHard})
			if part.Reason == check.Timeout {
				continue
			}
			implied := all.Verdict == check.Unbounded || slices.ContainsFunc(all.Together, func(set []string) bool {
				return !slices.ContainsFunc(subset, func(letter string) bool { return !slices.Contains(set, letter) })
			})
			if got := part.Verdict == check.Unbounded; got != implied && (implied || !all.TogetherPartial) {
				t.Fatalf("seed %d: %v is %s, but all letters give %+v\n%s", seed, subset, part.Verdict, all, text)
			}
			if len(subset) > 1 {
				continue
			}
			if counted := run(t, text, check.Options{Count: subset}); counted.Reason != part.Reason || counted.Max != part.Max {
				t.Fatalf("seed %d: %v: Count gives %+v, Each %+v\n%s", seed, subset, counted, part, text)
			}
		}
	}
	seen.Require(t, 5, "unbounded0", "bounded0", "bounded1")
}
