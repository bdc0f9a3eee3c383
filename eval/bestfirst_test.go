package eval_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"infsat-dl/eval"
)

const routes = `
	.decl hop(a: number, b: number, toll: number)
	.decl fare, offer(to: number, total: number)
	fare(0, 0).
`

const (
	direct    = "fare(b, t + p) :- fare(a, t), hop(a, b, p).\n"
	cheapest  = "fare(s, dear) <= fare(s, cheap) :- cheap < dear."
	costliest = "fare(s, cheap) <= fare(s, dear) :- cheap < dear."
)

// bellmanFord gives the least totals from node 0.
func bellmanFord(hops [][3]int32) map[int32]int32 {
	best := map[int32]int32{0: 0}
	for changed := true; changed; {
		changed = false
		for _, h := range hops {
			from, reached := best[h[0]]
			if old, known := best[h[1]]; reached && (!known || from+h[2] < old) {
				best[h[1]], changed = from+h[2], true
			}
		}
	}
	return best
}

// checkFares runs a program whose tolls and totals are multiplied by sign, and
// requires the right totals within a number of firings.
func checkFares(t *testing.T, text string, options eval.Options, hops [][3]int32, sign int32, firings int) {
	t.Helper()
	e := load(t, routes+text, options)
	for _, h := range hops {
		e.Relation("hop").Insert(eval.Value(h[0]), eval.Value(h[1]), eval.Value(sign*h[2]))
	}
	if status, err := e.Run(t.Context(), eval.Limits{Firings: int64(firings)}); status != eval.Fixpoint || err != nil {
		t.Fatalf("%s\nis not done after %d firings: %v, %v", text, firings, status, err)
	}
	got := map[int32]int32{}
	for row := range e.Relation("fare").Rows() {
		got[int32(row[0])] = sign * int32(row[1])
	}
	if want := bellmanFord(hops); fmt.Sprint(got) != fmt.Sprint(want) || e.Relation("fare").Len() != len(want) {
		t.Errorf("%s\ngives wrong totals", text)
	}
}

func TestShortestPathsFollowEachHopOnce(t *testing.T) {
	const side = 20
	rng := rand.New(rand.NewPCG(3, 4))
	for _, highest := range []int32{3, 100, 10_000_000} {
		var hops [][3]int32
		for i := range int32(side * side) {
			for _, j := range []int32{i + 1, i + side} {
				hops = append(hops, [3]int32{i, j, rng.Int32N(highest)}, [3]int32{j, i, rng.Int32N(highest)})
			}
		}
		once := len(hops) + 2
		checkFares(t, direct+cheapest, eval.Options{}, hops, 1, once)
		checkFares(t, direct+cheapest, eval.Options{Incremental: true}, hops, 1, once)
		checkFares(t, direct+"fare(s, a) <= fare(s, b) :- a >= b.", eval.Options{}, hops, 1, once)
		checkFares(t, direct+costliest, eval.Options{}, hops, -1, once)
		checkFares(t, "offer(b, t + p) :- fare(a, t), hop(a, b, p). fare(b, t) :- offer(b, t)."+cheapest, eval.Options{}, hops, 1, 2*once)
	}
}

// On this chain of detours, always taking the best fact first takes 2^n steps.
func TestNegativeTollsStayPolynomial(t *testing.T) {
	const n = 24
	var hops [][3]int32
	for i := range int32(n) {
		gain := int32(1) << (n - i)
		hops = append(hops, [3]int32{2 * i, 2*i + 2, 0}, [3]int32{2 * i, 2*i + 1, 2 * gain}, [3]int32{2*i + 1, 2*i + 2, -3 * gain})
	}
	checkFares(t, direct+cheapest, eval.Options{}, hops, 1, 2*n*len(hops))
	checkFares(t, direct+costliest, eval.Options{}, hops, -1, 2*n*len(hops))
}
