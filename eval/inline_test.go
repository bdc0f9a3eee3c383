package eval_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/oracle/datalogtest"
)

// randomGuards writes relations g0, g1, … that use each other and leave variables
// for their callers to bind, and a relation out that calls them. Each of their
// bodies begins with DOMAIN, and each declaration ends with INLINE.
func randomGuards(rng *rand.Rand) string {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	call := func(below int) string {
		arg := func() string { return pick("x", "y", "x", "y", "2", "(x + y) % 4") }
		return fmt.Sprintf("%sg%d(%s, %s)", pick("", "!"), rng.IntN(below), arg(), arg())
	}
	text := ".decl d(x: number) .decl e, out(x: number, y: number) d(0). d(1). d(2). d(3). e(0, 1). e(1, 1). e(3, 2).\n"
	const guards = 3
	for g := range guards {
		text += fmt.Sprintf(".decl g%d(x: number, y: number) INLINE\n", g)
		for range 1 + rng.IntN(2) {
			body := pick("x < y", "x != 2", "e(x, y)", "!e(y, _)", "x + y = 3", "x / (y + 1) = 1", "x = count : e(_, y)")
			if g > 0 && rng.IntN(2) == 0 {
				body = call(g)
			}
			text += fmt.Sprintf("g%d(x, y) :- DOMAIN %s.\n", g, body)
		}
		text += pick("", "", fmt.Sprintf("g%d(x, 3 - x) :- DOMAIN x > 1.\n", g), fmt.Sprintf("g%d(1, 0).\n", g))
	}
	return text + fmt.Sprintf("out(x, y) :- d(x), d(y), %s.", call(guards))
}

// The naive evaluator gets the same relations as ordinary ones, over a finite domain.
func TestCallersBindInlineRelations(t *testing.T) {
	for seed := range uint64(400) {
		text := randomGuards(rand.New(rand.NewPCG(seed, 0)))
		ordinary, err := datalog.Load("ordinary.dl", []byte(strings.NewReplacer("INLINE", "", "DOMAIN", "d(x), d(y),").Replace(text)))
		if err != nil {
			t.Fatal(err)
		}
		facts, err := datalogtest.Evaluate(ordinary, nil, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		e := load(t, strings.NewReplacer("INLINE", "inline", "DOMAIN", "").Replace(text), eval.Options{})
		saturate(t, e)
		isMissing := func(fact datalogtest.Tuple) bool {
			_, found := e.Relation("out").Find(eval.Value(fact[0].Number), eval.Value(fact[1].Number))
			return !found
		}
		if e.Relation("out").Len() != len(facts["out"]) || slices.ContainsFunc(facts["out"], isMissing) {
			t.Fatalf("seed %d: out is not %v\n%s", seed, facts["out"], text)
		}
	}
}
