package scheme_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// This file compares the tree of the normal form with the tree that a direct
// interpreter gets from the source text. Both list the paths from the root, up
// to a depth and a number of calls of written rules.
const pathDepth, pathCalls = 5, 7

type paths map[string]bool

// expr is a source term: a name, a function of one parameter, or an application.
type expr struct {
	name, param   string
	body, fn, arg *expr
}

// words is a source text being parsed, by recursive descent.
type words []string

func (w *words) take() string {
	word := (*w)[0]
	*w = (*w)[1:]
	return word
}

// function reads "x y -> term".
func (w *words) function() *expr {
	if word := w.take(); word != "->" {
		return &expr{param: word, body: w.function()}
	}
	return w.term()
}

func (w *words) term() (e *expr) {
	for (*w)[0] != ")" && (*w)[0] != "." {
		next := &expr{name: w.take()}
		switch next.name {
		case "fun", "_fun":
			next = w.function()
		case "(":
			next = w.term()
			w.take()
		}
		if e != nil {
			next = &expr{fn: e, arg: next}
		}
		e = next
	}
	return e
}

type closure struct {
	*expr
	env map[string]closure
}

type interpreter struct {
	rules map[string][]*expr
	found paths
}

func sourcePaths(text string) paths {
	lines := strings.Split(strings.NewReplacer("(", " ( ", ")", " ) ", ".", " .").Replace(text), "\n")
	in := interpreter{map[string][]*expr{}, paths{}}
	for _, line := range lines[1 : len(lines)-2] {
		w := words(strings.Fields(line))
		name := w.take()
		in.rules[name] = append(in.rules[name], w.function())
	}
	in.run(closure{expr: &expr{name: "S"}}, nil, "", pathDepth, pathCalls)
	return in.found
}

func (in interpreter) run(c closure, args []closure, path string, depth, calls int) {
	bound, isBound := c.env[c.name]
	switch {
	case c.fn != nil:
		in.run(closure{c.fn, c.env}, append([]closure{{c.arg, c.env}}, args...), path, depth, calls)
	case c.body != nil:
		env := map[string]closure{}
		maps.Copy(env, c.env)
		env[c.param] = args[0]
		in.run(closure{c.body, env}, args[1:], path, depth, calls)
	case isBound:
		in.run(bound, args, path, depth, calls)
	case c.name == "_case":
		// The integer is a literal, a parameter or a _case; it comes back below.
		n, _ := strconv.Atoi(args[0].name)
		in.run(args[1], slices.Concat([]closure{{expr: &expr{name: strconv.Itoa(n)}}}, args[2:]), path, depth, calls)
	case unicode.IsDigit(rune(c.name[0])):
		i, _ := strconv.Atoi(c.name)
		n, _ := strconv.Atoi(args[0].name)
		in.run(args[1+i], args[1+n:], path, depth, calls)
	case in.rules[c.name] != nil:
		for _, body := range in.rules[c.name] {
			if calls > 0 {
				in.run(closure{expr: body}, args, path, depth, calls-1)
			}
		}
	default:
		in.found[path+c.name] = true
		for i := 0; i < len(args) && depth > 0; i++ {
			in.run(args[i], nil, path+c.name+strconv.Itoa(i), depth-1, calls)
		}
	}
}

// thunk is a node of a rule with the rule's arguments.
type thunk struct {
	rule   *scheme.Rule
	node   int32
	params []thunk
}

func normalPaths(s *scheme.Scheme) paths {
	found := paths{}
	var run func(t thunk, extra []thunk, path string, depth, calls int)
	run = func(t thunk, extra []thunk, path string, depth, calls int) {
		n := t.rule.Nodes[t.node]
		var args []thunk
		for _, arg := range t.rule.Args(n) {
			args = append(args, thunk{t.rule, arg, t.params})
		}
		args = append(args, extra...)
		switch {
		case n.Kind == scheme.Parameter:
			run(t.params[n.Head], args, path, depth, calls)
		case n.Kind == scheme.Nonterminal:
			callee := &s.Rules[n.Head]
			if callee.Origin == scheme.Written {
				calls--
			}
			if calls >= 0 {
				run(thunk{callee, callee.Body(), args}, nil, path, depth, calls)
			}
		case s.Terminals[n.Head].Synthetic:
			for _, arg := range args {
				run(arg, nil, path, depth, calls)
			}
		default:
			path += s.Terminals[n.Head].Name
			found[path] = true
			for i := 0; i < len(args) && depth > 0; i++ {
				run(args[i], nil, path+strconv.Itoa(i), depth-1, calls)
			}
		}
	}
	run(thunk{&s.Rules[0], s.Rules[0].Body(), nil}, nil, "", pathDepth, pathCalls-1)
	return found
}

func TestNormalFormKeepsTheTree(t *testing.T) {
	const runs = 2000
	rng := rand.New(rand.NewPCG(5, 6))
	compared := 0
	for i := range runs {
		text := schemetest.Random(rng, schemetest.Config{Order: 4, Tree: true, Funs: true, HorSat: i%2 == 0})
		want, got := sourcePaths(text), normalPaths(read(t, text, count("a")))
		if !maps.Equal(got, want) {
			t.Fatalf("%s\ngot  %v\nwant %v", text, slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
		}
		compared += len(want)
	}
	if compared < 5*runs {
		t.Errorf("only %d paths were compared", compared)
	}
}

func TestNormalFormKeepsShadowing(t *testing.T) {
	text := inf("S -> F (a e) e.\nF x t -> (fun y x -> b (G (fun t -> b t y) x) (G (fun y -> b x (b y t)) y)) x (b e x).\nG a -> a.")
	if want, got := sourcePaths(text), normalPaths(read(t, text, scheme.Options{})); !maps.Equal(got, want) || len(got) < 10 {
		t.Fatalf("got  %v\nwant %v", got, want)
	}
}
