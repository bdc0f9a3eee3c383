package datalog

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Soufflé's precedences. Only "^" groups to the right, and it binds tighter
// than a sign: -2^2 is -4.
const (
	unaryPrecedence = 7
	powerPrecedence = 8
)

// infixPrecedence is 0 for what is not an infix operator.
func infixPrecedence(op string) int {
	switch op {
	case "bor":
		return 1
	case "bxor":
		return 2
	case "band":
		return 3
	case "bshl", "bshr", "bshru":
		return 4
	case "+", "-":
		return 5
	case "*", "/", "%":
		return 6
	case "^":
		return powerPrecedence
	}
	return 0
}

func precedence(t token) int {
	if t.kind != markToken {
		return 0
	}
	return infixPrecedence(t.text)
}

func (p *parser) term() Term { return p.termAbove(0) }

// termAbove reads a term whose operators bind tighter than floor.
func (p *parser) termAbove(floor int) Term {
	p.enter()
	left := p.operand()
	for level := precedence(p.token); level > floor; level = precedence(p.token) {
		op, leftHeight := p.advance(), p.height
		right := p.termAbove(min(level, unaryPrecedence))
		p.grow(op.pos, max(leftHeight, p.height)+1)
		left = &Operation{op.pos, op.text, left, right}
	}
	p.leave()
	return left
}

func (p *parser) grow(pos Pos, height int) {
	if p.height = height; height > maxHeight {
		p.fail(pos, "nested too deeply: the limit is %d operations, one within the other", maxHeight)
	}
}

func (p *parser) operand() Term {
	p.height = 0
	switch t := p.token; {
	case t.kind == nameToken:
		if p.advance(); p.token.is("(") {
			p.fail(t.pos, "%.40s(...) cannot stand in a term; a functor is called with @", t.text)
		}
		return &Variable{t.pos, t.text}
	case t.kind == numberToken:
		return p.number(t.pos, "")
	case t.kind == stringToken:
		p.advance()
		return &Symbol{t.pos, t.text}
	case p.accept("_"):
		return &Wildcard{t.pos}
	case p.accept("("):
		inner := p.term()
		p.expect(")")
		return inner
	case p.accept("-"):
		if p.token.kind == numberToken && !p.peek().is("^") {
			return p.number(t.pos, "-")
		}
		inner := p.termAbove(unaryPrecedence)
		p.grow(t.pos, p.height+1)
		return &Operation{t.pos, "-", &Number{t.pos, 0}, inner}
	case p.accept("bnot"):
		inner := p.termAbove(unaryPrecedence)
		p.grow(t.pos, p.height+1)
		return &Operation{t.pos, "bxor", inner, &Number{t.pos, -1}}
	case p.accept("@"):
		if p.token.is("@") {
			p.fail(t.pos, "user-defined aggregates are not supported")
		}
		call := &Call{t.pos, p.name("a functor's name").text, p.arguments()}
		p.grow(t.pos, p.height+1)
		return call
	case t.kind == markToken && isBuiltin(t.text):
		return p.builtinCall()
	case p.accept("min") || p.accept("max"):
		if p.token.is("(") {
			if _, list := p.lookPastParentheses(); list {
				return p.extremum(t)
			}
		}
		return p.aggregate(t)
	case p.accept("count") || p.accept("sum"):
		return p.aggregate(t)
	}
	p.unexpected("a term")
	return nil
}

func (p *parser) number(pos Pos, sign string) *Number {
	text := p.advance().text
	digits, base := text, 10
	if rest, ok := strings.CutPrefix(text, "0x"); ok {
		digits, base = rest, 16
	} else if rest, ok := strings.CutPrefix(text, "0b"); ok {
		digits, base = rest, 2
	}
	value, err := strconv.ParseInt(sign+digits, base, 32)
	if errors.Is(err, strconv.ErrRange) {
		p.fail(pos, "%s%.40s does not fit in a number, which has 32 bits and a sign", sign, text)
	} else if err != nil {
		p.fail(pos, "%.40s is not a number", text)
	}
	return &Number{pos, int32(value)}
}

func (p *parser) arguments() []Term {
	p.expect("(")
	base, height := len(p.terms), 0
	for more := !p.token.is(")"); more; more = p.accept(",") {
		term := p.term()
		p.terms, height = append(p.terms, term), max(height, p.height)
	}
	if !p.accept(")") {
		p.unexpected(`"," or ")"`)
	}
	args := slices.Clone(p.terms[base:])
	p.terms, p.height = p.terms[:base], height
	return args
}

// extremum reads the arguments of min(a, b, ...) or max(a, b, ...).
func (p *parser) extremum(op token) Term {
	args := p.arguments()
	p.grow(op.pos, p.height+len(args)-1)
	result := args[0]
	for _, arg := range args[1:] {
		result = &Operation{op.pos, op.text, result, arg}
	}
	return result
}

func (p *parser) aggregate(op token) *Aggregate {
	if p.inAggregate {
		p.fail(op.pos, "%s", nestedAggregate)
	}
	if p.token.is(",") || p.token.is(")") || p.token.is("=") {
		p.fail(op.pos, reservedVariable, op.text)
	}
	p.inAggregate = true
	result := &Aggregate{Pos: op.pos, Op: op.text}
	if op.text != "count" {
		result.Target = p.term()
	}
	p.expect(":")
	if p.accept("{") {
		result.Body = p.plainConjunction("an aggregate")
		p.expect("}")
	} else {
		result.Body = []Literal{p.atom()}
	}
	// Aggregates do not nest, so counting one as a leaf at most doubles a term's height.
	p.inAggregate, p.height = false, 0
	return result
}
