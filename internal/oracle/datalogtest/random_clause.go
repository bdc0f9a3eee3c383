package datalogtest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"infsat-dl/datalog"
)

type variable struct {
	name string
	kind datalog.Kind
	wide bool // may lie outside the narrow domain
}

// body is the literals of a clause or of an aggregate, as they are being made.
type body struct {
	*generator
	prefix   string // of new variables
	bound    []variable
	literals []string
	readWide bool
}

// clause writes a clause for head. It may read the recursive relations
// positively, and the complete ones in any way.
func (g *generator) clause(head *relation, recursive []*relation) {
	b := &body{generator: g, prefix: "v"}
	atoms := pick(g.rng, []int{0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3})
	for i := range atoms {
		if len(recursive) > 0 && (i == 0 || g.oneIn(3)) {
			b.positive(pick(g.rng, recursive))
		} else {
			b.positive(b.readable())
		}
	}
	for range min(atoms, pick(g.rng, []int{0, 0, 1, 1, 2})) {
		pick(g.rng, []func(){b.negative, b.comparison, b.assignment, b.aggregate, b.aggregate, b.stringLiteral})()
	}
	args := make([]string, len(head.kinds))
	for i, kind := range head.kinds {
		if args[i] = b.narrow(kind); kind == number && g.oneIn(25) {
			args[i] = "(" + b.aggregateTerm() + ") band 3"
		}
	}
	text := head.name + "(" + strings.Join(args, ", ") + ")"
	if len(b.literals) > 0 {
		text += " :- " + b.String()
	}
	g.printf("%s.", text)
}

// String gives the literals in random order, though atoms keep theirs, in which
// each shares variables with those before.
func (b *body) String() string {
	literals := slices.Clone(b.literals)
	if last := len(literals) - 1; b.oneIn(2) {
		literals = slices.Insert(literals[:last], b.rng.IntN(last+1), literals[last])
	}
	return strings.Join(literals, ", ")
}

// readable picks a complete relation, and at most one wide one for a clause.
func (b *body) readable() *relation {
	for {
		// The later of two draws makes the programs deep.
		r := b.complete[max(b.rng.IntN(len(b.complete)), b.rng.IntN(len(b.complete)))]
		if !r.wide || !b.readWide {
			b.readWide = b.readWide || r.wide
			return r
		}
	}
}

func (b *body) add(format string, args ...any) {
	b.literals = append(b.literals, fmt.Sprintf(format, args...))
}

func (b *body) fresh(kind datalog.Kind, wide bool) string {
	b.bound = append(b.bound, variable{fmt.Sprint(b.prefix, len(b.bound)), kind, wide})
	return b.bound[len(b.bound)-1].name
}

// known picks a bound variable or, now and then, a constant.
func (b *body) known(kind datalog.Kind) variable {
	candidates := slices.DeleteFunc(slices.Clone(b.bound), func(v variable) bool { return v.kind != kind })
	switch {
	case len(candidates) > 0 && !b.oneIn(8):
		return pick(b.rng, candidates)
	case kind == symbol:
		return variable{name: datalog.Quote(pick(b.rng, symbols))}
	}
	return variable{name: strconv.Itoa(b.rng.IntN(narrowDomain))}
}

// narrow makes a term whose value is in the narrow domain, which keeps recursion finite.
func (b *body) narrow(kind datalog.Kind) string {
	v := b.known(kind)
	if kind == number && b.oneIn(6) {
		v = variable{name: b.expression(2), wide: true}
	}
	if v.wide {
		return fmt.Sprintf("%s band %d", v.name, narrowDomain-1)
	}
	return v.name
}

func (b *body) expression(depth int) string {
	if depth == 0 {
		return b.known(number).name
	}
	left := b.expression(b.rng.IntN(depth))
	switch choice := b.rng.IntN(10); {
	case choice < 3 && b.Functors:
		args := []string{left}
		for range b.rng.IntN(datalog.MaxParams) {
			args = append(args, b.expression(0))
		}
		return fmt.Sprintf("@mix%d(%s)", len(args), strings.Join(args, ", "))
	case choice == 3:
		return fmt.Sprintf("(%s %s %d)", left, pick(b.rng, []string{"/", "%", "bshl", "bshr", "bshru"}), 1+b.rng.IntN(3))
	case choice == 4:
		return fmt.Sprintf(pick(b.rng, []string{"(-%s)", "(bnot %s)", "((%s %% 9) ^ 2)"}), left)
	case choice == 5:
		return fmt.Sprintf("%s(%s, %s)", pick(b.rng, []string{"min", "max"}), left, b.expression(depth-1))
	}
	return fmt.Sprintf("(%s %s %s)", left, pick(b.rng, []string{"+", "+", "-", "*", "band", "bor", "bxor"}), b.expression(depth-1))
}

func (b *body) positive(r *relation) {
	args := make([]string, len(r.kinds))
	joined := len(b.bound) == 0
	for i, kind := range r.kinds {
		switch choice := b.rng.IntN(20); {
		case choice < 2 || !joined && choice < 11:
			args[i], joined = b.known(kind).name, true
		case choice == 11 && kind == number:
			args[i] = b.expression(1)
		case choice == 12 || choice == 13:
			args[i] = "_"
		default:
			args[i] = b.fresh(kind, r.wide && kind == number)
		}
	}
	b.add("%s(%s)", r.name, strings.Join(args, ", "))
}

func (b *body) negative() {
	r := b.readable()
	args := make([]string, len(r.kinds))
	for i, kind := range r.kinds {
		if args[i] = b.narrow(kind); b.oneIn(4) {
			args[i] = "_"
		}
	}
	b.add("!%s(%s)", r.name, strings.Join(args, ", "))
}

func (b *body) comparison() {
	op := pick(b.rng, []string{"=", "!=", "!=", "<", "<=", ">", ">="})
	if b.oneIn(4) {
		b.add("%s %s %s", b.known(symbol).name, op, b.known(symbol).name)
	} else {
		b.add("%s %s %s", b.expression(b.rng.IntN(2)), op, b.expression(b.rng.IntN(2)))
	}
}

func (b *body) assignment() {
	kind, value := number, b.expression(b.rng.IntN(3))
	if b.oneIn(6) {
		kind, value = symbol, b.known(symbol).name
	}
	b.add(pick(b.rng, []string{"%s = %s", "%[2]s = %[1]s"}), b.fresh(kind, kind == number), value)
}

// stringLiteral tests symbols or takes a number from them. It binds no new
// symbol, which keeps recursion finite.
func (b *body) stringLiteral() {
	text := func() string {
		s := b.known(symbol).name
		switch b.rng.IntN(4) {
		case 0:
			return fmt.Sprintf("cat(%s, %s, %s)", s, b.known(symbol).name, pick(b.rng, []string{`""`, `"p"`}))
		case 1:
			return fmt.Sprintf("substr(%s, %s, %d)", s, b.expression(0), b.rng.IntN(4)-1)
		}
		return s
	}
	switch not := pick(b.rng, []string{"", "!"}); b.rng.IntN(4) {
	case 0:
		b.add("%scontains(%s, %s)", not, text(), text())
	case 1:
		b.add("%smatch(%q, %s)", not, pick(b.rng, []string{"a.*", "p|pear", ".*e", "[a-z]+?"}), text())
	case 2:
		b.add("%s < %s", text(), text())
	default:
		value := text()
		b.add("%s = strlen(%s)", b.fresh(number, true), value)
	}
}

func (b *body) aggregate() {
	if text := b.aggregateTerm(); b.oneIn(4) {
		b.add("%s <= %s", b.known(number).name, text)
	} else {
		b.add("%s = %s", b.fresh(number, true), text)
	}
}

func (b *body) aggregateTerm() string {
	// Aggregates of one clause reuse each other's names, which are their own.
	inner := &body{generator: b.generator, prefix: "a", bound: slices.Clone(b.bound), readWide: b.readWide}
	inner.positive(inner.readable())
	if b.oneIn(3) {
		inner.positive(inner.readable())
	}
	if b.oneIn(2) {
		pick(b.rng, []func(){inner.negative, inner.comparison, inner.assignment, func() { inner.positive(inner.readable()) }})()
	}
	b.readWide = inner.readWide
	op := "count"
	if !b.oneIn(3) {
		inner.bound = inner.bound[len(b.bound):] // a target has only the aggregate's own variables
		op = pick(b.rng, []string{"sum ", "min ", "max "}) + inner.expression(pick(b.rng, []int{0, 0, 1}))
	}
	text := fmt.Sprintf("%s : { %s }", op, inner)
	// What it ranges over may have the name of a variable of the clause.
	if _, own, _ := strings.Cut(op, " "); len(b.bound) > 0 && slices.ContainsFunc(inner.bound, func(v variable) bool { return v.name == own }) {
		if outer := pick(b.rng, b.bound).name; !strings.Contains(text, outer) {
			text = regexp.MustCompile(`\b`+own+`\b`).ReplaceAllString(text, outer)
		}
	}
	return text
}
