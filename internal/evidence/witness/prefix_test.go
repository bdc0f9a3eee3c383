package witness_test

import (
	"errors"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

func TestPrefixesOfTrees(t *testing.T) {
	exact, pumped := 0, 0
	for seed := range 600 * *scale {
		config := schemetest.Config{Rules: 4 + seed%5, Order: 2 + seed%2, Tree: true, NonRecursive: seed%4 == 0}
		text := schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 16)), config)
		a := ask(t, text, check.Options{Prefixes: true, Max: true, Exact: seed%7 == 0, Timeout: tooHard})
		truth, wanted := schemetest.UnfoldPrefixes(a.scheme, 2000), check.WitnessOptions{Max: true}
		most, err := strconv.ParseInt(a.result.Max, 10, 64)
		switch {
		case a.result.Verdict == check.Unbounded && !truth.Complete:
			pumped, wanted = pumped+1, check.WitnessOptions{AtLeast: 5}
		case a.result.Verdict != check.Unbounded && err != nil:
			continue
		case err != nil || truth.Pumped != 0 || most < truth.Max[0] || truth.Complete && most != truth.Max[0]:
			t.Fatalf("seed %d: got %+v, but unfolding gives %+v\n%s", seed, a.result, truth, text)
		case truth.Complete && most > 1:
			exact++
		}
		wanted.MaxSteps = 100_000
		if _, err := a.counts(t.Context(), wanted); err != nil && !errors.Is(err, check.ErrStopped) && !errors.Is(err, check.ErrStepLimit) {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
	}
	if t.Logf("%d exact maxima above 1, %d unbounded", exact, pumped); exact < 30 || pumped < 30 {
		t.Error("too few answers")
	}
}

func TestAPrefixShowsWhereItStops(t *testing.T) {
	for rules, want := range map[string]string{
		"S -> S.":                              "...",
		"S -> a (a Spin).":                     "a a ...",
		"S -> t Spin (t (a Spin) Spin).":       "t (...) (t (a ...) (...))",
		"S -> three (a Spin) Spin (a (a e)).":  "three (a ...) (...) (a a ...)",
		"S -> three Spin Spin (b Spin (a e)).": "three (...) (...) (b/2 a ...)",
	} {
		a := ask(t, "Grammar. "+rules+" Spin -> Spin. End. Terminals. three -> 3 *. End.", check.Options{Prefixes: true})
		w, err := a.session.Witness(t.Context(), check.WitnessOptions{Max: true})
		var text strings.Builder
		if err != nil || w.WriteText(&text) != nil || !strings.HasSuffix(text.String(), "\n  "+want+"\n") {
			t.Errorf("%s gives %q, %v; want %s", rules, &text, err, want)
		}
	}
}
