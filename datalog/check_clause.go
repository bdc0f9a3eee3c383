package datalog

import (
	"fmt"
	"slices"
)

// unknownOperator can only be met in a tree that Parse did not make.
const unknownOperator = "%.40q is not the operator of %s"

func (c *checker) clause(clause *Clause) {
	if clause.Head.Negated {
		c.report(clause.Head.Pos, "a head cannot be negated")
	}
	c.rule(clause.Head.Pos, clause.Head, clause.Body)
}

func (c *checker) subsumption(s *Subsumption) {
	if s.Weaker.Relation != s.Stronger.Relation {
		c.report(s.Stronger.Pos, "both sides of a subsumption must be of one relation, not %s and %s", s.Weaker.Relation, s.Stronger.Relation)
		return
	}
	body := []Literal{s.Weaker, s.Stronger}
	for _, comparison := range s.Body {
		body = append(body, comparison)
	}
	for _, literal := range body {
		leaves(literal, func(leaf Term) {
			if a, ok := leaf.(*Aggregate); ok {
				c.report(a.Pos, "aggregates in a subsumption are not supported")
			}
		})
	}
	c.rule(s.Weaker.Pos, nil, body)
}

// rule checks a body and its head, which may be nil.
func (c *checker) rule(pos Pos, head *Atom, body []Literal) {
	c.reset()
	c.literals = len(body)
	c.declareVariables(body)
	if head != nil {
		c.declareVariables([]Literal{head})
		if place, ok := c.relations[head.Relation]; ok {
			c.head = place
		}
	}
	if c.literals > maxLiterals {
		c.report(pos, tooManyLiterals, maxLiterals)
		return
	}
	c.bind(body)
	isUnbound := func(v variable) bool { return !v.bound }
	if c.head >= 0 && c.program.Relations[c.head].Inline && c.notInlined == nil && slices.ContainsFunc(c.variables, isUnbound) {
		c.reliesOnCallers = true
		c.bindArguments(head)
		c.bind(body)
	}
	for _, literal := range body {
		c.literal(literal)
	}
	if head != nil {
		c.atom(head, false)
	}
}

func (c *checker) literal(literal Literal) {
	switch l := literal.(type) {
	case *Atom:
		if place, ok := c.relations[l.Relation]; ok && c.head >= 0 {
			c.reads[c.head] = append(c.reads[c.head], dependency{place, l, c.aggregate != nil})
		}
		c.atom(l, true)
	case *Comparison:
		c.comparison(l)
	}
}

func (c *checker) comparison(l *Comparison) {
	if opposite(l.Op) == "" {
		c.report(l.Pos, unknownOperator, l.Op, "a comparison")
	}
	if isStringTest(l.Op) {
		c.stringTest(l)
		return
	}
	var left, right Kind
	if _, alone := l.Left.(*Variable); alone {
		// If "x = term" fails to bind x, the mistake to report is the term's.
		if right = c.term(l.Right); l.Op == "=" {
			c.assign(l.Left, l.Right)
		}
		left = c.term(l.Left)
	} else {
		left, right = c.term(l.Left), c.term(l.Right)
	}
	if left != right && left != unknownKind && right != unknownKind {
		c.report(l.Pos, "%s compares a %s with a %s", l.Op, left, right)
	} else if left != unknownKind && left != l.Kind {
		l.Kind = left
	}
}

func (c *checker) atom(a *Atom, wildcardsAllowed bool) {
	place, ok := c.relations[a.Relation]
	if !ok {
		c.report(a.Pos, undeclaredRelation, a.Relation)
		return
	}
	columns := c.program.Relations[place].Columns
	if len(columns) != len(a.Args) {
		c.report(a.Pos, "%s takes %s, not %d", a.Relation, countArguments(len(columns)), len(a.Args))
		return
	}
	for i, arg := range a.Args {
		if _, ok := arg.(*Wildcard); ok && wildcardsAllowed {
			continue
		}
		if kind := c.term(arg); kind != columns[i].Kind && kind != unknownKind {
			c.report(position(arg), "column %s of %s holds a %s, but %.40s is a %s", columns[i].Name, a.Relation, columns[i].Kind, arg, kind)
		}
	}
}

func countArguments(n int) string {
	if n == 1 {
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", n)
}

// term checks a term and gives its kind.
func (c *checker) term(term Term) Kind {
	switch t := term.(type) {
	case *Variable:
		v := c.lookup(t.Name)
		if !v.bound {
			c.reportUnbound(t)
			v.bound = true // one error for each variable
		}
		return v.kind
	case *Wildcard:
		c.report(t.Pos, "_ can only be a whole argument of an atom in a body")
	case *Operation:
		if infixPrecedence(t.Op) == 0 && t.Op != "min" && t.Op != "max" {
			c.report(t.Pos, unknownOperator, t.Op, "an operation")
		}
		c.operand(t.Left, NumberKind, t.Op)
		c.operand(t.Right, NumberKind, t.Op)
	case *Call:
		c.call(t)
	case *Aggregate:
		c.checkAggregate(t)
	}
	return c.kindOf(term)
}

func (c *checker) operand(t Term, want Kind, of string) {
	if kind := c.term(t); kind != want && kind != unknownKind {
		c.report(position(t), "%s needs a %s, but %.40s is a %s", of, want, t, kind)
	}
}

func (c *checker) call(call *Call) {
	switch f := c.functors[call.Functor]; {
	case f == nil:
		c.report(call.Pos, "functor %.60s is not declared", call.Functor)
	case len(f.Params) != len(call.Args):
		c.report(call.Pos, "functor %s takes %s, not %d", f.Name, countArguments(len(f.Params)), len(call.Args))
	default:
		for i, arg := range call.Args {
			c.operand(arg, f.Params[i].Kind, f.Name)
		}
	}
}

func (c *checker) checkAggregate(a *Aggregate) {
	if c.aggregate != nil {
		c.report(a.Pos, "%s", nestedAggregate)
		return
	}
	if !slices.Contains([]string{"count", "sum", "min", "max"}, a.Op) {
		c.report(a.Pos, unknownOperator, a.Op, "an aggregate")
	} else if (a.Op == "count") != (a.Target == nil) {
		c.report(a.Pos, "count has no target, and sum, min and max each need one")
	}
	outer := len(c.variables)
	for _, name := range a.rangeVariables() {
		if v := c.lookup(name); v != nil {
			// The clause's variable of that name is out of sight in here.
			hidden := *v
			defer func() { *c.lookup(name) = hidden }()
			*v = variable{name: name, kind: unknownKind}
		}
	}
	freeVariables(a, func(t *Variable) {
		if v := c.lookup(t.Name); v != nil && !v.bound {
			c.report(t.Pos, "variable %s is also used outside this aggregate, so it must be bound there; witnesses are not supported", t.Name)
			v.bound = true
		}
	})
	c.aggregate = a
	each(a, c.declare)
	c.bind(a.Body)
	for _, literal := range a.Body {
		c.literal(literal)
	}
	if a.Target != nil {
		c.operand(a.Target, NumberKind, a.Op)
	}
	c.aggregate = nil
	c.truncate(outer)
}

func (c *checker) reportUnbound(v *Variable) {
	advice := `it must be an argument of a positive atom, or be set with "="`
	name := v.Name
	if c.notInlined != nil {
		name, advice = originalName(name), "an inline relation leaves it to its caller, which does not bind it"
		if head := c.program.Relations[max(c.head, 0)].Name; c.notInlined[head] != "" {
			advice = fmt.Sprintf("the callers of %s cannot bind it, since %s", head, c.notInlined[head])
		}
	}
	c.report(v.Pos, "variable %.60s is not bound: %s", name, advice)
}

func position(term Term) Pos {
	switch t := term.(type) {
	case *Variable:
		return t.Pos
	case *Wildcard:
		return t.Pos
	case *Number:
		return t.Pos
	case *Symbol:
		return t.Pos
	case *Operation:
		return t.Pos
	case *Call:
		return t.Pos
	case *Aggregate:
		return t.Pos
	}
	return Pos{}
}
