package datalog_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/internal/oracle/datalogtest"
)

// reparse loads a program, and requires its printed form to load as the same tree.
func reparse(t testing.TB, text string) *datalog.Program {
	t.Helper()
	program, err := datalog.Load("test.dl", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	again, err := datalog.Load("test.dl", []byte(program.String()))
	if err != nil {
		t.Fatalf("the printed program does not load: %v", err)
	}
	requireSameTree(t, program, again)
	return program
}

func requireSameTree(t testing.TB, a, b *datalog.Program) {
	t.Helper()
	x, y := *a, *b
	x.Source, y.Source, x.Warnings, y.Warnings = "", "", nil, nil
	if !sameTree(reflect.ValueOf(x), reflect.ValueOf(y)) {
		t.Fatalf("printing changes the program\n%s\nto\n%s", a, b)
	}
}

// sameTree is deep equality, leaving out positions.
func sameTree(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return !a.IsValid() && !b.IsValid()
	}
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sameTree(a.Elem(), b.Elem())
	case reflect.Slice:
		same := a.Len() == b.Len()
		for i := 0; same && i < a.Len(); i++ {
			same = sameTree(a.Index(i), b.Index(i))
		}
		return same
	case reflect.Struct:
		same := true
		for i := 0; same && i < a.NumField() && a.Type() != reflect.TypeFor[datalog.Pos](); i++ {
			same = sameTree(a.Field(i), b.Field(i))
		}
		return same
	}
	return a.Equal(b)
}

var readings = []struct{ text, clauses string }{
	{`n(1).n(2). /* n(3). */ // n(4).`, `n(1). n(2).`},
	{`n(0x1F). n(0b101). n(010). n(-2147483648).`, `n(31). n(5). n(10). n(-2147483648).`},
	{`s("a\"b\\c\t\'//é").`, `s("a\"b\\c\t'//é").`},
	{`n((1 + (2 * 3)) - (4 - 5)).`, `n(1 + 2 * 3 - (4 - 5)).`},
	{`n(1 bor (2 bxor (3 band (4 bshl (5 + 6))))).`, `n(1 bor 2 bxor 3 band 4 bshl 5 + 6).`},
	{`n(-2 ^ 2). n((-2) ^ -(3)). n((2 ^ 3) ^ (4 ^ 5)).`, `n(0 - 2 ^ 2). n((-2) ^ (0 - 3)). n((2 ^ 3) ^ 4 ^ 5).`},
	{`n(-x * bnot x) :- n(x).`, `n((0 - x) * (x bxor -1)) :- n(x).`},
	{`n(min(1, 2, 3)). n(min (x + 1) * 2 : e(x, _)).`, `n(min(min(1, 2), 3)). n(min (x + 1) * 2 : { e(x, _) }).`},
	{`n(x), e(x, x) :- n(x).`, `n(x) :- n(x). e(x, x) :- n(x).`},
	{`n(x) :- n(x), ((x + 1) < 2 ; (e(x, _))).`, `n(x) :- n(x), x + 1 < 2. n(x) :- n(x), e(x, _).`},
	{`n(x) :- n(x), !(e(x, 1), x < 2).`, `n(x) :- n(x), !e(x, 1). n(x) :- n(x), x >= 2.`},
	{`n(x) :- !(!n(x) ; x = 2 ; false).`, `n(x) :- n(x), x != 2, 0 = 0.`},
	{`n(z) :- y + 1 = z, y = x, e(x + 1, w), e(w - 1, x).`, `n(z) :- y + 1 = z, y = x, e(x + 1, w), e(w - 1, x).`},
	{`n(count : s(x) + sum x : e(x, _)).`, `n(count : { s(x) } + sum x : { e(x, _) }).`},
	{`s(cat(x, "a", substr(x, 0, strlen(x)))) :- s(x), !(contains("a", x) ; !match(x, x)).`,
		`s(cat(cat(x, "a"), substr(x, 0, strlen(x)))) :- s(x), !contains("a", x), match(x, x).`},
	{`.pragma "legacy" .pragma "a" "b" n(x) :- e(x, y), n(y). .plan 0: (2, 1), 1: (1, 2) n(1).`, `n(x) :- e(x, y), n(y). n(1).`},
	{`.input e(rfc4180=true)`, ``},
	{`.decl z() z() :- s(@f(?x)), n(?x).`, `z() :- s(@f(?x)), n(?x).`},
	{`e(a, _) <= e(b, _) :- a < b ; b = 0.`, `e(a, _) <= e(b, _) :- a < b. e(a, _) <= e(b, _) :- b = 0.`},
	{`.output r, n(IO=stdout) .decl r(a: A) brie .type A = B .type B <: symbol r("a").`, `r("a").`},
	{`.input e(IO=file, filename="a b.csv", delimiter=",", headers=true) .printsize e()`, ``},
}

func TestReadings(t *testing.T) {
	for _, r := range readings {
		program := reparse(t, declarations+r.text)
		var clauses []string
		for _, c := range program.Clauses {
			clauses = append(clauses, c.String())
		}
		for _, s := range program.Subsumptions {
			clauses = append(clauses, s.String())
		}
		if got := strings.Join(clauses, " "); got != r.clauses {
			t.Errorf("%s\nreads as %s\nwant     %s", r.text, got, r.clauses)
		}
	}
}

func TestAlternativesHaveTheirOwnKinds(t *testing.T) {
	program := reparse(t, declarations+`n(1) :- (n(x) ; s(x)), x <= x.`)
	for i, want := range []datalog.Kind{datalog.NumberKind, datalog.SymbolKind} {
		if got := program.Clauses[i].Body[1].(*datalog.Comparison).Kind; got != want {
			t.Errorf("clause %d compares %ss, want %ss", i, got, want)
		}
	}
}

func TestStrataAfterAChange(t *testing.T) {
	program := reparse(t, declarations+`n(x) :- e(x, _), !s("a").`)
	strata := func() string {
		var names []string
		for _, stratum := range program.Strata {
			names = append(names, "")
			for _, r := range stratum {
				names[len(names)-1] += r.Name
			}
		}
		return strings.Join(names, " ")
	}
	if got := strata(); got != "e s n" {
		t.Errorf("got strata %s", got)
	}
	more, err := datalog.Parse("more.dl", []byte("e(x, x) :- n(x)."))
	if err != nil {
		t.Fatal(err)
	}
	program.Clauses = append(program.Clauses, more.Clauses...)
	if err := program.Check(); err != nil || strata() != "s ne" {
		t.Errorf("got strata %s, %v", strata(), err)
	}
}

func TestGoals(t *testing.T) {
	program := reparse(t, declarations)
	for goal, want := range map[string]string{
		`e(X, _), S = @f(X), N = count : e(X, Y).`: "[X: number S: symbol N: number]",
		`n(1)`:        "[]",
		`n(X) ; s(X)`: "goal:1:1: disjunction in a goal",
		`n(X). n(Y)`:  "goal:1:7: expected",
		`!n(X)`:       "goal:1:4: variable X is not bound",
		``:            "goal:1:1: expected a term",
	} {
		body, err := datalog.ParseBody("goal", []byte(goal))
		var columns []datalog.Column
		if err == nil {
			columns, err = program.CheckBody("goal", []byte(goal), body)
		}
		got := fmt.Sprint(columns)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s, want %s", goal, got, want)
		}
	}
}

var everything = datalogtest.Options{Inline: true, Parts: true, Functors: true}

func TestRandomProgramsReparse(t *testing.T) {
	for seed := range uint64(300) {
		reparse(t, datalogtest.Random(seed, everything).Program.Source)
	}
}

// FuzzParse requires an error with a place, or a program that prints as text
// which reads as the same tree and passes or fails the checks alike.
func FuzzParse(f *testing.F) {
	for _, r := range readings {
		f.Add(declarations + r.text)
	}
	for _, m := range mistakes {
		f.Add(declarations + strings.Replace(m.text, "§", "", 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := datalog.Parse("test.dl", []byte(text))
		if err != nil {
			requirePlaces(t, err)
			return
		}
		again, err := datalog.Parse("test.dl", []byte(program.String()))
		if err != nil {
			t.Fatalf("the printed program does not parse: %v", err)
		}
		requireSameTree(t, program, again)
		if err = program.Check(); (err == nil) != (again.Check() == nil) {
			t.Fatalf("only one of the program and its printed form checks: %v", err)
		} else if err != nil {
			requirePlaces(t, err)
		}
	})
}

func requirePlaces(t *testing.T, err error) {
	for _, e := range err.(datalog.Errors) {
		if e.Pos.Line < 1 || e.Pos.Column < 1 || strings.ContainsAny(e.Error(), "\x1b\r\x00") {
			t.Fatalf("badly formed error %q", e)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	text := []byte(declarations + strings.Repeat(`
		// A comment of about the usual length, which says what the clause below is for.
		// It goes on for a second line.
		e(Node, Rest) :- e(Node, Type), e(Type, Rest),
		                 s(@f(Type)), Own = Node bor Rest, n(Own).
		`, 30))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := datalog.Load("test.dl", text); err != nil {
			b.Fatal(err)
		}
	}
}
