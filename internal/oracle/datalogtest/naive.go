package datalogtest

import (
	"errors"
	"fmt"
	"slices"

	"infsat-dl/datalog"
)

// Functor implements an external functor.
type Functor func(args ...Value) Value

// ErrDivisionByZero is the error of "/" and "%".
var ErrDivisionByZero = errors.New("division by zero")

// Evaluate gives all the facts of a checked program, the inputs among them. It
// applies every clause to every combination of facts until nothing is new, and
// drops subsumed facts after each round.
func Evaluate(p *datalog.Program, inputs Facts, functors map[string]Functor) (Facts, error) {
	for _, f := range p.Functors {
		if functors[f.Name] == nil {
			return nil, fmt.Errorf("functor %s has no implementation", f.Name)
		}
	}
	e := &evaluator{functors: functors, facts: Facts{}, seen: map[string]bool{}}
	for _, stratum := range p.Strata {
		inStratum := func(name string) bool {
			return slices.ContainsFunc(stratum, func(r *datalog.Relation) bool { return r.Name == name })
		}
		derived := Facts{}
		for _, r := range stratum {
			derived[r.Name] = inputs[r.Name]
		}
		for first := true; (e.add(derived) || first) && e.err == nil; first = false {
			for _, s := range p.Subsumptions {
				if inStratum(s.Weaker.Relation) {
					e.dropSubsumed(s)
				}
			}
			derived = Facts{}
			for _, c := range p.Clauses {
				if name := c.Head.Relation; inStratum(name) {
					derived[name] = append(derived[name], e.apply(c)...)
				}
			}
		}
	}
	if e.err != nil {
		return nil, e.err
	}
	return e.facts, nil
}

type evaluator struct {
	functors map[string]Functor
	facts    Facts
	seen     map[string]bool // dropped facts stay in here, so that they do not return
	err      error
}

// add reports whether any of the facts was new.
func (e *evaluator) add(facts Facts) (grew bool) {
	for name, tuples := range facts {
		for _, t := range tuples {
			if key := name + t.String(); !e.seen[key] {
				e.seen[key], grew = true, true
				e.facts[name] = append(e.facts[name], t)
			}
		}
	}
	return grew
}

func (e *evaluator) apply(c *datalog.Clause) (heads []Tuple) {
	e.solve(schedule(c.Body, nil), nil, func(env environment) {
		if head, ok := e.values(c.Head.Args, env); ok {
			heads = append(heads, head)
		}
	})
	return heads
}

func (e *evaluator) dropSubsumed(s *datalog.Subsumption) {
	weaker, stronger := nameWildcards(s.Weaker, "#weaker"), nameWildcards(s.Stronger, "#stronger")
	body := []datalog.Literal{weaker, stronger}
	for _, c := range s.Body {
		body = append(body, c)
	}
	dropped := map[string]bool{}
	e.solve(schedule(body, nil), nil, func(env environment) {
		w, _ := e.values(weaker.Args, env)
		if other, _ := e.values(stronger.Args, env); !slices.Equal(w, other) {
			dropped[w.String()] = true
		}
	})
	name := weaker.Relation
	e.facts[name] = slices.DeleteFunc(e.facts[name], func(t Tuple) bool { return dropped[t.String()] })
}

func nameWildcards(a *datalog.Atom, prefix string) *datalog.Atom {
	named := &datalog.Atom{Relation: a.Relation, Args: slices.Clone(a.Args)}
	for i, arg := range a.Args {
		if _, ok := arg.(*datalog.Wildcard); ok {
			named.Args[i] = &datalog.Variable{Name: fmt.Sprint(prefix, i)}
		}
	}
	return named
}

type binding struct {
	name  string
	value Value
}

type environment []binding

func (env environment) lookup(name string) (Value, bool) {
	for i := range env {
		if env[i].name == name {
			return env[i].value, true
		}
	}
	return Value{}, false
}

// solve calls found for each way to extend env so that a scheduled body holds.
func (e *evaluator) solve(body []datalog.Literal, env environment, found func(environment)) {
	if len(body) == 0 {
		found(env)
		return
	}
	env = slices.Grow(env, 4) // lets the matches below share their space
	switch l := body[0].(type) {
	case *datalog.Atom:
		for _, t := range e.facts[l.Relation] {
			if extended, ok := e.match(l.Args, t, env); ok && l.Negated {
				return
			} else if ok {
				e.solve(body[1:], extended, found)
			}
		}
		if l.Negated && e.defined(l.Args, env) {
			e.solve(body[1:], env, found)
		}
	case *datalog.Comparison:
		right, ok := e.value(l.Right, env)
		if ok && l.Op == "=" {
			env, ok = e.match([]datalog.Term{l.Left}, Tuple{right}, env)
		} else if ok {
			var left Value
			left, ok = e.value(l.Left, env)
			ok = ok && holds(l.Op, left, right)
		}
		if ok {
			e.solve(body[1:], env, found)
		}
	}
}

// match binds the free variables among args, and compares the rest.
func (e *evaluator) match(args []datalog.Term, t Tuple, env environment) (environment, bool) {
	for i, arg := range args {
		switch arg := arg.(type) {
		case *datalog.Wildcard:
		case *datalog.Variable:
			if value, bound := env.lookup(arg.Name); !bound {
				env = append(env, binding{arg.Name, t[i]})
			} else if value != t[i] {
				return nil, false
			}
		default:
			if value, ok := e.value(arg, env); !ok || value != t[i] {
				return nil, false
			}
		}
	}
	return env, true
}
