package datalog

import "slices"

// rangeVariables names the variables that stand in both the target and the body.
// As in Soufflé, they are the aggregate's own even if the clause uses the same
// names, so "t = max t : reading(t)" has two variables called t.
func (a *Aggregate) rangeVariables() (names []string) {
	each(a.Target, func(v *Variable) {
		if !slices.Contains(names, v.Name) && slices.ContainsFunc(a.Body, func(l Literal) bool { return mentions(l, v.Name) }) {
			names = append(names, v.Name)
		}
	})
	return names
}

func containsAggregate(n Node) bool {
	return contains(n, func(*Aggregate) bool { return true })
}

func mentions(n Node, name string) bool {
	return contains(n, func(v *Variable) bool { return v.Name == name })
}

// freeVariables visits the variables in n, except the range variables of aggregates.
func freeVariables(n Node, visit func(*Variable)) {
	leaves(n, func(leaf Term) {
		switch leaf := leaf.(type) {
		case *Variable:
			visit(leaf)
		case *Aggregate:
			own := leaf.rangeVariables()
			each(leaf, func(v *Variable) {
				if !slices.Contains(own, v.Name) {
					visit(v)
				}
			})
		}
	})
}

// outerVariables is the set of the variables that stand outside aggregates.
func outerVariables[N Node](nodes ...N) map[string]bool {
	names := map[string]bool{}
	for _, n := range nodes {
		leaves(n, func(leaf Term) {
			if v, ok := leaf.(*Variable); ok {
				names[v.Name] = true
			}
		})
	}
	return names
}

// warnOfShadowing points out a range variable whose name an atom outside the
// aggregate binds, since a reader expects the two to be one variable.
func (p *parser) warnOfShadowing(c *Clause) {
	each(c, func(a *Aggregate) {
		for _, name := range a.rangeVariables() {
			binds := func(l Literal) bool {
				atom, ok := l.(*Atom)
				return ok && !atom.Negated && outerVariables(atom)[name]
			}
			if !p.warnings.full() && slices.ContainsFunc(c.Body, binds) {
				p.warn(a.Pos, "the %.40s that %s ranges over is the aggregate's own, not the %[1]s outside it; rename one", name, a.Op)
			}
		}
	})
}

// expandAggregates returns a copy of c in which no range variable hides another
// variable, and no aggregate would count too many matches.
func (x *expander) expandAggregates(c *Clause) *Clause {
	c = unchanged.clause(c)
	outer := outerVariables(c)
	each(c, func(a *Aggregate) {
		renamed := map[string]string{}
		for _, name := range a.rangeVariables() {
			if outer[name] {
				renamed[name] = x.fresh(name)
			}
		}
		rename := substitution(func(v *Variable) Term {
			if name, ok := renamed[v.Name]; ok {
				return &Variable{v.Pos, name}
			}
			return v
		})
		a.Target, a.Body = rename.term(a.Target), rename.body(a.Body)
		for _, atom := range overcounted(a) {
			x.project(atom)
		}
	})
	x.changed = true
	return c
}

// overcounted gives the atoms with wildcards in a count or sum that joins: one
// that has several positive atoms, or one that repeats a variable. There Soufflé
// counts the distinct values of the named variables.
func overcounted(a *Aggregate) []*Atom {
	var atoms []*Atom
	for _, literal := range a.Body {
		if atom, ok := literal.(*Atom); ok && !atom.Negated {
			atoms = append(atoms, atom)
		}
	}
	if a.Op == "min" || a.Op == "max" || len(atoms) == 1 && !repeatsVariable(atoms[0]) {
		return nil
	}
	return slices.DeleteFunc(atoms, func(atom *Atom) bool { return !slices.ContainsFunc(atom.Args, isWildcard) })
}

func isWildcard(t Term) bool {
	_, ok := t.(*Wildcard)
	return ok
}

func repeatsVariable(atom *Atom) (repeats bool) {
	seen := map[string]bool{}
	each(atom, func(v *Variable) { repeats, seen[v.Name] = repeats || seen[v.Name], true })
	return repeats
}

// project makes an atom read a new relation that lacks the wildcards' columns:
//
//	count : { e(_, y), n(y) }   becomes   count : { e1(y), n(y) }   with   e1(y) :- e(_, y).
func (x *expander) project(atom *Atom) {
	projection := &Relation{Pos: atom.Pos, Name: x.fresh(atom.Relation)}
	head := &Atom{Pos: atom.Pos, Relation: projection.Name}
	body := &Atom{Pos: atom.Pos, Relation: atom.Relation, Args: slices.Clone(atom.Args)}
	for i, column := range x.declared[atom.Relation].Columns {
		if !isWildcard(atom.Args[i]) {
			body.Args[i] = &Variable{atom.Pos, x.fresh(column.Name)}
			projection.Columns, head.Args = append(projection.Columns, column), append(head.Args, body.Args[i])
		}
	}
	x.Relations, x.declared[projection.Name] = append(x.Relations, projection), projection
	x.projections = append(x.projections, &Clause{head, []Literal{body}})
	atom.Relation, atom.Args = projection.Name, slices.DeleteFunc(atom.Args, isWildcard)
}
