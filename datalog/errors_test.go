package datalog_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"infsat-dl/datalog"
)

const declarations = ".decl n(a: number) .decl e(a: number, b: number) .decl s(a: symbol) .functor f(number): symbol\n"

// Each text has "§" before the token where the error belongs.
var mistakes = []struct{ text, cause string }{
	{`n(1) §n(2).`, `expected "." at the end of the clause`},
	{`n(1§`, "the text ends"},
	{`n(1), n(2)§.`, `expected ":-"`},
	{`n(x) :- e(x, §).`, "expected a term"},
	{`n(x) :- e(x, y), x§.`, "expected a comparison"},
	{`n(x) :- e(x, y), x = §f(y).`, "a functor is called with @"},
	{`n(§count) :- e(count, _).`, "reserved word"},
	{`.decl §range(a: number)`, `generators ("range")`},
	{`.decl r(§sum: number)`, `reserved word "sum"`},
	{`§.dcl r(a: number)`, "unknown directive .dcl"},
	{`s("é"). §é(1).`, "unexpected character 'é'"},
	{"§\xff\xfen\x00", "not UTF-8"},
	{"§// comment\rn(1).\r", "CR alone"},
	{`n(1). §/* n(2).`, "never closed"},
	{`s(§"abc).`, "not closed"},
	{`s(§"a\qb").`, `unknown escape \q`},
	{`n(§2147483648).`, "does not fit"},
	{`n(§-2147483649).`, "does not fit"},
	{`n(§12ab).`, "not a number"},

	{`n(§1.5).`, "floats"},
	{`n(§1u).`, "unsigned"},
	{`.decl §r(a: float)`, "float is not supported"},
	{`.type §U <: unsigned`, "unsigned is not supported"},
	{`.type R = §[a: number]`, "records"},
	{`n(§nil).`, "records"},
	{`.type T = A §{} | B {}`, "algebraic data types"},
	{`n(§$A()).`, "algebraic data types"},
	{`.type T = number §| symbol`, "union types"},
	{`.type §T`, "without a base"},
	{`§.comp C { }`, "components"},
	{`n(x) :- §c.n(x).`, "qualified names"},
	{`.decl r(a: number) §choice-domain a`, "choice-domain"},
	{`.decl r(a: number, b: number) §eqrel`, "equivalence relations"},
	{`§#include "other.dl"`, "preprocessor lines (#include)"},
	{`.pragma §1`, "expected a string"},
	{`n(x) :- e(x, _). .plan §(1)`, "expected a number"},
	{`n(§ord(x)) :- s(x).`, `ordinals of symbols ("ord")`},
	{`n(1 §land 1).`, "logical operators"},
	{`n(§mean x : e(x, _)).`, "floats"},
	{`.functor g(number): number §stateful`, "stateful functors"},
	{`.input n(§IO=sqlite)`, `IO="sqlite"`},
	{`.output n(§compress=true)`, "compress"},
	{`.output n .output §n(filename="x")`, "a second .output"},
	{`n(a) <= n(b) :- §e(a, b).`, "only comparisons"},
	{`n(a) <= n(b) :- a < §count : e(b, _).`, "aggregates in a subsumption"},
	{`n(count : { §e(1, _) ; e(2, _) }).`, "disjunction in an aggregate"},
	{`n(count : { e(x, _), x = §count : s(_) }).`, "nested aggregates"},
	{`n(y) :- m = min x : e(x, §y), m > 0.`, "witnesses"},
	{`.input n(rfc4180=true, §delimiter="\"")`, "cannot hold a double quote"},

	{`s(cat(x, §1)) :- s(x).`, "cat needs a symbol"},
	{`s(§strlen(x)) :- s(x).`, "holds a symbol, but strlen(x) is a number"},
	{`s(§substr(x, 1)) :- s(x).`, "takes 3 arguments, not 2"},
	{`s(§cat) :- s(cat).`, "reserved word"},
	{`s(x) :- s(x), §contains(x).`, "takes 2 arguments, not 1"},
	{`s(x) :- s(x), x §match x.`, "expected a comparison"},
	{`s(x) :- s(x), !match(§"a(", x).`, "not a regular expression: missing closing )"},
	{`s(x) :- s(x), contains(§y, x).`, "y is not bound"},

	{`.decl i(a: number) inline i(y) :- §y < 3. n(1) :- i(z).`, "y is not bound: an inline relation leaves it to its caller"},
	{`.decl i(a: number) inline i(y) :- y < 3. n(x) :- e(x, _), i(§z).`, "z is not bound"},
	{`.decl i(a: number) inline i(y) :- §y < 3. n(1) :- i(_).`, "variable y is not bound"},
	{`.decl i(a: number) inline i(y) :- y < §z. n(x) :- e(x, _), i(x).`, "z is not bound"},
	{`.decl i(a: number) inline i(y) :- §y < 3. n(count : { e(x, _), i(x) }).`, "is in an aggregate"},
	{`.decl i(a: number) inline i(y) :- e(z, _), §y < z. n(x) :- e(x, _), !i(x).`, "is negated"},
	{`.decl i(a: number) inline i(y) :- §y < 3. i(y + 1) :- i(y). n(x) :- e(x, _), i(x).`, "it is recursive"},
	{`n(m) :- e(x, _), m = sum x : { e(_, y), y < §x }.`, "x is not bound"},

	{`.output §r`, "relation r is not declared"},
	{`n(x) :- §r(x).`, "relation r is not declared"},
	{`.decl §n(a: number)`, "already declared, on line 1"},
	{`.decl §r(a: number, a: number)`, "two columns named a"},
	{`.decl §r(a: Node)`, "type Node is not declared"},
	{`.type A = B .type §B = A`, "in terms of itself"},
	{`.type §number = symbol`, "already declared"},
	{`.decl §r(a: number) inline .output r`, "inline"},
	{`.functor §g(): number`, "1 to 4"},
	{`.functor §g(number, number, number, number, number): number`, "1 to 4"},
	{`s(§@g(1)).`, "functor g is not declared"},
	{`s(§@f(1, 2)).`, "takes 1 argument, not 2"},
	{`s(@f(§"a")).`, "f needs a number"},
	{`§e(1).`, "takes 2 arguments, not 1"},
	{`n(§x) :- s(x).`, "holds a number, but x is a symbol"},
	{`n(§x) :- x = @f(1).`, "holds a number, but x is a symbol"},
	{`n(1) :- s(x), x §< 1.`, "compares a symbol with a number"},
	{`n(§x + 1) :- s(x).`, "+ needs a number"},
	{`n(max §x : s(x)).`, "max needs a number"},
	{`n(§x).`, "x is not bound"},
	{`n(§x) :- e(x, _) ; s(_).`, "x is not bound"},
	{`n(1) :- !e(§x, _).`, "x is not bound"},
	{`n(1) :- e(§x + 1, _).`, "x is not bound"},
	{`n(1) :- x = §x.`, "x is not bound"},
	{`n(sum §x : e(_, _)).`, "x is not bound"},
	{`n(§_).`, "_ can only be"},
	{`n(1) :- e(§_ + 1, 2).`, "_ can only be"},
	{`n(a) <= §e(a, a) :- true.`, "of one relation"},
	{`n(x) :- e(x, _), !§n(x).`, "through negation, so the program cannot be stratified: n -> n"},
	{`n(count : §s(_)). s("a") :- e(_, _). e(x, x) :- n(x).`, "an aggregate, so the program cannot be stratified: n -> s -> e -> n"},
}

func loadErrors(t *testing.T, text string) datalog.Errors {
	t.Helper()
	_, err := datalog.Load("test.dl", []byte(text))
	list, ok := errors.AsType[datalog.Errors](err)
	if !ok {
		t.Fatalf("%.200s: got %v, want errors", text, err)
	}
	return list
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		before, after, _ := strings.Cut(m.text, "§")
		first := loadErrors(t, declarations+before+after)[0]
		want := datalog.Pos{Line: 2, Column: utf8.RuneCountInString(before) + 1}
		if first.Pos != want || !strings.Contains(first.Message, m.cause) {
			t.Errorf("%s: want %q at %v, got\n%v", m.text, m.cause, want, first)
		}
	}
}

func TestSeveralErrorsWithTheirLines(t *testing.T) {
	got := loadErrors(t, "\uFEFFa(1 2).\r\nb(1).\r\n\tc(\"\x1b\", ,).\r\n").Error()
	want := `test.dl:1:5: expected "," or ")", found "2"
    a(1 2).
        ^
test.dl:3:9: expected a term, found ","
     c("\x1b", ,).
               ^`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	numbered := func(format string, n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, format, i)
		}
		return b.String()
	}
	const huge = 1_000_000
	for _, c := range []struct {
		text          func(n int) string
		within, above int
		cause         string
	}{
		{func(n int) string { return "n(" + repeat("(", n) + "1" + repeat(")", n) + ")." }, 1000, huge, "too deeply"},
		{func(n int) string { return "n(1) :- " + repeat("(", n) + "n(2)" + repeat(")", n) + "." }, 1000, huge, "too deeply"},
		{func(n int) string { return "n(x" + repeat("+1", n) + ") :- n(x)." }, 500, huge, "too deeply"},
		{func(n int) string { return "n(x" + repeat("^1", n) + ") :- n(x)." }, 500, huge, "too deeply"},
		{func(n int) string { return "n(" + repeat("-", n) + "x) :- n(x)." }, 500, huge, "too deeply"},
		{func(n int) string { return "n(1) :- " + repeat("(n(1); n(2)), ", n) + "true." }, 12, 60, "4096 clauses"},
		{func(n int) string { return repeat("n(1) :- "+repeat("(n(1); n(2)), ", 12)+"true.", n) }, 2, 30, "16 MiB"},
		{func(n int) string { return "n(1) :- n(1)" + numbered(", n(x%d)", n-1) + "." }, 200, 201, "200 literals"},
		{func(n int) string { return ".decl r(a: number" + numbered(", a%d: number", n-1) + ")" }, 200, 201, "limit is 200"},
		{func(n int) string { return numbered(".decl r%d()\n", n-3) }, 30_000, 30_001, "30000 relations"},
	} {
		reparse(t, declarations+c.text(c.within))
		list := loadErrors(t, declarations+c.text(c.above))
		if !strings.Contains(list[0].Message, c.cause) || len(list[0].Error()) > 500 {
			t.Errorf("want a short error with %q, got %.600v", c.cause, list[0])
		}
	}
}

func TestCheckRefusesOperatorsThatParseCannotGive(t *testing.T) {
	one := &datalog.Number{Value: 1}
	body := []datalog.Literal{&datalog.Atom{Relation: "e", Args: []datalog.Term{one, one}}}
	for cause, test := range map[string]*datalog.Comparison{
		"of a comparison": {Op: "==", Left: one, Right: one},
		"of an operation": {Op: "=", Left: one, Right: &datalog.Operation{Op: "**", Left: one, Right: one}},
		"of an aggregate": {Op: "=", Left: one, Right: &datalog.Aggregate{Op: "mean", Target: one, Body: body}},
		"each need one":   {Op: "=", Left: one, Right: &datalog.Aggregate{Op: "sum", Body: body}},
	} {
		program, err := datalog.Load("built.dl", []byte(declarations+"n(1)."))
		if err != nil {
			t.Fatal(err)
		}
		program.Clauses[0].Body = []datalog.Literal{test}
		if err := program.Check(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", test, err, cause)
		}
	}
}

func TestCheckBodyQuotesTheDecodedGoal(t *testing.T) {
	text := []byte("\xff\xfep\x00(\x00)\x00")
	goal, err := datalog.ParseBody("goal", text)
	if err != nil {
		t.Fatal(err)
	}
	_, err = new(datalog.Program).CheckBody("goal", text, goal)
	if mistake, ok := errors.AsType[*datalog.Error](err); !ok || mistake.Line != "p()" {
		t.Errorf("got %v", err)
	}
}
