package datalog

// Inspect calls visit for n and then, unless visit returns false, for the nodes
// within n, in the order in which they are written.
func Inspect(n Node, visit func(Node) bool) {
	if n == nil || !visit(n) {
		return
	}
	switch n := n.(type) {
	case *Clause:
		Inspect(n.Head, visit)
		inspectAll(n.Body, visit)
	case *Subsumption:
		Inspect(n.Weaker, visit)
		Inspect(n.Stronger, visit)
		inspectAll(n.Body, visit)
	case *Atom:
		inspectAll(n.Args, visit)
	case *Comparison:
		Inspect(n.Left, visit)
		Inspect(n.Right, visit)
	case *Operation:
		Inspect(n.Left, visit)
		Inspect(n.Right, visit)
	case *Call:
		inspectAll(n.Args, visit)
	case *Aggregate:
		Inspect(n.Target, visit)
		inspectAll(n.Body, visit)
	}
}

func inspectAll[N Node](nodes []N, visit func(Node) bool) {
	for _, n := range nodes {
		Inspect(n, visit)
	}
}

// each visits the nodes of one type in n, those within aggregates included.
func each[N Node](n Node, visit func(N)) {
	Inspect(n, func(n Node) bool {
		if found, ok := n.(N); ok {
			visit(found)
		}
		return true
	})
}

// contains reports whether n holds a node of one type that passes a test.
func contains[N Node](n Node, test func(N) bool) (found bool) {
	each(n, func(n N) { found = found || test(n) })
	return found
}

// leaves visits the variables, constants, wildcards and aggregates in n. It does
// not enter aggregates.
func leaves(n Node, visit func(Term)) {
	Inspect(n, func(n Node) bool {
		switch n := n.(type) {
		case *Operation, *Call:
		case Term:
			visit(n)
			return false
		}
		return true
	})
}

// substitution gives the term that takes a variable's place in a copy.
type substitution func(*Variable) Term

// unchanged makes plain copies. A copy shares no literal with its original, so
// Check or a rewrite can change one and not the other.
var unchanged substitution = func(v *Variable) Term { return v }

func (s substitution) clause(c *Clause) *Clause { return &Clause{s.atom(c.Head), s.body(c.Body)} }

func (s substitution) body(body []Literal) []Literal {
	result := make([]Literal, len(body))
	for i, literal := range body {
		switch l := literal.(type) {
		case *Atom:
			result[i] = s.atom(l)
		case *Comparison:
			result[i] = &Comparison{l.Pos, l.Op, s.term(l.Left), s.term(l.Right), l.Kind}
		}
	}
	return result
}

func (s substitution) atom(a *Atom) *Atom {
	return &Atom{a.Pos, a.Negated, a.Relation, s.terms(a.Args)}
}

func (s substitution) terms(terms []Term) []Term {
	result := make([]Term, len(terms))
	for i, t := range terms {
		result[i] = s.term(t)
	}
	return result
}

func (s substitution) term(t Term) Term {
	switch t := t.(type) {
	case *Variable:
		return s(t)
	case *Operation:
		return &Operation{t.Pos, t.Op, s.term(t.Left), s.term(t.Right)}
	case *Call:
		return &Call{t.Pos, t.Functor, s.terms(t.Args)}
	case *Aggregate:
		return &Aggregate{t.Pos, t.Op, s.term(t.Target), s.body(t.Body)}
	}
	return t
}
