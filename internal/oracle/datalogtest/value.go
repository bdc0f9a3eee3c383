package datalogtest

import (
	"cmp"
	"math/big"
	"slices"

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
			return e.functors[t.Functor](args...), true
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
	e.solve(schedule(a.Body, env), env, func(match environment) {
		if v, ok := e.value(target, match); ok && defined {
			result = operate(op, result, v.Number)
		} else if ok {
			result, defined = v.Number, true
		}
	})
	return Number(result), defined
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

// power wraps around, and rounds a fraction toward zero.
func power(base, exponent int32) int32 {
	if exponent < 0 {
		if base != 1 && base != -1 {
			return 0
		}
		exponent &= 1
	}
	return int32(new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(exponent)), big.NewInt(1<<32)).Int64())
}

func holds(op string, a, b Value) bool {
	order := cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.Symbol, b.Symbol))
	switch op {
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
