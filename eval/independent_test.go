package eval

import (
	"fmt"
	"testing"

	"infsat-dl/datalog"
)

func TestHoistIndependent(t *testing.T) {
	for text, want := range map[string]string{
		"n(x) :- e(y, _), n(x), !e(y, y), e(_, _).": "[some 2() :- e(y, _), !e(y, y). some 3() :- e(_, _). n(x) :- some 3(), some 2(), n(x).]",
		"n(x) :- e(y, z), n(x), e(z, x), n(1).":     "[n(x) :- e(y, z), n(x), e(z, x), n(1).]",
		"n(x) :- n(x), e(y, 1 / y).":                "[n(x) :- n(x), e(y, 1 / y).]",
	} {
		program, err := datalog.Load("test.dl", []byte(".decl n(a: number) .decl e(a: number, b: number) "+text))
		if err != nil {
			t.Fatal(err)
		}
		before := program.String()
		hoisted := hoistIndependent(program, nil)
		if got := fmt.Sprint(hoisted.Clauses); got != want || program.String() != before {
			t.Errorf("%s gives %s\nwant %s, and the original unchanged", text, got, want)
		}
	}
}
