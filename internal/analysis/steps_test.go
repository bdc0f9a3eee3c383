package analysis

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

var scale = flag.Int("scale", 1, "multiplies the number of random schemes")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func randomConfig(seed int) schemetest.Config {
	return schemetest.Config{
		Rules: 4 + seed%5, Order: 2 + seed%3, Tree: seed%4 == 1, Safe: seed%3 == 0,
		NonRecursive: seed%7 == 0, Funs: seed%5 == 0, HorSat: seed%11 < 6,
	}
}

func readRandom(t *testing.T, text string, config schemetest.Config) *scheme.Scheme {
	t.Helper()
	var options scheme.Options
	if config.HorSat {
		options.Count, options.Tree = config.LetterNames(), []string{"t"}
	}
	s, err := scheme.Read(t.Context(), "random", []byte(text), options)
	must(t, err)
	return s
}

var errTooHard = errors.New("too hard")

// answer decides a scheme with its maximum. It returns "" for the rare random scheme
// whose types explode, by a count of pauses so that a slow machine changes nothing.
func answer(t *testing.T, a *Analysis, s *scheme.Scheme) string {
	t.Helper()
	pauses := 0
	a.Set(s)
	outcome, err := a.Decide(t.Context(), Goal{Max: true, Pause: func() error {
		if pauses++; pauses > 60 {
			return errTooHard
		}
		return nil
	}})
	switch {
	case errors.Is(err, errTooHard):
		return ""
	case err != nil:
		t.Fatalf("%v\n%s", err, s)
	case outcome.Unbounded:
		return "unbounded"
	case outcome.Bound == NotShown || outcome.Max == nil:
		return "no maximum"
	}
	return fmt.Sprint("max ", outcome.Max, ", outcome ", !outcome.NoOutcome)
}

func TestEachStepKeepsTheAnswer(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 400 * *scale {
		config := randomConfig(seed)
		s := readRandom(t, schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 12)), config), config)
		plain := New(Config{Without: Calls | Forgetting | NewFirst})
		want := answer(t, plain, s)
		if want == "" {
			continue
		}
		truth := schemetest.Unfold(s, 500)
		if want == "no maximum" || truth.Pumped != 0 && want != "unbounded" ||
			truth.Complete && want != fmt.Sprint("max ", truth.Max[0], ", outcome ", truth.Finite) {
			t.Fatalf("seed %d: %s, but unfolding gives %+v\n%s", seed, want, truth, s)
		}
		if truth.Complete && plain.variant.doublings > 0 {
			seen["more copies, and confirmed"]++
		}
		for name, config := range map[string]Config{
			"new first":  {Without: Calls | Forgetting},
			"calls":      {Without: Forgetting, Eager: true},
			"forgetting": {Without: Calls, Eager: true},
			"unpruned":   {Without: Linear | Subsumption | Compatible, Eager: true},
			"one copy":   {Without: Copies},
		} {
			a := New(config)
			got := answer(t, a, s)
			if got != want && got != "" && (name != "one copy" || got != "no maximum" || want == "unbounded") {
				t.Fatalf("seed %d: %s gives %s, not %s\n%s", seed, name, got, want, s)
			}
			if a.variant.flow == types.Calls {
				seen["filtered by contexts"]++
			}
		}
	}
	seen.Require(t, 15, "more copies, and confirmed", "filtered by contexts")
}

// fixpoint runs one variant of the clauses, whatever a search would choose.
func fixpoint(t *testing.T, s *scheme.Scheme, v variant) (Outcome, bool) {
	t.Helper()
	a := &Analysis{scheme: s, variant: v}
	must(t, a.startAfresh(t.Context()))
	outcome, err := a.advance(t.Context(), Goal{}, 50_000)
	must(t, err)
	return outcome, outcome.Unbounded || outcome.Status == eval.Fixpoint
}

func TestVariantsAgreeOrBoundFromAbove(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 1000 * *scale {
		config := randomConfig(seed)
		s := readRandom(t, schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 13)), config), config)
		want, ok := fixpoint(t, s, variant{})
		if !ok {
			continue
		}
		for _, flow := range []types.Flow{types.Backward, types.Graph, types.Calls} {
			got, ok := fixpoint(t, s, variant{flow: flow})
			if ok && (got.Unbounded != want.Unbounded || fmt.Sprint(got.Max, got.NoOutcome) != fmt.Sprint(want.Max, want.NoOutcome)) {
				t.Fatalf("seed %d: flow analysis %d gives %+v, not %+v\n%s", seed, flow, got, want, s)
			}
		}
		for _, forget := range forgettings {
			upper, ok := fixpoint(t, s, variant{forget: forget})
			switch {
			case !ok || upper.Max == nil:
			case want.Unbounded || upper.Max.Cmp(want.AtLeast) < 0 || upper.NoOutcome && !want.NoOutcome:
				t.Fatalf("seed %d: forgetting %d gives %+v, which is no bound on %+v\n%s", seed, forget, upper, want, s)
			case upper.Max.Cmp(want.AtLeast) > 0:
				seen["a loose bound"]++
			default:
				seen["a tight bound"]++
			}
		}
	}
	seen.Require(t, 2, "a loose bound", "a tight bound")
}

// reopened returns a new analysis with the facts of a, by way of a store.
func reopened(t *testing.T, store *persist.Store, a *Analysis) *Analysis {
	t.Helper()
	snapshot, _ := a.Snapshot()
	must(t, store.Save(persist.Entry{Key: "facts"}, snapshot))
	snapshot, err := store.Load("facts")
	must(t, err)
	must(t, snapshot.KeepInMemory())
	b := New(a.config)
	b.Set(a.scheme)
	must(t, b.Restore(snapshot))
	return b
}

func TestStepsHoldUnderEditsAndStores(t *testing.T) {
	t.Parallel()
	store, err := persist.Open(t.Context(), filepath.Join(t.TempDir(), "store"), persist.Options{Create: true})
	must(t, err)
	defer func() { must(t, store.Close()) }()
	seen := schemetest.Tally{}
	for seed := range 150 * *scale {
		rng, config := rand.New(rand.NewPCG(uint64(seed), 14)), randomConfig(seed)
		config.Order, config.HorSat = min(config.Order, 3), false
		text, a := schemetest.Random(rng, config), New(Config{Editable: true, Eager: true})
		if seed%3 == 0 {
			a.Set(readRandom(t, text, config))
			a.config.Without, a.variant.flow = Calls, types.Graph
			must(t, a.startAfresh(t.Context()))
		}
		for step := range 8 {
			s := readRandom(t, text, config)
			want, got := answer(t, New(Config{}), s), answer(t, a, s)
			if want == "" || got == "" {
				break
			} else if got != want {
				t.Fatalf("seed %d step %d: resumed %s, cold %s\n%s", seed, step, got, want, text)
			}
			if a.resumed {
				seen[fmt.Sprint("resumed with flow analysis ", a.variant.flow)]++
				seen[fmt.Sprint("resumed with more copies: ", a.variant.doublings > 0)]++
			}
			if a.variant != (variant{}) && a.HasFacts() && seed < 150 && rng.IntN(12) == 0 {
				a = reopened(t, store, a)
				seen["reopened"]++
			}
			text = schemetest.RandomEdit(rng, text, config)
		}
	}
	seen.Require(t, 10, "resumed with flow analysis 2", "resumed with flow analysis 3", "resumed with more copies: true", "reopened")
}

// booleans passes n free Booleans to rules that test each in turn, and then ends with last.
func booleans(n int, last string) string {
	var text strings.Builder
	params := func(from, to int) (names string) {
		for i := from; i < to; i++ {
			names += fmt.Sprint(" x", i)
		}
		return names
	}
	text.WriteString("Grammar.\n")
	for i := range n {
		fmt.Fprintf(&text, "P%d%s -> b (P%d%[2]s True) (P%[3]d%[2]s False).\n", i, params(0, i), i+1)
		fmt.Fprintf(&text, "T%d%s -> x%[1]d (T%[3]d%[4]s) (T%[3]d%[4]s).\n", i, params(i, n), i+1, params(i+1, n))
	}
	fmt.Fprintf(&text, "P%d%s -> T0%[2]s.\nT%[1]d -> %[3]s.\nTrue x y -> x.\nFalse x y -> y.\nEnd.", n, params(0, n), last)
	return text.String()
}

func TestForgettingDecidesManyFreeBooleans(t *testing.T) {
	a := New(Config{Eager: true})
	a.Set(read(booleans(30, "b P0 (a e)")))
	outcome, err := a.Decide(t.Context(), Goal{})
	if err != nil || outcome.Bound != Approximation || outcome.Max == nil || outcome.Max.Int64() != 1 {
		t.Errorf("got %+v, %v", outcome, err)
	}
}

// An edit that changes no context must not cost the rules that it does not touch.
func TestEditsWithContextsStayLocal(t *testing.T) {
	family := func(last string) string {
		text := "Grammar. S -> F0 True False e.\n"
		for i := range 300 {
			text += fmt.Sprintf("F%d p q x -> p (F%d q p x) (q x (F%[2]d q p x)).\n", i, i+1)
		}
		return text + "F300 p q x -> b (a x) " + last + ". True x y -> x. False x y -> y. End."
	}
	a := New(Config{Editable: true, Eager: true})
	decide(a, family("x"))
	outcome := decide(a, family("(b x x)"))
	if stats := a.Stats(); a.variant.flow != types.Calls || stats.Derived > stats.Facts/20 || outcome.Max == nil {
		t.Errorf("%+v with %+v gives %+v", a.variant, stats, outcome)
	}
}

func TestTowerKeepsItsLowerBound(t *testing.T) {
	text := "Grammar. S -> F0 a e.\n"
	for i := range 40 {
		text += fmt.Sprintf("F%d f x -> F%d (F%[2]d f) x.\n", i, i+1)
	}
	a := New(Config{})
	a.Set(read(text + "F40 f x -> f (f x). End."))
	for _, goal := range []Goal{{}, {Full: true}, {AtMost: big.NewInt(1_000_000)}} {
		outcome, err := a.Decide(t.Context(), goal)
		if err != nil || outcome.Max != nil || outcome.AtLeast.Cmp(big.NewInt(1<<40)) < 0 {
			t.Errorf("%+v gives %+v, %v", goal, outcome, err)
		}
	}
}
