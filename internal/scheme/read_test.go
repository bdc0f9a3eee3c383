package scheme_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

func inf(rules string) string { return "Grammar.\n" + rules + "\nEnd.\n" }
func hrs(rules string) string { return "%BEGING\n" + rules + "\n%ENDG\n" }

func count(terminals ...string) scheme.Options { return scheme.Options{Count: terminals} }

func tryRead(text string, opts scheme.Options) (*scheme.Scheme, error) {
	return scheme.Read(context.Background(), "test", []byte(text), opts)
}

func read(t testing.TB, text string, opts scheme.Options) *scheme.Scheme {
	t.Helper()
	s, err := tryRead(text, opts)
	if err != nil {
		t.Fatalf("%v\nin:\n%.2000s", err, text)
	}
	return s
}

// checkNormalForm verifies what the package promises of every Scheme.
func checkNormalForm(t testing.TB, s *scheme.Scheme) {
	t.Helper()
	if s.RuleSort(0) != scheme.Ground || !s.Rules[0].Reachable {
		t.Fatal("the start is not a reachable tree")
	}
	for i := range s.Rules {
		rule, r := int32(i), &s.Rules[i]
		if r.Origin == scheme.Removed {
			continue
		}
		if found, ok := s.Lookup(r.Name); !ok || found != rule || s.Pos(rule).Line < 1 || int(r.Arity) != s.Arity(s.RuleSort(rule)) {
			t.Fatalf("%s has a wrong name, place or arity", r.Name)
		}
		seen, used := map[string]bool{}, make([]bool, len(r.Nodes))
		for j, n := range r.Nodes {
			key := fmt.Sprint(n.Kind, n.Head, r.Args(n))
			if seen[key] || !wellSorted(s, rule, int32(j)) || n.Kind == scheme.Nonterminal && r.Reachable && !s.Rules[n.Head].Reachable {
				t.Fatalf("%s: %s is repeated, ill-sorted or wrongly unreachable", r.Name, s.TermText(rule, int32(j)))
			}
			seen[key] = true
			for _, arg := range r.Args(n) {
				used[arg] = true
			}
		}
		if slices.Index(used, false) != int(r.Body()) || r.Nodes[r.Body()].Missing != 0 {
			t.Fatalf("%s has a stray node, or a body that is no tree", r.Name)
		}
	}
}

func wellSorted(s *scheme.Scheme, rule, node int32) bool {
	r := &s.Rules[rule]
	n := r.Nodes[node]
	var sort scheme.Sort
	switch n.Kind {
	case scheme.Parameter:
		sort = s.ParamSort(rule, n.Head)
	case scheme.Nonterminal:
		sort = s.RuleSort(n.Head)
	}
	if n.Kind == scheme.TerminalHead && len(r.Args(n)) != s.Terminals[n.Head].Arity || n.Kind != scheme.TerminalHead && len(r.Args(n)) > s.Arity(sort) {
		return false
	}
	for _, arg := range r.Args(n) {
		if arg >= node || s.NodeSort(rule, arg) != s.ArgSort(sort, 0) {
			return false
		}
		sort = s.ResultSort(sort)
	}
	return s.NodeSort(rule, node) == sort && int(n.Missing) == s.Arity(sort)
}

// checkReparse verifies that printing and reading again changes nothing.
func checkReparse(t testing.TB, s *scheme.Scheme) {
	t.Helper()
	printed := s.String()
	again := read(t, printed, scheme.Options{})
	if again.String() != printed || again.Recursive != s.Recursive || len(again.Rules) != len(s.Rules) {
		t.Fatalf("printed:\n%.2000s\nread back as:\n%.2000s", printed, again)
	}
}

func TestTables(t *testing.T) {
	for name, dir := range map[string]func(*testing.T) string{
		"own":    func(t *testing.T) string { return schemetest.Own(t) },
		"infsat": func(t *testing.T) string { return schemetest.Shared(t, "corpus", "infsat") },
		"hrs":    func(t *testing.T) string { return schemetest.Shared(t, "corpus", "hrs") },
	} {
		t.Run(name, func(t *testing.T) {
			for _, row := range schemetest.Expected(t, dir(t)) {
				text, err := scheme.Load(row.Path)
				if err != nil {
					t.Fatal(err)
				}
				s, err := scheme.Read(context.Background(), row.File, text, row.Options)
				if row.Verdict == "error" {
					if first := new(scheme.Error); !errors.As(err, &first) || first.Pos.Line < 2 || first.Pos.Line > 3 {
						t.Errorf("%s: got %v, want an error on line 2 or 3", row.File, err)
					}
					continue
				}
				if err != nil {
					t.Fatal(err)
				}
				checkNormalForm(t, s)
				checkReparse(t, s)
				// InfSat answers "unknown" in place of "bounded" just when it finds a scheme unsafe.
				if theirs := row.Columns["infsat"]; name == "infsat" && (theirs == "unknown" && s.Safe() || theirs == "bounded" && !s.Safe()) {
					t.Errorf("%s: InfSat says %s, but safe is %t", row.File, theirs, s.Safe())
				}
			}
		})
	}
}

func TestNormalForm(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"parentheses", inf("S -> (((b) e) ((a) (e)))."), "S -> b e (a e)."},
		{"eta", inf("S -> F e e. F -> G. G x -> b x."), "S -> F e e.|F _1 _2 -> G _1 _2.|G x _2 -> b x _2."},
		{"partial terminal", inf("S -> F (b e). F f -> f e."), "S -> F (b e).|F f -> f e.|b _1 _2 -> b _1 _2."},
		{"fun as head", inf("S -> (fun x -> a x) e."), "S -> S/fun1 e.|S/fun1 x -> a x."},
		{"fun reaches right", inf("S -> F fun x -> b x e. F f -> f e."), "S -> F S/fun1.|S/fun1 x -> b x e.|F f -> f e."},
		{
			"capture and shadow", inf("S -> F e e e. F x y -> fun z -> (fun x -> b x (b z y)) x."),
			"S -> F e e e.|F x y _3 -> F/fun1 x y _3.|F/fun1 x y z -> F/fun2 y z x.|F/fun2 y z x -> b x (b z y).",
		},
		{"End as a name", inf("S -> End e. End x -> a x."), "S -> End e.|End x -> a x."},
		{"primes and fun as a name", hrs("S = F' a. F' fun = x'' fun."), "S -> F' a.|F' fun -> x'' fun."},
		{
			"case of functions", hrs("S = _case 2 1 a F e. F x = x."),
			"S -> S/case1 1_of_2 a F e.|S/case1 _1 _2 _3 _4 -> _1 (_2 _4) (_3 _4).|F x -> x.|1_of_2 _1 _2 -> _2.|a _1 -> a _1.",
		},
		{"integers that no case meets", hrs("S = a (F 0) (F 1). F n = e."), "S -> a (F 0_of_2) (F 1_of_2).|F n -> e.|0_of_2 _1 _2 -> _1.|1_of_2 _1 _2 -> _2."},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := read(t, c.text, count("a"))
			var rules []string
			for rule := range s.Rules {
				rules = append(rules, s.RuleText(int32(rule)))
			}
			if got := strings.Join(rules, "|"); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			checkNormalForm(t, s)
			checkReparse(t, s)
		})
	}
}

func TestOrderRecursionAndSafety(t *testing.T) {
	const helpers = "\nApply f -> f e. Const x y -> x. Twice f x -> f (f x)."
	for _, c := range []struct{ rules, want string }{
		{"S -> a e. Unused x -> Unused (Apply (Const x)).", "order 0"},
		{"S -> F e. F x -> G x. G x -> b x (F x).", "order 1, recursive"},
		{"S -> F a. F f -> Apply (Twice f).", "order 2"},
		{"S -> Apply (Const (a e)).", "order 2"},
		{"S -> F e.\nF x -> Apply (Const (a x)).", "order 2, 3:15 Const (a x) has x"},
		{"S -> F e.\nF x -> Apply (b x).", "order 2, 3:15 b x has x"},
		{"S -> F e.\nF x -> Apply (fun y -> x).", "order 2, 3:15 F/fun1 x has x"},
		{"S -> F e e. F x -> Const x.", "order 1"},
		{"S -> F a e.\nF f x -> b (Apply (Const (f x))) (Apply (Twice (Const x))).",
			"order 2, 3:20 Const (f x) has x, 3:42 Twice (Const x) has x, 3:49 Const x has x"},
	} {
		s := read(t, inf(c.rules+helpers), scheme.Options{})
		got := fmt.Sprint("order ", s.Order)
		if s.Recursive {
			got += ", recursive"
		}
		for u := range s.UnsafeTerms() {
			got += fmt.Sprintf(", %d:%d %s has %s", u.Pos.Line, u.Pos.Column, s.TermText(u.Rule, u.Node), s.ParamName(u.Rule, u.Param))
		}
		if got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.rules, got, c.want)
		}
	}
}

// unsafeByDefinition counts the unsafe arguments of reachable rules the slow way.
func unsafeByDefinition(s *scheme.Scheme) int {
	var order func(scheme.Sort) int
	order = func(sort scheme.Sort) (o int) {
		for i := range s.Arity(sort) {
			o = max(o, order(s.ArgSort(sort, i))+1)
		}
		return o
	}
	var hasParamBelow func(rule, node int32, bound int) bool
	hasParamBelow = func(rule, node int32, bound int) bool {
		n := s.Rules[rule].Nodes[node]
		return n.Kind == scheme.Parameter && order(s.ParamSort(rule, n.Head)) < bound ||
			slices.ContainsFunc(s.Rules[rule].Args(n), func(arg int32) bool { return hasParamBelow(rule, arg, bound) })
	}
	unsafe := 0
	for rule := range int32(len(s.Rules)) {
		for node := range s.Rules[rule].Body() {
			if s.Rules[rule].Reachable && hasParamBelow(rule, node, order(s.NodeSort(rule, node))) {
				unsafe++
			}
		}
	}
	return unsafe
}

func TestRandomSchemes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 2000 {
		text := schemetest.Random(rng, schemetest.Config{Order: 4, Tree: true, Funs: true, HorSat: i%2 == 0})
		s := read(t, text, count("a"))
		checkNormalForm(t, s)
		checkReparse(t, s)
		if got, want := len(slices.Collect(s.UnsafeTerms())), unsafeByDefinition(s); got != want || s.Safe() != (want == 0) {
			t.Fatalf("%d unsafe terms, want %d, in:\n%s", got, want, text)
		}
	}
}

// Stored facts are keyed by a rule's name and its nodes' numbers.
func TestRuleOrderDoesNotMatter(t *testing.T) {
	nodesOf := func(s *scheme.Scheme) (lines []string) {
		for rule, r := range s.Rules {
			for i, n := range r.Nodes {
				lines = append(lines, fmt.Sprint(r.Name, i, s.TermText(int32(rule), int32(i)), r.Args(n), s.SortText(int32(rule))))
			}
		}
		slices.Sort(lines)
		return lines
	}
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 500 {
		text := schemetest.Random(rng, schemetest.Config{Funs: true, HorSat: i%2 == 0})
		lines := strings.Split(text, "\n")
		rules := lines[2 : len(lines)-2]
		rng.Shuffle(len(rules), func(i, j int) { rules[i], rules[j] = rules[j], rules[i] })
		shuffled := strings.Join(lines, "\n")
		if !slices.Equal(nodesOf(read(t, text, count("a"))), nodesOf(read(t, shuffled, count("a")))) {
			t.Fatalf("these differ:\n%s\n%s", text, shuffled)
		}
	}
}

func TestOptions(t *testing.T) {
	text := inf("S -> p (a e) (q e).") + "Terminals. p -> 2. q -> 1 $. unused -> 2 * $. End."
	for want, opts := range map[string]scheme.Options{
		"[a,q] a1 q1":    {},
		"[p,t] p1":       count("p", "t"),
		"[q p] p2 q1":    {Each: []string{"q", "p"}},
		"[a,q] a1 p* q1": {Tree: []string{"p"}},
	} {
		s := read(t, text, opts)
		var marks []string
		for _, terminal := range s.Terminals {
			if terminal.Letters != 0 {
				marks = append(marks, fmt.Sprint(terminal.Name, terminal.Letters))
			}
			if terminal.All {
				marks = append(marks, terminal.Name+"*")
			}
		}
		slices.Sort(marks)
		if got := fmt.Sprint(s.Letters, " ", strings.Join(marks, " ")); got != want {
			t.Errorf("%+v: got %s, want %s", opts, got, want)
		}
	}
}
