package analysis

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

func read(text string) *scheme.Scheme {
	s, err := scheme.Read(context.Background(), "test.inf", []byte(text), scheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func decide(a *Analysis, text string) Outcome {
	a.Set(read(text))
	outcome, err := a.Decide(context.Background(), Goal{Full: true})
	if err != nil {
		log.Fatal(err)
	}
	return outcome
}

func Example() {
	a := New(Config{Editable: true})
	fmt.Println(decide(a, "Grammar. S -> a (F e). F x -> b x (F x). End.").Max)
	fmt.Println(decide(a, "Grammar. S -> a (F e). F x -> b x (F (a x)). End.").Unbounded)
	// Output:
	// 1
	// true
}

func TestThePapersExample(t *testing.T) {
	a := New(Config{Without: Pruning})
	decide(a, `Grammar.
		S -> b (M a (a e)) (M Id (a e)).
		M y z -> y (y (a z)).
		Id x -> x.
	End.`)
	rule, _ := a.Scheme().Lookup("M")
	var got []string
	for _, typing := range a.Typings(rule) {
		got = append(got, a.Printer().Letters(typing.Own)+" "+a.Printer().Type(typing.Type, a.Scheme().RuleSort(rule)))
	}
	slices.Sort(got)
	want := []string{
		"pr (np, (pr, r) -> r) -> (pr, r) -> r",
		"pr (pr, (pr, r) -> r) -> (pr, r) -> r",
	}
	// 0-CFA cannot tell the two calls apart, so y may also be one of each.
	got = slices.DeleteFunc(got, func(typing string) bool { return strings.Contains(typing, "∧") })
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestBothDirectionsGiveTheSameFlows(t *testing.T) {
	for seed := range uint64(300) {
		text := schemetest.Random(rand.New(rand.NewPCG(seed, 5)), schemetest.Config{})
		var flows [2][]string
		for direction := range flows {
			a := New(Config{})
			a.reversals = direction
			a.Set(read(text))
			// 0-CFA is done within its first rounds, and the types may take long.
			if _, err := a.Decide(t.Context(), Goal{Full: true, MaxRounds: 12}); err != nil {
				t.Fatal(err)
			}
			for rule := range a.Scheme().Rules {
				for row := range a.Rows("flows", int32(rule)) {
					flows[direction] = append(flows[direction], fmt.Sprint(row))
				}
			}
			slices.Sort(flows[direction])
		}
		if !slices.Equal(flows[0], flows[1]) {
			t.Fatalf("forward %v, backward %v\n%s", flows[0], flows[1], text)
		}
	}
}

// Each chain makes one direction of 0-CFA quadratic.
func TestFactsGrowLinearlyOnChains(t *testing.T) {
	for name, rule := range map[string]string{
		"functions pile up": "F%[1]d f x -> b (F%[2]d f x) (F%[2]d (G%[1]d f) x). G%[1]d f x -> x.\n",
		"uses pile up":      "F%[1]d f x -> f (F%[2]d f x).\n",
	} {
		facts := func(n int) int64 {
			var text strings.Builder
			text.WriteString("Grammar. S -> F0 a e.\n")
			for i := range n {
				fmt.Fprintf(&text, rule, i, i+1)
			}
			fmt.Fprintf(&text, "F%d f x -> f x. End.", n)
			a := New(Config{})
			decide(a, text.String())
			return a.Stats().Facts
		}
		if small, large := facts(1000), facts(4000); large > 5*small {
			t.Errorf("%s: %d facts for 1,000 rules and %d for 4,000", name, small, large)
		}
	}
}

func TestHugeMaximum(t *testing.T) {
	var text strings.Builder
	text.WriteString("Grammar.\n")
	for i := range 100 {
		fmt.Fprintf(&text, "F%d -> t F%d F%d.\n", i, i+1, i+1)
	}
	if got := decide(New(Config{}), text.String()+"F100 -> a e. End.").Max; got.String() != "1267650600228229401496703205376" {
		t.Errorf("got %v, want 2^100", got)
	}
}
