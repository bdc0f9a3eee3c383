package datalog

import "slices"

// alternatives is a body in disjunctive normal form. With none, it is false.
type alternatives [][]Literal

// and multiplies out a conjunction, unless the result would pass the limits.
func (left alternatives) and(right alternatives) (product alternatives, fits bool) {
	if len(left)*len(right) > maxAlternatives {
		return nil, false
	}
	for _, l := range left {
		for _, r := range right {
			if len(l)+len(r) > maxLiterals {
				return nil, false
			}
			product = append(product, slices.Concat(l, r))
		}
	}
	return product, true
}

// instance returns the literals under which clause d derives the atom of a use:
// d's body, with its variables renamed apart, and equations for the arguments.
func (x *expander) instance(d *Clause, use *Atom) []Literal {
	// Where it is safe, the caller's variable takes a parameter's place, so that
	// the join needs no equation. It is not safe if that could change which
	// variables are an aggregate's own.
	inBody, hasAggregate, values := outerVariables(d.Body...), containsAggregate(d), map[string]Term{}
	var equated []int
	for i, arg := range use.Args {
		param, isParam := d.Head.Args[i].(*Variable)
		_, isVariable := arg.(*Variable)
		if isParam && values[param.Name] == nil && (use.Negated || isVariable && inBody[param.Name] && !hasAggregate) {
			values[param.Name] = arg
		} else {
			equated = append(equated, i)
		}
	}
	rename := substitution(func(v *Variable) Term {
		if values[v.Name] == nil {
			values[v.Name] = &Variable{v.Pos, x.fresh(v.Name)}
		}
		return values[v.Name]
	})
	body := rename.body(d.Body)
	for _, i := range equated {
		arg, param := use.Args[i], d.Head.Args[i]
		if _, plain := param.(*Variable); isWildcard(arg) && plain && !hasAggregate {
			continue
		} else if isWildcard(arg) {
			arg = &Variable{position(arg), x.fresh("_")}
		}
		body = append(body, &Comparison{Pos: position(arg), Op: "=", Left: rename.term(param), Right: arg})
	}
	return body
}

// canNegate reports whether a negated use gives every variable of a relation's
// clauses a value, so that each of their literals is simply true or false.
func canNegate(definition []*Clause, use *Atom) bool {
	if slices.ContainsFunc(use.Args, isWildcard) || containsAggregate(use) {
		return false
	}
	for _, d := range definition {
		for name := range outerVariables(d) {
			if !slices.ContainsFunc(d.Head.Args, func(t Term) bool { return isVariableNamed(t, name) }) {
				return false
			}
		}
		// A min or max may have no value, and then neither x = min … nor x != min …
		// holds. An argument put into a sum's target could be taken for its own variable.
		if contains(d, func(a *Aggregate) bool { return a.Target != nil }) {
			return false
		}
	}
	return true
}

// negatedInstances applies De Morgan's laws: each clause of the definition has a
// literal that fails.
func (x *expander) negatedInstances(definition []*Clause, use *Atom) (result alternatives, fits bool) {
	// The caller still has to bind the arguments, even those that no clause looks at.
	var bound []Literal
	for _, arg := range use.Args {
		bound = append(bound, &Comparison{Pos: use.Pos, Op: "<=", Left: arg, Right: arg})
	}
	result = alternatives{bound}
	for _, d := range definition {
		var failures alternatives
		var guards, divisions []Literal
		for _, l := range x.instance(d, use) {
			if contains(l, func(o *Operation) bool { return o.Op == "/" || o.Op == "%" }) {
				divisions = append(divisions, l)
			} else {
				guards, failures = append(guards, l), append(failures, []Literal{negation(l)})
			}
		}
		// A division is tried only where the rest holds, which may keep its divisor from being zero.
		for _, l := range divisions {
			failures = append(failures, append(slices.Clone(guards), negation(l)))
			guards = append(guards, l)
		}
		if result, fits = result.and(failures); !fits {
			return nil, false
		}
	}
	return result, true
}

func negation(literal Literal) Literal {
	if a, ok := literal.(*Atom); ok {
		return &Atom{a.Pos, !a.Negated, a.Relation, a.Args}
	}
	negated := *literal.(*Comparison)
	negated.Op = opposite(negated.Op)
	return &negated
}
