package check_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

// countingAutomaton counts the letters a and c along each branch, up to as many as are
// wanted, and has no transition for the leaf once both counts are reached.
func countingAutomaton(wantA, wantC int) string {
	var text strings.Builder
	state := func(a, c int) string { return fmt.Sprintf("q%dx%d", min(a, wantA), min(c, wantC)) }
	for a := range wantA + 1 {
		for c := range wantC + 1 {
			fmt.Fprintf(&text, "%s a -> %s.\n%[1]s c -> %[3]s.\n%[1]s b -> %[1]s %[1]s.\n", state(a, c), state(a+1, c), state(a, c+1))
			if a < wantA || c < wantC {
				fmt.Fprintf(&text, "%s e -> .\n", state(a, c))
			}
		}
	}
	return text.String()
}

// horSatFinds asks HorSat2 whether some finite outcome has so many a and c. known is
// false if it gave no answer in time.
func horSatFinds(t *testing.T, text string, wantA, wantC int) (found, known bool) {
	t.Helper()
	rules, _, _ := strings.Cut(strings.TrimPrefix(text, "Grammar.\n"), "End.")
	path := filepath.Join(t.TempDir(), "count.hrs")
	must(t, os.WriteFile(path, []byte("%BEGING\n"+rules+"%ENDG\n%BEGINA\n"+countingAutomaton(wantA, wantC)+"%ENDA\n"), 0o666))
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	out, _ := exec.CommandContext(ctx, os.Getenv("HORSAT2"), "-noce", path).CombinedOutput()
	found = strings.Contains(string(out), "is NOT satisfied")
	return found, found || strings.Contains(string(out), "is satisfied")
}

func TestHorSat2ConfirmsCounts(t *testing.T) {
	if os.Getenv("HORSAT2") == "" {
		t.Skip("skipped: HORSAT2 does not name the program")
	}
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 1200 * *scale {
		config := randomConfig(seed, 1+seed%2)
		config.Tree, config.Funs = false, false
		text := schemetest.Random(seeded(seed), config)
		// expect fails the test if HorSat2 gives the other answer, and counts its answers.
		expect := func(kind string, wantA, wantC int, want bool) {
			found, known := horSatFinds(t, text, wantA, wantC)
			if known && found != want {
				t.Fatalf("seed %d: we say %s, but an outcome with %d a and %d c: %t\n%s", seed, kind, wantA, wantC, found, text)
			} else if !known {
				kind = "no answer"
			}
			seen[kind]++
		}
		if config.Letters == 1 {
			result := run(t, text, check.Options{Max: true, Timeout: tooHard})
			if most, err := strconv.Atoi(result.Max); err == nil && most > 0 && most < 40 {
				expect("the maximum", most, 0, true)
				expect("the maximum", most+1, 0, false)
				if run(t, text, check.Options{Exact: true, Timeout: tooHard}).Max == "" {
					seen["beyond the paper's system"]++
				}
			}
			continue
		}
		switch result := run(t, text, check.Options{Each: config.LetterNames(), Timeout: tooHard}); {
		case result.Verdict == check.Unbounded:
			expect("unbounded together", 4, 4, true)
		case result.Verdict == check.Bounded && len(result.Together) > 0:
			// Some number is out of reach for both at once. Which, the verdict does not say.
			if !slices.ContainsFunc([]int{1, 2, 4, 8}, func(n int) bool { found, known := horSatFinds(t, text, n, n); return known && !found }) {
				expect("bounded together", 24, 24, false)
			} else {
				seen["bounded together"]++
			}
		}
	}
	seen.Require(t, 10, "the maximum", "beyond the paper's system", "unbounded together", "bounded together")
	if seen["no answer"] > 10**scale {
		t.Error("HorSat2 too often gave no answer")
	}
}
