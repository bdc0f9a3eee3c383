package query

import (
	"slices"
	"testing"
)

// The relation has to agree with its definition in Datalog, from edge.
func TestProductiveCyclesAreThoseOfTheEdges(t *testing.T) {
	const byEdges = `
		reaches(F, L, T, F, L, T) :- typed(F, L, T).
		reaches(F, L, T, H, N, V) :- reaches(F, L, T, G, M, U), edge(G, M, U, H, N, V, _).
		?- reaches(Start, _L, "r", F, L, T), reaches(F, L, T, _G, _M, _U), edge(_G, _M, _U, _H, _N, _V, _Gain),
		   _Gain != "np", _Gain != "{}", _L != "np", _L != "{}", reaches(_H, _N, _V, F, L, T), Start = `
	found := 0
	eachRandom(t, 120, func(f *Facts, text string) {
		if answer(t, f, "?- typed(F, L, T)").Len() > 30 {
			return
		}
		want := rowsOf(answer(t, f, byEdges+quote(f.name(0))))
		got := rowsOf(answer(t, f, "?- Start = "+quote(f.name(0))+", productiveCycle(_, F, L, T, _)"))
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %q, want %q\n%s", got, want, text)
		}
		found += min(len(got), 1)
	})
	if found < 20 {
		t.Errorf("only %d schemes had a productive cycle", found)
	}
}

func TestCyclesAreNumberedByTheirRules(t *testing.T) {
	f := factsOf(t, "Grammar. S -> b F (b H Idle). F -> b e G. G -> a F. H -> b e (a H). Idle -> b e Idle. End.")
	got := rowsOf(answer(t, f, "?- productiveCycle(N, F, _, _, _)"))
	if want := [][]string{{"1", "F"}, {"1", "G"}, {"2", "H"}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q", got)
	}
}
