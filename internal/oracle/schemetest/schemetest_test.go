package schemetest_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

func read(t *testing.T, text string, opts scheme.Options) *scheme.Scheme {
	t.Helper()
	s, err := scheme.Read(context.Background(), "test", []byte(text), opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}

func ExampleUnfold() {
	text := "Grammar. S -> Twice (Twice a) (b e (a e)). Twice f x -> f (f x). End."
	s, err := scheme.Read(context.Background(), "five.inf", []byte(text), scheme.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%+v\n", schemetest.Unfold(s, 1000))
	// Output: {Finite:true Max:[5] Complete:true Pumped:0}
}

func TestUnfoldAgreesWithTheTables(t *testing.T) {
	for name, dir := range map[string]func(*testing.T) string{
		"own":    func(t *testing.T) string { return schemetest.Own(t) },
		"infsat": func(t *testing.T) string { return schemetest.Shared(t, "corpus", "infsat") },
		"hrs":    func(t *testing.T) string { return schemetest.Shared(t, "corpus", "hrs") },
	} {
		t.Run(name, func(t *testing.T) {
			exact, pumped := 0, 0
			for _, row := range schemetest.Expected(t, dir(t)) {
				if row.Verdict == "error" || row.Options.Each != nil {
					continue
				}
				text, err := scheme.Load(row.Path)
				if err != nil {
					t.Fatal(err)
				}
				u := schemetest.Unfold(read(t, string(text), row.Options), 3000)
				if u.Complete && row.Verdict != "bounded" || u.Pumped != 0 && row.Verdict != "unbounded" {
					t.Errorf("%s is %s, but unfolds to %+v", row.Name(), row.Verdict, u)
				}
				if want, err := strconv.ParseInt(row.Max, 10, 64); err == nil && (u.Max[0] > want || u.Complete && u.Max[0] != want) {
					t.Errorf("%s has max %d, but unfolds to %+v", row.Name(), want, u)
				}
				if u.Complete {
					exact++
				} else if u.Pumped != 0 {
					pumped++
				}
			}
			if exact < 5 || pumped < 5 {
				t.Errorf("only %d exact and %d pumped", exact, pumped)
			}
		})
	}
}

func TestRandomGivesAMix(t *testing.T) {
	const runs = 1000
	rng := rand.New(rand.NewPCG(1, 1))
	seen := map[string]int{}
	for range runs {
		s := read(t, schemetest.Random(rng, schemetest.Config{}), scheme.Options{})
		u := schemetest.Unfold(s, 500)
		for kind, is := range map[string]bool{
			"unsafe": !s.Safe(), "safe": s.Safe(), "finite tree": !s.Recursive,
			"order 3": s.Order == 3, "pumped": u.Pumped != 0, "endless": !u.Complete && u.Pumped == 0,
			"recursive and bounded above 0": s.Recursive && u.Complete && u.Max[0] > 0,
		} {
			n := seen[kind]
			if is {
				n++
			}
			seen[kind] = n
		}
	}
	t.Log(seen)
	for kind, n := range seen {
		if n < runs/20 {
			t.Errorf("only %d of %d schemes are %s", n, runs, kind)
		}
	}
}

func TestRandomKeepsToItsConfig(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for i := range 2000 {
		c := schemetest.Config{
			Order: 1 + i%4, Letters: 1 + i%3, Tree: rng.IntN(2) == 0,
			NonRecursive: rng.IntN(2) == 0, Funs: rng.IntN(2) == 0, HorSat: rng.IntN(2) == 0,
		}
		text := schemetest.Random(rng, c)
		s := read(t, text, scheme.Options{Each: c.LetterNames()})
		if c.NonRecursive && s.Recursive || !c.HorSat && s.Order > c.Order {
			t.Fatalf("%+v gave order %d, recursive %v:\n%s", c, s.Order, s.Recursive, text)
		}
	}
}

func TestRandomEditChangesTheScheme(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	changed := 0
	for i := range 50 {
		c := schemetest.Config{Letters: 1 + i%3, Funs: i%2 == 0}
		text := schemetest.Random(rng, c)
		for range 20 {
			edited := schemetest.RandomEdit(rng, text, c)
			before, after := read(t, text, scheme.Options{}), read(t, edited, scheme.Options{})
			if schemetest.Unfold(before, 200).Max[0] != schemetest.Unfold(after, 200).Max[0] {
				changed++
			}
			text = edited
		}
	}
	if t.Log(changed); changed < 100 {
		t.Errorf("only %d of 1000 edits changed the count", changed)
	}
}
