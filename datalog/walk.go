package datalog

// Variables calls visit for each occurrence of a variable in t, from left to
// right, those within aggregates included.
func Variables(t Term, visit func(*Variable)) {
	leaves(t, func(leaf Term) {
		switch leaf := leaf.(type) {
		case *Variable:
			visit(leaf)
		case *Aggregate:
			Variables(leaf.Target, visit)
			for _, literal := range leaf.Body {
				Terms(literal, func(t Term) { Variables(t, visit) })
			}
		}
	})
}

// Aggregates calls visit for each aggregate in t.
func Aggregates(t Term, visit func(*Aggregate)) {
	leaves(t, func(leaf Term) {
		if a, ok := leaf.(*Aggregate); ok {
			visit(a)
		}
	})
}

// Terms calls visit for each argument of an atom, or each side of a comparison.
func Terms(l Literal, visit func(Term)) {
	switch l := l.(type) {
	case *Atom:
		for _, arg := range l.Args {
			visit(arg)
		}
	case *Comparison:
		visit(l.Left)
		visit(l.Right)
	}
}

// leaves visits what the operations and calls in t are applied to. It does not
// enter aggregates.
func leaves(t Term, visit func(Term)) {
	switch t := t.(type) {
	case nil:
	case *Operation:
		leaves(t.Left, visit)
		leaves(t.Right, visit)
	case *Call:
		for _, arg := range t.Args {
			leaves(arg, visit)
		}
	default:
		visit(t)
	}
}

// Clone gives a copy that shares no literal with c, so that Check or a rewrite
// can change one and not the other.
func (c *Clause) Clone() *Clause { return &Clause{cloneAtom(c.Head), cloneBody(c.Body)} }

func cloneBody(body []Literal) []Literal {
	result := make([]Literal, len(body))
	for i, literal := range body {
		switch l := literal.(type) {
		case *Atom:
			result[i] = cloneAtom(l)
		case *Comparison:
			result[i] = &Comparison{l.Pos, l.Op, cloneTerm(l.Left), cloneTerm(l.Right), l.Kind}
		}
	}
	return result
}

func cloneAtom(a *Atom) *Atom { return &Atom{a.Pos, a.Negated, a.Relation, cloneTerms(a.Args)} }

func cloneTerms(terms []Term) []Term {
	result := make([]Term, len(terms))
	for i, t := range terms {
		result[i] = cloneTerm(t)
	}
	return result
}

func cloneTerm(t Term) Term {
	switch t := t.(type) {
	case *Operation:
		return &Operation{t.Pos, t.Op, cloneTerm(t.Left), cloneTerm(t.Right)}
	case *Call:
		return &Call{t.Pos, t.Functor, cloneTerms(t.Args)}
	case *Aggregate:
		return &Aggregate{t.Pos, t.Op, cloneTerm(t.Target), cloneBody(t.Body)}
	}
	return t
}
