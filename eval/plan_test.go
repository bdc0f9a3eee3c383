package eval

import (
	"testing"

	"infsat-dl/datalog"
)

func TestJoinOrder(t *testing.T) {
	for body, want := range map[string]string{
		"wide(a, b, _, _, _, _), link(c, _)": "link", // fewer known columns, but far fewer free ones
		"unary(_), wide(a, _, _, _, _, _)":   "wide", // any key beats a cross product
		"link(_, _), unary(_)":               "link", // otherwise as written
	} {
		program, err := datalog.Load("plan.dl", []byte(`
			.decl first(a: number, b: number, c: number)
			.decl wide(a: number, b: number, c: number, d: number, e: number, f: number)
			.decl link(a: number, b: number)
			.decl unary(a: number)
			.decl out()
			out() :- first(a, b, c), `+body+"."))
		if err != nil {
			t.Fatal(err)
		}
		e, err := New(program, Options{Traced: []string{"out"}}) // which keeps its clause whole
		if err != nil {
			t.Fatal(err)
		}
		c := e.clauses[0]
		b := e.main.newPlanner(c)
		b.startFrom(c.body[0])
		if got := b.bestAtom(c.body[1:]).relation.name; got != want {
			t.Errorf("%s: %s goes first, want %s", body, got, want)
		}
	}
}
