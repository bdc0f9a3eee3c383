// Package schemetest supports tests of anything that takes a scheme: it makes
// random schemes and edits, unfolds a scheme by brute force, and reads tables
// of expected verdicts.
package schemetest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"infsat-dl/internal/scheme"
)

// Config shapes random schemes. The zero value gives one-letter schemes in
// InfSat's syntax, some recursive and some unsafe.
type Config struct {
	Rules        int  // about the most rules; 0 means 6
	Order        int  // the highest order; 0 means 3
	Letters      int  // how many counted terminals, up to 3; 0 means 1
	Tree         bool // also use t, which needs both its children
	Safe         bool // pass only arguments that are safe under the intended sorts
	NonRecursive bool
	Funs         bool // also use anonymous functions
	// HorSat writes HorSat's syntax, with _case and several rules for one
	// nonterminal. Read it with Count or Each set to LetterNames, and Tree to t.
	HorSat bool
}

// LetterNames returns the counted terminals, all of arity 1.
func (c Config) LetterNames() []string { return []string{"a", "c", "d"}[:min(max(c.Letters, 1), 3)] }

// sort is the list of a function's arguments; o is the empty list.
type sort struct {
	args    []sort
	integer bool // 0 or 1, for _case 2
}

func arrow(args ...sort) sort { return sort{args: args} }

var (
	ground  = sort{}
	unary   = arrow(ground)
	boolean = arrow(ground, ground)
	integer = sort{integer: true}
)

func (s sort) equal(t sort) bool {
	return s.integer == t.integer && slices.EqualFunc(s.args, t.args, sort.equal)
}

func (s sort) order() int {
	order := 0
	if s.integer {
		order = 1
	}
	for _, arg := range s.args {
		order = max(order, arg.order()+1)
	}
	return order
}

// head is a name that a term can start with.
type head struct {
	name   string
	sort   sort
	weight int
}

type generator struct {
	Config
	rng       *rand.Rand
	pool      []sort // that parameters are drawn from; few, so that terms fit together
	terminals []head
	rules     []head
	current   int  // the rule being written
	params    int  // named so far in it
	forward   bool // call only later rules
}

func newGenerator(rng *rand.Rand, c Config) *generator {
	c.Rules, c.Order = cmp.Or(c.Rules, 6), cmp.Or(c.Order, 3)
	g := &generator{Config: c, rng: rng, pool: []sort{ground}}
	g.terminals = []head{{"e", ground, 1}, {"b", boolean, 3}}
	for _, letter := range c.LetterNames() {
		g.terminals = append(g.terminals, head{letter, unary, 2})
	}
	if c.Tree {
		g.terminals = append(g.terminals, head{"t", boolean, 2})
	}
	higher := []sort{
		unary, unary, unary, boolean,
		arrow(unary), arrow(unary, ground), arrow(ground, unary), arrow(boolean),
		arrow(arrow(unary)), arrow(arrow(unary, ground), unary, ground),
	}
	if c.HorSat {
		higher = append(higher, integer, integer, integer)
	}
	for range 4 {
		if s := pick(rng, higher); s.order() < c.Order {
			g.pool = append(g.pool, s)
		}
	}
	return g
}

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

// Random returns a small well-sorted scheme, one rule or declaration to a line.
func Random(rng *rand.Rand, c Config) string {
	g := newGenerator(rng, c)
	g.rules = []head{{"S", ground, 1}}
	for range 1 + rng.IntN(max(g.Rules-1, 1)) {
		g.addRule(g.randomSort())
	}
	rules := strings.Join(g.writeFrom(0), "\n")
	if c.HorSat {
		// The last rule makes sure that every name in the options is a terminal.
		return "%BEGING\n" + rules + "\nTerminals -> t e (a (c (d e))).\n%ENDG\n"
	}
	text := "Grammar.\n" + rules + "\nEnd.\n"
	if letters := c.LetterNames()[1:]; len(letters) > 0 {
		text += "Terminals.\n" + strings.Join(letters, " -> 1 $.\n") + " -> 1 $.\nEnd.\n"
	}
	return text
}

// randomSort favours rules whose partial applications can be passed.
func (g *generator) randomSort() sort {
	var args []sort
	for range g.rng.IntN(3) {
		args = append(args, pick(g.rng, g.pool))
	}
	return arrow(append(args, pick(g.rng, g.pool).args...)...)
}

func (g *generator) addRule(s sort) string {
	name := g.freshName()
	g.rules = append(g.rules, head{name, s, 3})
	return name
}

func (g *generator) freshName() string {
	for n := len(g.rules); ; n++ {
		name := fmt.Sprint("F", n)
		if !slices.ContainsFunc(g.rules, func(h head) bool { return h.name == name }) {
			return name
		}
	}
}

// writeFrom writes the rules from the given one on, and those they call for.
func (g *generator) writeFrom(first int) []string {
	var lines []string
	for i := first; i < len(g.rules); i++ {
		lines = append(lines, g.write(i))
		for g.HorSat && i < g.Rules && g.rng.IntN(4) == 0 {
			lines = append(lines, g.write(i))
		}
	}
	return lines
}

func (g *generator) write(rule int) string {
	g.current, g.params = rule, 0
	depth := 2 + g.rng.IntN(2)
	if rule > 2*g.Rules+8 {
		depth = 0 // such a body calls for no further rule
	}
	args := g.rules[rule].sort.args
	named := len(args)
	if named > 0 && depth > 0 && g.rng.IntN(8) == 0 {
		named-- // leave the last to eta-expansion
	}
	names, scope := g.bind(nil, args[:named])
	if named == len(args) && depth > 0 && !g.NonRecursive && g.rng.IntN(3) == 0 {
		// A loop with a way out, the usual shape of a rule that matters.
		g.forward = true
		exit := g.arguments([]sort{ground}, scope, depth-1)
		g.forward = false
		return fmt.Sprintf("%s%s -> b%s%s.", g.rules[rule].name, names, exit, g.arguments([]sort{ground}, scope, depth))
	}
	return fmt.Sprintf("%s%s -> %s.", g.rules[rule].name, names, g.term(arrow(args[named:]...), scope, depth))
}

func (g *generator) bind(outer []head, args []sort) (names string, scope []head) {
	scope = slices.Clone(outer)
	for _, s := range args {
		g.params++
		scope = append(scope, head{fmt.Sprint("x", g.params), s, 6})
		names += " " + scope[len(scope)-1].name
	}
	return names, scope
}

// term writes a term of the wanted sort, with no outer parentheses.
func (g *generator) term(want sort, scope []head, depth int) string {
	switch {
	case want.integer:
	case g.Funs && len(want.args) > 0 && depth > 0 && g.rng.IntN(3) == 0:
		return g.fun(want, scope, depth)
	case g.Funs && depth > 1 && g.rng.IntN(12) == 0:
		arg := pick(g.rng, g.pool)
		return "(" + g.fun(arrow(append([]sort{arg}, want.args...)...), scope, depth) + ")" + g.arguments([]sort{arg}, scope, depth-1)
	case g.HorSat && depth > 0 && slices.ContainsFunc(g.pool, integer.equal) && g.rng.IntN(5) == 0:
		return "_case 2" + g.arguments([]sort{integer, want, want}, scope, depth-1)
	}
	callable := g.rules
	// Most calls go forward even in a recursive scheme, or few outcomes would be finite.
	if g.NonRecursive || g.forward || g.rng.IntN(2) == 0 {
		callable = callable[g.current+1:]
	}
	var chosen head
	total := 0
	for i, h := range slices.Concat(callable, scope, g.terminals, []head{{"0", integer, 2}, {"1", integer, 2}}) {
		given := len(h.sort.args) - len(want.args)
		if given < 0 || given > 0 && depth == 0 || !want.equal(sort{h.sort.args[given:], h.sort.integer}) {
			continue
		}
		weight := 2 * h.weight
		switch {
		case given == 0 && depth > 1:
			weight = 1
		case g.current == 0 && depth > 1 && i < len(callable):
			weight *= 6 // or the start would often reach nothing
		}
		if total += weight; g.rng.IntN(total) < weight {
			chosen = h
		}
	}
	if total == 0 {
		return g.addRule(want)
	}
	return chosen.name + g.arguments(chosen.sort.args[:len(chosen.sort.args)-len(want.args)], scope, depth-1)
}

func (g *generator) fun(want sort, scope []head, depth int) string {
	named := 1 + g.rng.IntN(len(want.args))
	names, scope := g.bind(scope, want.args[:named])
	keyword := "fun"
	if g.HorSat {
		keyword = "_fun"
	}
	return keyword + names + " -> " + g.term(arrow(want.args[named:]...), scope, depth-1)
}

func (g *generator) arguments(sorts []sort, scope []head, depth int) string {
	text := ""
	for _, s := range sorts {
		visible := scope
		if g.Safe {
			visible = slices.DeleteFunc(slices.Clone(scope), func(h head) bool { return h.sort.order() < s.order() })
		}
		arg := g.term(s, visible, depth)
		if strings.Contains(arg, " ") {
			arg = "(" + arg + ")"
		}
		text += " " + arg
	}
	return text
}

// Sample returns a one-letter scheme of any of the kinds that Config describes, and
// the options to read it with. About a third are in HorSat's syntax, with Booleans.
func Sample(seed int) (string, scheme.Options) {
	c := Config{
		Rules: 4 + seed%5, Order: 2 + seed%3, Tree: seed%4 == 1, Safe: seed%3 == 0,
		NonRecursive: seed%7 == 0, Funs: seed%5 == 0, HorSat: seed%11 < 4,
	}
	var options scheme.Options
	if c.HorSat {
		options.Count, options.Tree = c.LetterNames(), []string{"t"}
	}
	return Random(rand.New(rand.NewPCG(uint64(seed), 7)), c), options
}
