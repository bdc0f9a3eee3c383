package query

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// positive returns the letters whose value in a proof is above zero.
func positive(made *proof) (letters scheme.Letters) {
	for i, v := range made.value {
		if v.Sign() > 0 {
			letters |= 1 << i
		}
	}
	return letters
}

// leadsTo reports whether a proof assumes the sought typing, with no typing in between.
func leadsTo(g *derivation.Graph, made *proof, typing int32) bool {
	for _, premise := range made.premises {
		switch {
		case premise == nil:
		case premise.sought:
			return premise.judgment == typing
		case g.Judgments[premise.judgment].Kind != derivation.Typing && leadsTo(g, premise, typing):
			return true
		}
	}
	return false
}

func TestProofsExistAndHaveTheirFlags(t *testing.T) {
	edges := 0
	eachRandom(t, 300, func(f *Facts, text string) {
		g, err := f.analysis.Derivations(t.Context(), 0, f.typings(0), derivation.Everything)
		if err != nil {
			t.Fatal(err)
		}
		p, err := prove(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		for i, j := range g.Judgments {
			if p.best[i] == nil || positive(p.best[i]) != j.Own {
				t.Fatalf("%+v has the proof %+v\n%s", j, p.best[i], text)
			}
			if j.Kind != derivation.Typing {
				continue
			}
			unfold(p.best[i], 3, proofPrinter{&f.notation, g}.expand, nil)
			for _, e := range g.Edges(int32(i)) {
				edges++
				made := p.through(int32(i), e.To)
				grows := made.total().Cmp(p.best[e.To].total()) > 0
				if positive(made) != j.Own || !leadsTo(g, made, e.To) || grows != (e.Productive != 0) {
					t.Fatalf("the edge %+v from %+v has the proof %+v\n%s", e, j, made, text)
				}
			}
		}
	})
	if edges < 500 {
		t.Errorf("only %d edges were tried", edges)
	}
}

func explain(t *testing.T, f *Facts, fact string, depth int) *Step {
	t.Helper()
	goal, err := new(Rules).Prepare("test", fact)
	if err != nil {
		t.Fatal(err)
	}
	x, err := goal.Explain(t.Context(), f, Extent{Depth: depth})
	if err != nil {
		t.Fatal(err)
	}
	return x.Trees[0].Root
}

func TestValueIsTheLargestCountWithoutDuplication(t *testing.T) {
	compared := 0
	eachRandom(t, 400, func(f *Facts, text string) {
		if largest := f.analysis.Outcome().Max; largest == nil || largest.Sign() == 0 {
			return
		}
		if unfolded := schemetest.Unfold(f.scheme, 2000); unfolded.Complete {
			compared++
			root := explain(t, f, fmt.Sprintf(`typed(%q, "pr", _)`, f.name(0)), 0)
			if root.Value != fmt.Sprint(unfolded.Max[0]) {
				t.Fatalf("got %+v, but the largest count is %d\n%s", root, unfolded.Max[0], text)
			}
		}
	})
	if compared < 50 {
		t.Errorf("only %d schemes were compared", compared)
	}
}

func TestHugeValuesAndTrees(t *testing.T) {
	const levels = 100
	text := "Grammar. S -> D0 e.\n"
	for i := range levels {
		text += fmt.Sprintf("D%d x -> D%d (D%[2]d x).\n", i, i+1)
	}
	f := factsOf(t, text+fmt.Sprintf("D%d x -> a x. End.", levels))
	tree := explain(t, f, `typed("S", _, _)`, 1<<30)
	if want := new(big.Int).Lsh(big.NewInt(1), levels).String(); tree.Value != want {
		t.Errorf("got the value %s, want %s", tree.Value, want)
	}
	steps, repeated := []*Step{tree}, false
	for i := 0; i < len(steps); i++ {
		steps, repeated = append(steps, steps[i].Premises...), repeated || steps[i].Repeated
	}
	if len(steps) > 10*levels || !repeated {
		t.Errorf("shared subtrees were unfolded again, in %d steps", len(steps))
	}
}

func TestHugeValuesAreRounded(t *testing.T) {
	huge, _ := new(big.Int).SetString("31415926"+strings.Repeat("0", 5000), 10)
	if got := decimal(huge); got != "about 3.1416e5007" {
		t.Errorf("got %s", got)
	}
}

// What a tree shows has to add up, or its reader is misled.
func TestShownValuesAddUp(t *testing.T) {
	copied := 0
	var visit func(step *Step, text string)
	visit = func(step *Step, text string) {
		sum := new(big.Int)
		if step.Counts != "" {
			sum.SetInt64(1)
		}
		for _, premise := range step.Premises {
			value, _ := new(big.Int).SetString(premise.Value, 10)
			sum.Add(sum, value.Mul(value, big.NewInt(premise.Uses)))
			copied += int(min(premise.Uses-1, 1))
			visit(premise, text)
		}
		if !step.Cut && !step.Repeated && (sum.String() == step.Value) != (step.Duplicates == nil) {
			t.Fatalf("the premises of %+v come to %s\n%s", step, sum, text)
		}
	}
	eachRandom(t, 300, func(f *Facts, text string) {
		for rule := range f.allRules {
			if len(f.scheme.Letters) == 1 && len(f.typings(rule)) > 0 {
				visit(explain(t, f, fmt.Sprintf("typed(%q, _, _)", f.name(rule)), 10), text)
			}
		}
	})
	if copied == 0 {
		t.Error("no premise was used more than once")
	}
}
