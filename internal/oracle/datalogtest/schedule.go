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
	atoms, tests := separate(body, len(env))
	// shared holds the variables that stand outside aggregates, and whether each is bound.
	shared := map[string]bool{}
	for _, l := range slices.Concat(atoms, tests) {
		datalog.Terms(l, func(t datalog.Term) { declare(t, shared) })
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
		datalog.Terms(next, func(t datalog.Term) {
			if v, ok := t.(*datalog.Variable); ok {
				shared[v.Name] = true
			}
		})
		order = append(order, next)
	}
	return order
}

// separate splits a body into its positive atoms and the rest, turning p(x + 1)
// into p(v), v = x + 1. The depth keeps an aggregate's v apart from its clause's.
func separate(body []datalog.Literal, depth int) (atoms, tests []datalog.Literal) {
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
				plain.Args[i] = &datalog.Variable{Name: fmt.Sprintf("#%d.%d", depth, len(tests))}
				tests = append(tests, &datalog.Comparison{Op: "=", Left: plain.Args[i], Right: arg})
			}
		}
		atoms = append(atoms, plain)
	}
	return atoms, tests
}

func declare(term datalog.Term, shared map[string]bool) {
	switch t := term.(type) {
	case *datalog.Variable:
		shared[t.Name] = false
	case *datalog.Operation:
		declare(t.Left, shared)
		declare(t.Right, shared)
	case *datalog.Call:
		for _, arg := range t.Args {
			declare(arg, shared)
		}
	}
}

// runnable gives the test in a form that can run now, or nil.
func runnable(test datalog.Literal, shared map[string]bool) datalog.Literal {
	known := func(t datalog.Term) bool {
		all := true
		datalog.Variables(t, func(v *datalog.Variable) {
			bound, isShared := shared[v.Name]
			all = all && (bound || !isShared)
		})
		return all
	}
	if c, ok := test.(*datalog.Comparison); ok && c.Op == "=" {
		if _, ok := c.Left.(*datalog.Variable); ok && known(c.Right) {
			return c
		}
		if _, ok := c.Right.(*datalog.Variable); ok && known(c.Left) {
			return &datalog.Comparison{Op: "=", Left: c.Right, Right: c.Left}
		}
	}
	ready := true
	datalog.Terms(test, func(t datalog.Term) { ready = ready && known(t) })
	if !ready {
		return nil
	}
	return test
}
