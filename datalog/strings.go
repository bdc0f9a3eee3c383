package datalog

import (
	"errors"
	"regexp/syntax"
	"strings"
)

var (
	symbolColumn = Column{Type: "symbol", Kind: SymbolKind}
	numberColumn = Column{Type: "number", Kind: NumberKind}
)

// builtins are the functors that need no declaration and no "@". Their names are
// keywords, so no external functor can have one.
var builtins = []*Functor{
	{Name: "cat", Params: []Column{symbolColumn, symbolColumn}, Result: symbolColumn},
	{Name: "strlen", Params: []Column{symbolColumn}, Result: numberColumn},
	{Name: "substr", Params: []Column{symbolColumn, numberColumn, numberColumn}, Result: symbolColumn},
}

func isBuiltin(name string) bool {
	for _, f := range builtins {
		if f.Name == name {
			return true
		}
	}
	return false
}

// isStringTest tells the comparisons that are written like atoms.
func isStringTest(op string) bool {
	op = strings.TrimPrefix(op, "!")
	return op == "contains" || op == "match"
}

// builtinCall reads a call of one of the builtins.
func (p *parser) builtinCall() Term {
	name := p.builtinName()
	args := p.arguments()
	p.grow(name.pos, p.height+max(1, len(args)-1))
	if name.text != "cat" || len(args) <= 2 {
		return &Call{name.pos, name.text, args}
	}
	result := args[0]
	for _, arg := range args[1:] {
		result = &Call{name.pos, name.text, []Term{result, arg}}
	}
	return result
}

// stringTest reads contains(a, b) or match(a, b).
func (p *parser) stringTest(negated bool) *Comparison {
	op := p.builtinName()
	args := p.arguments()
	if len(args) != 2 {
		p.fail(op.pos, "%s takes 2 arguments, not %d", op.text, len(args))
	}
	if negated {
		op.text = opposite(op.text)
	}
	return &Comparison{Pos: op.pos, Op: op.text, Left: args[0], Right: args[1]}
}

func (p *parser) builtinName() token {
	name := p.advance()
	if !p.token.is("(") {
		p.fail(name.pos, reservedVariable, name.text)
	}
	return name
}

func (c *checker) stringTest(l *Comparison) {
	name := strings.TrimPrefix(l.Op, "!")
	c.operand(l.Left, SymbolKind, name)
	c.operand(l.Right, SymbolKind, name)
	if l.Kind != SymbolKind {
		l.Kind = SymbolKind
	}
	if pattern, ok := l.Left.(*Symbol); ok && name == "match" {
		_, err := syntax.Parse(pattern.Value, syntax.Perl)
		if mistake, ok := errors.AsType[*syntax.Error](err); ok {
			c.report(pattern.Pos, "this pattern is not a regular expression: %s in %.40q", mistake.Code, mistake.Expr)
		}
	}
}
