package eval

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
// The clauses of traced relations stay whole, to keep their premises.
func hoistIndependent(original *datalog.Program, traced []string) *datalog.Program {
	p := *original
	p.Relations, p.Clauses = slices.Clone(p.Relations), nil
	isInline := map[string]bool{} // their premises become their readers'
	for _, r := range p.Relations {
		isInline[r.Name] = r.Inline
	}
	for _, clause := range original.Clauses {
		for _, part := range independentParts(clause) {
			if slices.Contains(traced, clause.Head.Relation) || isInline[clause.Head.Relation] && len(traced) > 0 {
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
	// The check fails only if the new relations are too many.
	if len(p.Relations) == len(original.Relations) || p.Check() != nil {
		return original
	}
	return &p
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
		datalog.Inspect(literal, func(n datalog.Node) bool {
			v, ok := n.(*datalog.Variable)
			if !ok {
				return true
			}
			first, seen := firstUse[v.Name]
			if !seen {
				firstUse[v.Name] = i
				return true
			}
			low, high := min(group[first], group[i]), max(group[first], group[i])
			for j := 0; low != high && j <= i; j++ {
				if group[j] == high {
					group[j] = low
				}
			}
			return true
		})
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
		_, wildcard := t.(*datalog.Wildcard)
		return variable || wildcard
	})
}

// computes reports whether a literal may fail, as a division by zero does. It is
// left in place, since the rest of the body may be what prevents that.
func computes(l datalog.Literal) (found bool) {
	datalog.Inspect(l, func(n datalog.Node) bool {
		switch n := n.(type) {
		case *datalog.Operation, *datalog.Aggregate, *datalog.Call:
			found = true
		case *datalog.Comparison:
			found = found || isMatch(n.Op)
		}
		return true
	})
	return found
}
