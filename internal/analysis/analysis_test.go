package analysis

import (
	"context"
	"fmt"
	"log"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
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

func TestFlowAnalysesAgree(t *testing.T) {
	equal := 0
	for seed := range uint64(300) {
		s := read(schemetest.Random(rand.New(rand.NewPCG(seed, 5)), schemetest.Config{}))
		flows := func(flow types.Flow, closure string) map[string]bool {
			a := &Analysis{scheme: s, variant: variant{flow: flow}}
			must(t, a.startAfresh(t.Context()))
			for _, relation := range []string{"flows", closure} {
				_, err := a.engine.Run(t.Context(), eval.Limits{Through: a.engine.Relation(relation)})
				must(t, err)
			}
			found := map[string]bool{}
			for rule := range int32(len(s.Rules)) {
				for f := range a.Flows(rule) {
					found[fmt.Sprint(rule, f)] = true
				}
			}
			return found
		}
		forward, graph := flows(types.Forward, "holds"), flows(types.Graph, "link")
		if !maps.Equal(forward, flows(types.Backward, "applies")) {
			t.Fatalf("seed %d: the two directions differ\n%s", seed, s)
		}
		for f := range forward {
			if !graph[f] {
				t.Fatalf("seed %d: the graph lacks the flow %s\n%s", seed, f, s)
			}
		}
		if len(forward) == len(graph) {
			equal++
		}
	}
	if equal < 290 {
		t.Errorf("the graph had no more flows than 0-CFA in only %d cases", equal)
	}
}

// The first and the last make 0-CFA quadratic, and the second would if it ran backward.
func TestFactsGrowLinearlyOnChains(t *testing.T) {
	for name, rule := range map[string]string{
		"functions pile up": "F%[1]d f x -> b (F%[2]d f x) (F%[2]d (G%[1]d f) x). G%[1]d f x -> x.\n",
		"uses pile up":      "F%[1]d f x -> f (F%[2]d f x).\n",
		"shared code":       "F%[1]d f x -> b (F%[2]d f x) (Bind (Open%[1]d f) Use%[1]d x). Open%[1]d f k -> k f. Use%[1]d h k -> h k.\n",
	} {
		facts := func(n int) int64 {
			var text strings.Builder
			text.WriteString("Grammar. S -> F0 a e.\n")
			for i := range n {
				fmt.Fprintf(&text, rule, i, i+1)
			}
			fmt.Fprintf(&text, "F%d f x -> f x. Bind m f k -> m (Then f k). Then f k h -> f h k. End.", n)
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
