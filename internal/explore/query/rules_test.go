package query

import (
	"fmt"
	"strings"
	"testing"
)

func TestOwnRelationHidesAnInternalOne(t *testing.T) {
	f := factsOf(t, "Grammar. S -> F e. F x -> a x. End.")
	for _, r := range catalog() {
		name := r.declared.Name
		text := fmt.Sprintf(`%s(F, G) :- edge(F, _, _, G, _, _, _). ?- %[1]s(F, G).`, name)
		_, goal, err := new(Rules).Enter("test", text)
		if r.stored == nil {
			if err == nil || !strings.Contains(err.Error(), "is built in") {
				t.Errorf("defining the public %s gave %v", name, err)
			}
			continue
		}
		if got := fmt.Sprint(rowsOf(answer(t, f, text))); got != "[[S F]]" {
			t.Fatalf("%s has %s", name, got)
		}
		if n, err := goal.Count(t.Context(), f); n != 1 {
			t.Errorf("%s has %d rows: %v", name, n, err)
		}
		if _, err := goal.Explain(t.Context(), f, Extent{Depth: 2}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestHidingChangesNoEarlierRule(t *testing.T) {
	var rules Rules
	const hides, reads = `body("mine").`, `hasBody(F) :- body(F, _).`
	if _, err := rules.Define("test", hides); err != nil {
		t.Fatal(err)
	}
	if err := rules.Forget("body"); err != nil {
		t.Fatal(err)
	}
	if _, err := rules.Define("test", reads); err != nil {
		t.Fatalf("the internal relation is still hidden: %v", err)
	}
	if _, err := rules.Define("test", hides); err == nil {
		t.Error("a relation that a rule reads was hidden")
	}
}
