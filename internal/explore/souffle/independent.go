package souffle

import (
	"fmt"
	"slices"

	"infsat-dl/datalog"
)

// hoistIndependent gives a program with the same results, in which a part of a
// body that shares no variable with the rest is a relation with no columns:
//
//	a(x) :- b(x), c(y), d(y).   becomes   a(x) :- b(x), some().   some() :- c(y), d(y).
//
// Such a part only asks whether there is a match, but a join would go through
// every match for every x. Soufflé programs rely on this not happening.
func hoistIndependent(original *datalog.Program) (*datalog.Program, error) {
	p := *original
	p.Relations, p.Clauses = slices.Clone(p.Relations), nil
	for _, clause := range original.Clauses {
		for _, part := range independentParts(clause) {
			if len(p.Relations) == datalog.MaxRelations {
				break
			}
			// No user's name has a space in it.
			some := &datalog.Atom{Pos: clause.Head.Pos, Relation: fmt.Sprint("some ", len(p.Relations))}
			p.Relations = append(p.Relations, &datalog.Relation{Pos: some.Pos, Name: some.Relation})
			p.Clauses = append(p.Clauses, &datalog.Clause{Head: some, Body: part})
			rest := slices.DeleteFunc(slices.Clone(clause.Body), func(l datalog.Literal) bool { return slices.Contains(part, l) })
			clause = &datalog.Clause{Head: clause.Head, Body: slices.Insert(rest, 0, datalog.Literal(some))}
		}
		p.Clauses = append(p.Clauses, clause)
	}
	if len(p.Relations) == len(original.Relations) {
		return original, nil
	}
	return &p, p.Check()
}

// independentParts gives the groups of literals that are worth hoisting.
func independentParts(clause *datalog.Clause) [][]datalog.Literal {
	if len(clause.Body) < 2 {
		return nil
	}
	// Literals that share a variable get the same group. The head's comes first.
	literals := append([]datalog.Literal{clause.Head}, clause.Body...)
	group, firstUse := make([]int, len(literals)), map[string]int{}
	for i, literal := range literals {
		group[i] = i
		join := func(v *datalog.Variable) {
			first, seen := firstUse[v.Name]
			if !seen {
				firstUse[v.Name] = i
				return
			}
			low, high := min(group[first], group[i]), max(group[first], group[i])
			for j := 0; low != high && j <= i; j++ {
				if group[j] == high {
					group[j] = low
				}
			}
		}
		datalog.Terms(literal, func(t datalog.Term) { datalog.Variables(t, join) })
	}
	parts := make([][]datalog.Literal, len(literals))
	for i, literal := range literals {
		parts[group[i]] = append(parts[group[i]], literal)
	}
	return slices.DeleteFunc(parts[1:], func(part []datalog.Literal) bool {
		return !slices.ContainsFunc(part, enumerates) || slices.ContainsFunc(part, computes)
	})
}

// enumerates reports whether a literal can match more than once.
func enumerates(l datalog.Literal) bool {
	atom, ok := l.(*datalog.Atom)
	return ok && !atom.Negated && slices.ContainsFunc(atom.Args, func(t datalog.Term) bool {
		_, variable := t.(*datalog.Variable)
		return variable || isWildcard(t)
	})
}

// computes reports whether a literal does arithmetic. That is left in place,
// since the rest of the body may be what keeps it from dividing by zero.
func computes(l datalog.Literal) (found bool) {
	datalog.Terms(l, func(t datalog.Term) {
		switch t.(type) {
		case *datalog.Operation, *datalog.Aggregate:
			found = true
		}
	})
	return found
}
