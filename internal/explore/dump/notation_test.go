package dump

import "testing"

func TestNotations(t *testing.T) {
	for _, row := range [][3]string{
		{"(pr, r)", "pr", "pr"},
		{"(np, (pr, (np, r) -> r) -> r)", "(np, (pr, np -> r) -> r)", "(np -> pr) -> np"},
		{"(pr, (np, ⊤ -> r) ∧ (pr, (_, r) -> r) -> r)", "(pr, (np, ⊤ -> r) ∧ (pr, _ -> r) -> r)", "(⊤ -> np) ∧ (_ -> pr) -> pr"},
		{"({r, w}, ({}, r) -> r)", "({r, w}, {} -> r)", "{} -> {r, w}"},
		{"(pr, (np, …) -> r)", "(pr, (np, …) -> r)", "(…) -> pr"},
	} {
		for i, notation := range []Notation{Full, shortenedNotation, shortNotation} {
			if got := notation.outermost(row[0]); got != row[i] {
				t.Errorf("%s: got %s, want %s", notation, got, row[i])
			}
		}
	}
}
