package evidence_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

func ExampleFind() {
	const text = `Grammar.
		S -> Grow a.
		Grow f -> b (f e) (Grow (Twice f)).
		Twice f x -> f (f x).
		End.`
	ctx := context.Background()
	s, err := scheme.Read(ctx, "doubling.inf", []byte(text), scheme.Options{})
	if err != nil {
		panic(err)
	}
	a := analysis.New(analysis.Config{})
	a.Set(s)
	outcome, err := a.Decide(ctx, analysis.Goal{})
	if err != nil {
		panic(err)
	}
	proof, err := evidence.Find(outcome.Growth, outcome.Root)
	if err != nil {
		panic(err)
	}
	fmt.Println(strings.Join(proof.Explain(), "\n"))
	// Output:
	// Path:   S (line 2) -> Grow (line 3)
	// Cycle:  Grow (line 3) -> Grow
	// Growth: each round duplicates f, which produces a: "f (f x)" in Twice (line 4).
}

// certified fails unless a scheme is unbounded, explained, and has a valid certificate.
func certified(t *testing.T, text string, options check.Options) *check.Result {
	t.Helper()
	options.Certificate = true
	result, err := check.Source(t.Context(), "test", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := check.Verify(t.Context(), "test", []byte(text), result.Certificate, options); err != nil || len(result.Explanation) < 3 {
		t.Fatalf("%s, explained by %q: %v", result.Verdict, result.Explanation, err)
	}
	return result
}

func TestExplanations(t *testing.T) {
	for _, c := range []struct{ name, rules, each, want string }{
		{"at the start", "S -> b e (a S).", "", `
			Path:   S (line 1)
			Cycle:  S (line 1) -> S
			Growth: each round emits a, in S (line 1).`},
		{"beside the cycle", "S -> F.\nF -> b e G.\nG -> H F.\nH x -> I x.\nI x -> a x.", "", `
			Path:   S (line 1) -> F (line 2)
			Cycle:  F (line 2) -> G (line 3) -> F
			Growth: each round emits a, in I (line 5).`},
		{"passed as a value", "S -> b (Do a e) F.\nF -> b e (Do a F).\nDo f x -> f x.", "", `
			Path:   S (line 1) -> F (line 2)
			Cycle:  F (line 2) -> F
			Growth: each round emits a, in F (line 2).`},
		{"past a cycle that gains nothing", "S -> b S F.\nF -> b F G.\nG -> b e (a G).", "", `
			Path:   S (line 1) -> F (line 2) -> G (line 3)
			Cycle:  G (line 3) -> G
			Growth: each round emits a, in G (line 3).`},
		{"one cycle below another", "S -> b F (a S).\nF -> b (a e) (c F).", "a,c", `
			For a:
			  Path:   S (line 1)
			  Cycle:  S (line 1) -> S
			  Growth: each round emits a, in S (line 1).
			For c:
			  Path:   S (line 1) -> F (line 2)
			  Cycle:  F (line 2) -> F
			  Growth: each round emits c, in F (line 2).`},
		{"two letters on one cycle", "S -> b e (a (c S)).", "a,c", `
			For a and c:
			  Path:   S (line 1)
			  Cycle:  S (line 1) -> S
			  Growth: each round emits a, in S (line 1).
			  Growth: each round emits c, in S (line 1).`},
	} {
		var options check.Options
		if c.each != "" {
			options.Each = strings.Split(c.each, ",")
		}
		result := certified(t, "Grammar. "+c.rules+" End. Terminals. c -> 1. End.", options)
		if got := "\n" + strings.Join(result.Explanation, "\n"); got != strings.ReplaceAll(c.want, "\t", "") {
			t.Errorf("%s: got%s", c.name, got)
		}
	}
}

func TestLongPathAndCycle(t *testing.T) {
	const n = 30_000
	var text strings.Builder
	text.WriteString("Grammar. ")
	for i := 1; i < n; i++ {
		fmt.Fprintf(&text, "R%d -> R%d.\n", i, i+1)
	}
	fmt.Fprintf(&text, "R%d -> b e (a R%d). End.", n, n/2)
	want := `Path:   R1 (line 1) -> R2 (line 2) -> R3 (line 3) -> ... 14994 more ... -> R14998 (line 14998) -> R14999 (line 14999) -> R15000 (line 15000)
Cycle:  R15000 (line 15000) -> R15001 (line 15001) -> R15002 (line 15002) -> ... 14995 more ... -> R29998 (line 29998) -> R29999 (line 29999) -> R30000 (line 30000) -> R15000
Growth: each round emits a, in R30000 (line 30000).`
	if got := strings.Join(certified(t, text.String(), check.Options{}).Explanation, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestEightLetters(t *testing.T) {
	each := strings.Split("l0,l1,l2,l3,l4,l5,l6,l7", ",")
	text := "%BEGING S = all L0 L1 L2 L3 L4 L5 L6 L7."
	for i := range each {
		text += fmt.Sprintf(" L%d = or end (l%[1]d L%[1]d).", i)
	}
	if result := certified(t, text+" %ENDG", check.Options{Each: each, Tree: []string{"all"}}); len(result.Explanation) != 4*len(each) {
		t.Errorf("got %q", result.Explanation)
	}
}

func TestEveryUnboundedRowIsCertified(t *testing.T) {
	for _, dir := range []string{"", "cases", "corpus/infsat", "corpus/hrs"} {
		t.Run(dir, func(t *testing.T) {
			path := schemetest.Own(t)
			if dir != "" {
				path = schemetest.Shared(t, dir)
			}
			for _, row := range schemetest.Expected(t, path) {
				if row.Verdict != "unbounded" {
					continue
				}
				t.Run(row.Name(), func(t *testing.T) {
					t.Parallel()
					text, err := os.ReadFile(row.Path)
					if err != nil {
						t.Fatal(err)
					}
					certified(t, string(text), check.Options{Count: row.Options.Count, Each: row.Options.Each, Tree: row.Options.Tree})
				})
			}
		})
	}
}

// After an edit the oldest firings of a judgment may rest on each other, and an
// edit that makes a scheme bounded must make its last certificate invalid.
func TestCertificatesAcrossEdits(t *testing.T) {
	made, refused := 0, 0
	for seed := range 200 {
		rng := rand.New(rand.NewPCG(uint64(seed), 9))
		config := schemetest.Config{Order: 2 + seed%2, Tree: seed%4 == 0}
		session := check.NewSession(check.Options{Certificate: true, Timeout: 300 * time.Millisecond})
		var last []byte
		for text, edits := schemetest.Random(rng, config), 0; edits < 12; text, edits = schemetest.RandomEdit(rng, text, config), edits+1 {
			result, err := session.Check(t.Context(), "random", []byte(text))
			if err != nil {
				t.Fatalf("seed %d: %v\n%s", seed, err, text)
			}
			var want error
			switch {
			case result.Verdict == check.Unbounded:
				last, made = result.Certificate, made+1
			case result.Verdict == check.Bounded && last != nil:
				want, refused = check.ErrInvalidCertificate, refused+1
			default:
				continue
			}
			if _, err := check.Verify(t.Context(), "random", []byte(text), last, check.Options{}); !errors.Is(err, want) {
				t.Fatalf("seed %d: %s, and the certificate gives %v\n%s", seed, result.Verdict, err, text)
			}
		}
		if err := session.Close(); err != nil {
			t.Fatal(err)
		}
	}
	if t.Logf("%d certificates made, %d refused for a bounded variant", made, refused); made < 200 || refused < 100 {
		t.Error("too few cases")
	}
}
