package eval_test

import (
	"slices"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

const people = `
	.decl age(who: symbol, years: number)
	.decl minor(years: number) inline
	.decl child(who: symbol)
	minor(y) :- y < 18.
	child(w) :- age(w, y), minor(y).`

func TestMisuseBreaksTheEngineWithItsCause(t *testing.T) {
	for cause, misuse := range map[string]func(e *eval.Engine, ola eval.Value){
		"length 1 does not fit its 2 columns": func(e *eval.Engine, ola eval.Value) { e.Relation("age").Insert(ola) },
		"length 0 does not fit":               func(e *eval.Engine, _ eval.Value) { e.Relation("age").Find() },
		"7 is not an ID":                      func(e *eval.Engine, _ eval.Value) { e.Relation("age").Insert(7, 1) },
		"minor: it is inline":                 func(e *eval.Engine, _ eval.Value) { _ = slices.Collect(e.Relation("minor").Rows()) },
		"Retract needs Options.Incremental":   func(e *eval.Engine, ola eval.Value) { e.Relation("age").Retract(ola, 9) },
		"RowsIn needs a first column":         func(e *eval.Engine, ola eval.Value) { _ = slices.Collect(e.Relation("age").RowsIn(ola)) },
		"zero Fact":                           func(e *eval.Engine, _ eval.Value) { e.Tuple(eval.Fact{}, nil) },
		"after Run needs Options.Incremental": func(e *eval.Engine, ola eval.Value) {
			saturate(t, e)
			e.Relation("age").Insert(ola, 10)
		},
		"Options.Traced": func(e *eval.Engine, ola eval.Value) {
			fact, _ := e.Relation("age").Find(ola, 9)
			e.Firings(fact, func([]eval.Fact) {})
		},
	} {
		e := load(t, people, eval.Options{})
		ola := e.Symbols.Intern("Ola")
		e.Relation("age").Insert(ola, 9)
		misuse(e, ola)
		if _, err := e.Run(t.Context(), eval.Limits{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestNewChecksProgramAndOptions(t *testing.T) {
	for _, c := range []struct {
		more    string
		options eval.Options
		cause   string
	}{
		{"child(w) :- adult(w).", eval.Options{}, "relation adult is not declared"},
		{".functor f(number): number", eval.Options{}, "functor f has no implementation"},
		{"", eval.Options{Traced: []string{"kid"}}, "relation kid"},
		{"", eval.Options{Costs: map[string]func([]eval.Value) int{"kid": nil}}, "relation kid"},
		{"", eval.Options{PartitionType: "Person"}, "PartitionType is Person"},
	} {
		unchecked, err := datalog.Parse("people.dl", []byte(people+"\n"+c.more))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := eval.New(unchecked, c.options); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("want %q, got %v", c.cause, err)
		}
	}
}

func TestFindLooksInsideASetColumn(t *testing.T) {
	e := load(t, closure+"path(x, z) :- path(x, y), edge(y, z). edge(1, 2). edge(2, 3).", eval.Options{})
	saturate(t, e)
	_, present := e.Relation("path").Find(1, 3)
	_, absent := e.Relation("path").Find(1, 1)
	_, absentToo := e.Relation("path").Find(3, 3)
	if !present || absent || absentToo {
		t.Errorf("found %v, %v and %v", present, absent, absentToo)
	}
}

func TestLookupsOfStrayPartitionsCostNothing(t *testing.T) {
	e := load(t, closure, eval.Options{Incremental: true, PartitionType: "Part"})
	edge, stray := e.Relation("edge"), eval.Value(1<<27)
	edge.Insert(0, 1)
	edge.Retract(stray, 1)
	_, found := edge.Find(stray, 1)
	rows := slices.Collect(edge.RowsIn(stray))
	// The state has a byte for each partition up to the highest.
	if state, _, err := e.State(0); found || rows != nil || err != nil || len(state) > 1000 {
		t.Errorf("found %v and %v, with a state of %d bytes: %v", found, rows, len(state), err)
	}
}
