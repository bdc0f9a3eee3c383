package datalogtest

import (
	"fmt"
	"slices"

	"infsat-dl/datalog"
)

// schedule orders a body so that each literal finds what it needs bound, by env
// or by those before it. Afterwards positive atoms hold no expressions, and an
// "=" that binds has its variable on the left.
func schedule(body []datalog.Literal, env environment) []datalog.Literal {
	atoms, tests := separate(body)
	// shared holds the variables that stand outside aggregates, and whether each is bound.
	shared := map[string]bool{}
	for _, l := range slices.Concat(atoms, tests) {
		declare(l, shared)
	}
	for _, b := range env {
		shared[b.name] = true
	}
	var order []datalog.Literal
	for len(atoms)+len(tests) > 0 {
		var next datalog.Literal
		for i, test := range tests {
			if next = runnable(test, shared); next != nil {
				tests = slices.Delete(tests, i, i+1)
				break
			}
		}
		if next == nil {
			next, atoms = atoms[0], atoms[1:]
		}
		for _, t := range termsOf(next) {
			if v, ok := t.(*datalog.Variable); ok {
				shared[v.Name] = true
			}
		}
		order = append(order, next)
	}
	return order
}

// separate splits a body into its positive atoms and the rest, turning p(x + 1)
// into p(v), v = x + 1. The atom's address keeps v apart from all others.
func separate(body []datalog.Literal) (atoms, tests []datalog.Literal) {
	for _, l := range body {
		atom, ok := l.(*datalog.Atom)
		if !ok || atom.Negated {
			tests = append(tests, l)
			continue
		}
		plain := &datalog.Atom{Relation: atom.Relation, Args: slices.Clone(atom.Args)}
		for i, arg := range atom.Args {
			switch arg.(type) {
			case *datalog.Operation, *datalog.Call, *datalog.Aggregate:
				plain.Args[i] = &datalog.Variable{Name: fmt.Sprintf("#%p.%d", atom, i)}
				tests = append(tests, &datalog.Comparison{Op: "=", Left: plain.Args[i], Right: arg})
			}
		}
		atoms = append(atoms, plain)
	}
	return atoms, tests
}

// declare adds the variables that stand outside aggregates.
func declare(l datalog.Literal, shared map[string]bool) {
	datalog.Inspect(l, func(n datalog.Node) bool {
		if v, ok := n.(*datalog.Variable); ok {
			shared[v.Name] = false
		}
		_, isAggregate := n.(*datalog.Aggregate)
		return !isAggregate
	})
}

// termsOf gives the arguments of an atom, or the sides of a comparison.
func termsOf(l datalog.Literal) []datalog.Term {
	if c, ok := l.(*datalog.Comparison); ok {
		return []datalog.Term{c.Left, c.Right}
	}
	return l.(*datalog.Atom).Args
}

// variablesIn names each occurrence of a variable.
func variablesIn[N datalog.Node](nodes ...N) (names []string) {
	for _, n := range nodes {
		datalog.Inspect(n, func(n datalog.Node) bool {
			if v, ok := n.(*datalog.Variable); ok {
				names = append(names, v.Name)
			}
			return true
		})
	}
	return names
}

// rangesOver reports whether a variable stands in both parts of an aggregate,
// which makes it the aggregate's own.
func rangesOver(a *datalog.Aggregate, name string) bool {
	return slices.Contains(variablesIn(a.Target), name) && slices.Contains(variablesIn(a.Body...), name)
}

// isKnown reports whether all the shared variables that a term needs are bound.
func isKnown(t datalog.Term, shared map[string]bool) bool {
	all := true
	need := func(name string) {
		bound, isShared := shared[name]
		all = all && (bound || !isShared)
	}
	datalog.Inspect(t, func(n datalog.Node) bool {
		switch n := n.(type) {
		case *datalog.Variable:
			need(n.Name)
		case *datalog.Aggregate:
			for _, name := range variablesIn(n) {
				if !rangesOver(n, name) {
					need(name)
				}
			}
			return false
		}
		return true
	})
	return all
}

// runnable gives the test in a form that can run now, or nil.
func runnable(test datalog.Literal, shared map[string]bool) datalog.Literal {
	known := func(t datalog.Term) bool { return isKnown(t, shared) }
	if c, ok := test.(*datalog.Comparison); ok && c.Op == "=" {
		if _, ok := c.Left.(*datalog.Variable); ok && known(c.Right) {
			return c
		}
		if _, ok := c.Right.(*datalog.Variable); ok && known(c.Left) {
			return &datalog.Comparison{Op: "=", Left: c.Right, Right: c.Left}
		}
	}
	for _, t := range termsOf(test) {
		if !known(t) {
			return nil
		}
	}
	return test
}
