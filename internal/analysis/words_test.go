package analysis

import (
	"math/rand/v2"
	"strings"
	"testing"

	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/words"
)

// The steps that wait for a costly run are never reached by small schemes, so here they start at once.
func TestEachStepKeepsTheAnswerUnderAPattern(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 300 * *scale {
		config, rng := randomConfig(seed), rand.New(rand.NewPCG(uint64(seed), 16))
		config.Tree = false
		s := readRandom(t, schemetest.Random(rng, config), config)
		selection := words.Selection{Prefixes: seed%4 == 0, Within: schemetest.RandomPattern(rng, []string{"a", "b"}).Text}
		if seed%3 == 0 {
			selection.Within, selection.Outside = "", selection.Within
		}
		outcomes, err := selection.Compile()
		must(t, err)
		want := answer(t, New(Config{Outcomes: outcomes, Without: Calls | Forgetting}), s)
		if want == "" || want == "no maximum" {
			continue
		}
		for _, without := range []Steps{Forgetting, Calls} {
			eager := Config{Outcomes: outcomes, Without: without, Eager: true}
			a := New(eager)
			if got := answer(t, a, s); got != want && got != "" {
				t.Fatalf("seed %d, %s: %s without step %d, not %s\n%s", seed, selection, got, without, want, s)
			}
			if a.variant.flow == types.Calls {
				seen["filtered by contexts"]++
			}
			a = New(eager)
			a.Set(s)
			outcome, err := a.Decide(t.Context(), Goal{AnyOutcome: true})
			must(t, err)
			if none := strings.HasSuffix(want, "outcome false"); outcome.NoOutcome != none || (outcome.HasOutcome || outcome.Unbounded) == none {
				t.Fatalf("seed %d, %s: %+v without step %d, not %s\n%s", seed, selection, outcome, without, want, s)
			}
			if outcome.NoOutcome {
				seen["no outcome"]++
			}
		}
	}
	seen.Require(t, 15, "filtered by contexts", "no outcome")
}
