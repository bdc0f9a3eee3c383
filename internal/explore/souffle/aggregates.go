package souffle

import (
	"fmt"
	"slices"

	"infsat-dl/datalog"
)

// projectWildcards gives a program whose aggregates count as Soufflé's do. Where
// an aggregate joins, Soufflé first collects the distinct values of its named
// variables, so facts that differ only under a "_" count once:
//
//	count : { e(_, y), n(y) }   becomes   count : { named(y), n(y) }   with   named(y) :- e(_, y).
func projectWildcards(original *datalog.Program) (*datalog.Program, error) {
	p := *original
	p.Relations, p.Clauses = slices.Clone(p.Relations), slices.Clone(p.Clauses)
	for i, clause := range original.Clauses {
		if len(overcounted(clause)) > 0 {
			p.Clauses[i] = clause.Clone()
			for _, atom := range overcounted(p.Clauses[i]) {
				project(&p, atom)
			}
		}
	}
	if len(p.Relations) == len(original.Relations) {
		return original, nil
	}
	return &p, p.Check()
}

// overcounted gives the atoms with wildcards in the counts and sums that join:
// those that have several positive atoms, or one that repeats a variable.
func overcounted(clause *datalog.Clause) (result []*datalog.Atom) {
	visit := func(a *datalog.Aggregate) {
		var atoms []*datalog.Atom
		for _, literal := range a.Body {
			if atom, ok := literal.(*datalog.Atom); ok && !atom.Negated {
				atoms = append(atoms, atom)
			}
		}
		if a.Op == "min" || a.Op == "max" || len(atoms) == 1 && !repeatsVariable(atoms[0]) {
			return
		}
		for _, atom := range atoms {
			if slices.ContainsFunc(atom.Args, isWildcard) {
				result = append(result, atom)
			}
		}
	}
	for _, literal := range append([]datalog.Literal{clause.Head}, clause.Body...) {
		datalog.Terms(literal, func(t datalog.Term) { datalog.Aggregates(t, visit) })
	}
	return result
}

func isWildcard(t datalog.Term) bool {
	_, ok := t.(*datalog.Wildcard)
	return ok
}

func repeatsVariable(atom *datalog.Atom) (repeats bool) {
	seen := map[string]bool{}
	for _, arg := range atom.Args {
		datalog.Variables(arg, func(v *datalog.Variable) { repeats, seen[v.Name] = repeats || seen[v.Name], true })
	}
	return repeats
}

// project makes atom read a new relation of p, which lacks the wildcards' columns.
func project(p *datalog.Program, atom *datalog.Atom) {
	source := p.Relations[slices.IndexFunc(p.Relations, func(r *datalog.Relation) bool { return r.Name == atom.Relation })]
	named := &datalog.Relation{Pos: atom.Pos, Name: fmt.Sprint("named ", len(p.Relations))}
	head := &datalog.Atom{Pos: atom.Pos, Relation: named.Name}
	body := &datalog.Atom{Pos: atom.Pos, Relation: source.Name, Args: slices.Clone(atom.Args)}
	for i, column := range source.Columns {
		if !isWildcard(atom.Args[i]) {
			body.Args[i] = &datalog.Variable{Pos: atom.Pos, Name: column.Name}
			named.Columns, head.Args = append(named.Columns, column), append(head.Args, body.Args[i])
		}
	}
	p.Relations = append(p.Relations, named)
	p.Clauses = append(p.Clauses, &datalog.Clause{Head: head, Body: []datalog.Literal{body}})
	atom.Relation, atom.Args = named.Name, slices.DeleteFunc(atom.Args, isWildcard)
}
