package datalogtest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"infsat-dl/datalog"
)

// value computes a term. It has none after an error, or if it needs the min or
// max of nothing.
func (e *evaluator) value(term datalog.Term, env environment) (Value, bool) {
	switch t := term.(type) {
	case *datalog.Variable:
		return env.lookup(t.Name)
	case *datalog.Number:
		return Number(t.Value), true
	case *datalog.Symbol:
		return Symbol(t.Value), true
	case *datalog.Call:
		if args, ok := e.values(t.Args, env); ok {
			return e.call(t.Functor, args), true
		}
	case *datalog.Operation:
		left, leftOK := e.value(t.Left, env)
		right, rightOK := e.value(t.Right, env)
		if !leftOK || !rightOK {
			break
		}
		if (t.Op == "/" || t.Op == "%") && right.Number == 0 {
			e.err = ErrDivisionByZero
			break
		}
		return Number(operate(t.Op, left.Number, right.Number)), true
	case *datalog.Aggregate:
		return e.aggregate(t, env)
	}
	return Value{}, false
}

func (e *evaluator) call(functor string, args Tuple) Value {
	switch functor {
	case "cat":
		return Symbol(args[0].Symbol + args[1].Symbol)
	case "strlen":
		return Number(int32(len(args[0].Symbol)))
	case "substr":
		var part []byte
		from, length := int(args[1].Number), int(args[2].Number)
		for i, c := range []byte(args[0].Symbol) {
			if from >= 0 && i >= from && len(part) != length {
				part = append(part, c)
			}
		}
		return Symbol(string(part))
	}
	return e.functors[functor](args...)
}

func (e *evaluator) values(terms []datalog.Term, env environment) (Tuple, bool) {
	tuple := make(Tuple, len(terms))
	for i, t := range terms {
		var ok bool
		if tuple[i], ok = e.value(t, env); !ok {
			return nil, false
		}
	}
	return tuple, true
}

// defined reports whether all the arguments, wildcards aside, have values.
func (e *evaluator) defined(args []datalog.Term, env environment) bool {
	return !slices.ContainsFunc(args, func(t datalog.Term) bool {
		_, wildcard := t.(*datalog.Wildcard)
		_, ok := e.value(t, env)
		return !ok && !wildcard
	})
}

func (e *evaluator) aggregate(a *datalog.Aggregate, env environment) (Value, bool) {
	op, target := a.Op, a.Target
	if op == "count" {
		target = &datalog.Number{Value: 1}
	}
	if op == "count" || op == "sum" {
		op = "+"
	}
	result, defined := int32(0), op == "+"
	env = slices.DeleteFunc(slices.Clone(env), func(b binding) bool { return rangesOver(a, b.name) })
	distinctOnly, seen := countsBindings(a), map[string]bool{}
	e.solve(schedule(a.Body, env), env, func(match environment) {
		if distinctOnly {
			key := fmt.Sprint(match[len(env):])
			if seen[key] {
				return
			}
			seen[key] = true
		}
		if v, ok := e.value(target, match); ok && defined {
			result = operate(op, result, v.Number)
		} else if ok {
			result, defined = v.Number, true
		}
	})
	return Number(result), defined
}

// countsBindings reports whether an aggregate ranges over the distinct values of
// its variables, and not over the facts of its one plain atom.
func countsBindings(a *datalog.Aggregate) bool {
	var atoms []*datalog.Atom
	for _, l := range a.Body {
		if atom, ok := l.(*datalog.Atom); ok && !atom.Negated {
			atoms = append(atoms, atom)
		}
	}
	names := slices.Sorted(slices.Values(variablesIn(atoms...)))
	return len(atoms) > 1 || len(slices.Compact(names)) < len(names)
}

func operate(op string, a, b int32) int32 {
	switch op {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	case "%":
		return a % b
	case "^":
		return power(a, b)
	case "band":
		return a & b
	case "bor":
		return a | b
	case "bxor":
		return a ^ b
	case "bshl":
		return a << (b & 31)
	case "bshr":
		return a >> (b & 31)
	case "bshru":
		return int32(uint32(a) >> (b & 31))
	case "min":
		return min(a, b)
	case "max":
		return max(a, b)
	}
	panic("datalogtest: unknown operation " + op)
}

// power rounds a fraction toward zero, and gives the least number for a result
// that does not fit.
func power(base, exponent int32) int32 {
	switch {
	case base == 1 || base == -1:
		exponent &= 1
	case exponent < 0 && base == 0:
		return math.MinInt32
	case exponent < 0, base == 0 && exponent > 0:
		return 0
	}
	result := int64(1)
	for range exponent {
		if result *= int64(base); result != int64(int32(result)) {
			return math.MinInt32
		}
	}
	return int32(result)
}

func holds(op string, a, b Value) bool {
	order := cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.Symbol, b.Symbol))
	switch op {
	case "contains", "!contains":
		return strings.Contains(b.Symbol, a.Symbol) == (op == "contains")
	case "match", "!match":
		return regexp.MustCompile("^(?:"+a.Symbol+")$").MatchString(b.Symbol) == (op == "match")
	case "!=":
		return order != 0
	case "<":
		return order < 0
	case "<=":
		return order <= 0
	case ">":
		return order > 0
	case ">=":
		return order >= 0
	}
	panic("datalogtest: unknown comparison " + op)
}
