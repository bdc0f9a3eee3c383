package eval

import (
	"cmp"
	"math"
	"slices"
)

// equate binds one variable to the other's register, which needs no step, or
// tests them if both are bound.
func (b *planner) equate(left, right variable) link {
	switch {
	case b.registers[left] == nil:
		b.registers[left] = b.registers[right]
	case b.registers[right] == nil:
		b.registers[right] = b.registers[left]
	default:
		return same(b.registers[left], b.registers[right])
	}
	return nil
}

func same(x, y *Value) link {
	return func(next step) step { return func() bool { return *x != *y || next() } }
}

func (b *planner) compare(l *literal) link {
	if isMatch(l.op) || isContains(l.op) {
		return b.testStrings(l)
	}
	x, y, op := b.registers[l.args[0]], b.registers[l.args[1]], l.op
	if op == ">" || op == ">=" {
		x, y = y, x
	}
	strict, symbols := len(op) == 1, &b.worker.Symbols
	return func(next step) step {
		switch {
		case op == "!=":
			return func() bool { return *x == *y || next() }
		case l.symbolic:
			return func() bool {
				order := cmp.Compare(symbols.Name(*x), symbols.Name(*y))
				return order > 0 || order == 0 && strict || next()
			}
		case strict:
			return func() bool { return int32(*x) >= int32(*y) || next() }
		}
		return func() bool { return int32(*x) > int32(*y) || next() }
	}
}

func (b *planner) differ(l *literal) link {
	registers := b.registersOf(l.args)
	left, right := registers[:len(registers)/2], registers[len(registers)/2:]
	return func(next step) step {
		return func() bool {
			return slices.EqualFunc(left, right, func(x, y *Value) bool { return *x == *y }) || next()
		}
	}
}

// result returns the register that l writes, and wraps the rest of the plan in
// a test if l's result was already bound.
func (b *planner) result(l *literal) (*Value, link) {
	out := b.worker.newRegister()
	if bound := b.registers[l.result]; bound != nil {
		return out, same(out, bound)
	}
	b.registers[l.result] = out
	return out, func(next step) step { return next }
}

func (b *planner) compute(l *literal) link {
	zero := b.worker.newRegister()
	args := append(b.registersOf(l.args), zero, zero, zero)
	x, y, z, u := args[0], args[1], args[2], args[3]
	out, guard := b.result(l)
	w, c, functor, operation := b.worker, b.clause, b.worker.functor(b.clause, l), operator(l.op)
	return func(next step) step {
		next = guard(next)
		switch {
		case l.kind == call:
			return func() bool { *out = functor(*x, *y, *z, *u); return next() }
		case l.op == "bor":
			return func() bool { *out = *x | *y; return next() }
		case l.op == "/" || l.op == "%":
			return func() bool {
				if *y == 0 {
					return w.fail(c.errorAt(l, "division by zero"))
				}
				*out = Value(operation(int32(*x), int32(*y)))
				return next()
			}
		}
		return func() bool { *out = Value(operation(int32(*x), int32(*y))); return next() }
	}
}

// operator returns the function of an arithmetic operation or an aggregate.
func operator(op string) func(x, y int32) int32 {
	switch op {
	case "+", "sum", "count":
		return func(x, y int32) int32 { return x + y }
	case "-":
		return func(x, y int32) int32 { return x - y }
	case "*":
		return func(x, y int32) int32 { return x * y }
	case "/":
		return func(x, y int32) int32 { return x / y }
	case "%":
		return func(x, y int32) int32 { return x % y }
	case "^":
		return power
	case "band":
		return func(x, y int32) int32 { return x & y }
	case "bxor":
		return func(x, y int32) int32 { return x ^ y }
	case "bshl":
		return func(x, y int32) int32 { return x << (y & 31) }
	case "bshr":
		return func(x, y int32) int32 { return x >> (y & 31) }
	case "bshru":
		return func(x, y int32) int32 { return int32(uint32(x) >> (y & 31)) }
	case "min":
		return func(x, y int32) int32 { return min(x, y) }
	case "max":
		return func(x, y int32) int32 { return max(x, y) }
	}
	return nil
}

// power follows Soufflé, which goes through floating point: a negative exponent
// truncates towards zero, and a result out of range is the least number.
func power(base, exponent int32) int32 {
	result := math.Pow(float64(base), float64(exponent))
	if result < math.MinInt32 || result > math.MaxInt32 {
		return math.MinInt32
	}
	return int32(result)
}

// fold links an aggregate: a plan of its own that runs to its end each time.
func (b *planner) fold(l *literal) link {
	b.hasRead = true // only an atom of the clause itself can divide its work
	links := b.order(l.body)
	target, operation := b.registers[l.target], operator(l.op)
	out, guard := b.result(l)
	startsAtZero := l.op == "count" || l.op == "sum"
	var defined bool
	inner := chain(links, func() bool {
		if defined {
			*out = Value(operation(int32(*out), int32(*target)))
		} else {
			*out, defined = *target, true
		}
		return true
	})
	return func(next step) step {
		next = guard(next)
		return func() bool {
			*out, defined = 0, startsAtZero
			return inner() && (!defined || next())
		}
	}
}
