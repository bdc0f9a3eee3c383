package datalogtest_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/internal/oracle/datalogtest"
)

func ExampleEvaluate() {
	program, _ := datalog.Load("distance.dl", []byte(`
		.decl edge(from: symbol, to: symbol, length: number)
		.decl distance(to: symbol, length: number)
		edge("a", "b", 5). edge("a", "c", 1). edge("c", "b", 1). edge("b", "a", 1).
		distance("a", 0).
		distance(y, d + w) :- distance(x, d), edge(x, y, w).
		distance(x, long) <= distance(x, short) :- short < long.`))
	facts, _ := datalogtest.Evaluate(program, nil, nil)
	fmt.Print(datalogtest.Facts{"distance": facts["distance"]})
	// Output:
	// distance("a", 0).
	// distance("b", 2).
	// distance("c", 1).
}

func evaluate(t *testing.T, clauses string) (string, error) {
	t.Helper()
	program, err := datalog.Load("test.dl", []byte(`
		.decl e(a: number, b: number) e(1, 2). e(2, 3). e(2, 1).
		.decl r(a: number) `+clauses))
	if err != nil {
		t.Fatal(err)
	}
	facts, err := datalogtest.Evaluate(program, nil, nil)
	return strings.Join(strings.Fields(datalogtest.Facts{"": facts["r"]}.String()), ""), err
}

func TestEvaluate(t *testing.T) {
	for clauses, want := range map[string]string{
		`r(x) :- e(_, x), !e(x, _).`:                "(3).",
		`r(x) :- e(x + 1, y), e(y - 1, x).`:         "(1).",
		`r(z) :- z = y * 2, x + 1 = y, e(x, 3).`:    "(6).",
		`r(n) :- e(x, _), n = count : e(x, _).`:     "(1).(2).",
		`r(sum x : e(x, _)).`:                       "(5).",
		`r(sum x : e(x, 9)). r(min x : e(x, 9)).`:   "(0).",
		`r(max x : { e(x, y), y < 2 } + 1).`:        "(3).",
		`r(-2 ^ 2). r(2 ^ 3 ^ 2). r(-7 / 2).`:       "(-3).(-4).(512).",
		`r((-3) ^ 3). r(2 ^ -1). r(-1 bshru 31).`:   "(-27).(0).(1).",
		`r(1) :- "a" < "B". r(2) :- "a" < "b".`:     "(2).",
		`r(x) :- e(_, x). r(a) <= r(b) :- a <= b.`:  "(3).",
		`r(0). r(x + 1) :- r(x), x < 2.`:            "(0).(1).(2).",
		`r(2147483647 + 1) :- !(e(1, 1) ; false).`:  "(-2147483648).",
		`r(x) :- e(x, _), x != 1, 1 = 1 / (x - 1).`: "(2).",
	} {
		if got, err := evaluate(t, clauses); got != want || err != nil {
			t.Errorf("%s gives %s, %v; want %s", clauses, got, err, want)
		}
	}
	if _, err := evaluate(t, `r(1 % (x - 1)) :- e(x, _).`); !errors.Is(err, datalogtest.ErrDivisionByZero) {
		t.Errorf("a remainder by zero gives %v", err)
	}
}

// The generator is of use only while its programs derive something.
func TestRandomProgramsAreVariedAndRepeatable(t *testing.T) {
	options := datalogtest.Options{Inline: true, Parts: true, Functors: true}
	var relations, inhabited, large, mutual int
	for seed := range uint64(300) {
		c := datalogtest.Random(seed, options)
		if again := datalogtest.Random(seed, options); again.String() != c.String() {
			t.Fatalf("seed %d gives two different cases", seed)
		}
		facts, err := datalogtest.Evaluate(c.Program, c.Inputs, datalogtest.RandomFunctors())
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, c)
		}
		for _, stratum := range c.Program.Strata {
			mutual += min(len(stratum)-1, 1)
			for _, r := range stratum {
				if !r.Input {
					relations++
					inhabited += min(len(facts[r.Name]), 1)
					large += min(len(facts[r.Name])/500, 1)
				}
			}
		}
	}
	t.Logf("%d derived relations, %d inhabited, %d large; %d mutual recursions", relations, inhabited, large, mutual)
	if inhabited < relations*2/3 || large < 10 || mutual < 50 {
		t.Error("too few of one sort")
	}
}

func TestDiff(t *testing.T) {
	program, _ := datalog.Load("test.dl", []byte(".decl r(a: number) .decl hidden(a: number) inline"))
	one, two := datalogtest.Tuple{datalogtest.Number(1)}, datalogtest.Tuple{datalogtest.Number(2)}
	got := datalogtest.Diff(program, datalogtest.Facts{"r": {one, two}, "hidden": {one}}, datalogtest.Facts{"r": {one, one}})
	if want := "extra r(1)\nmissing r(2)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
