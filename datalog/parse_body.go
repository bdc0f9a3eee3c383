package datalog

// A body is read straight into disjunctive normal form: a list of
// alternatives, each a list of literals. Negation is pushed down on the way, so
// under it "," and ";" swap meanings.

func (p *parser) disjunction(negated bool) [][]Literal {
	result := p.conjunction(negated)
	for p.token.is(";") {
		result = p.combine(p.advance().pos, result, p.conjunction(negated), negated)
	}
	return result
}

func (p *parser) conjunction(negated bool) [][]Literal {
	result := p.literal(negated)
	for p.token.is(",") {
		result = p.combine(p.advance().pos, result, p.literal(negated), !negated)
	}
	return result
}

// plainConjunction reads a body in a place that allows no alternatives.
func (p *parser) plainConjunction(place string) []Literal {
	pos := p.token.pos
	alternatives := p.disjunction(false)
	if len(alternatives) > 1 {
		p.fail(pos, "disjunction in %s is not supported; define a relation for it", place)
	}
	return alternatives[0]
}

// combine gives "left and right" if both is set, and otherwise "left or right".
func (p *parser) combine(pos Pos, left, right [][]Literal, both bool) [][]Literal {
	if !both {
		p.limitAlternatives(pos, len(left)+len(right))
		return append(left, right...)
	}
	p.limitAlternatives(pos, len(left)*len(right))
	if len(left) == 1 && len(right) == 1 {
		left[0] = append(left[0], right[0]...)
		return left
	}
	product, fits := alternatives(left).and(right)
	if !fits {
		p.fail(pos, tooManyLiterals, maxLiterals)
	}
	return product
}

func (p *parser) limitAlternatives(pos Pos, n int) {
	if n > maxAlternatives {
		p.fail(pos, "this rule multiplies out to more than %d clauses; define a relation for some of its disjunctions", maxAlternatives)
	}
}

func (p *parser) literal(negated bool) [][]Literal {
	for p.accept("!") {
		negated = !negated
	}
	switch t := p.token; {
	case t.is("(") && !p.parenthesisOpensTerm():
		p.enter()
		p.advance()
		group := p.disjunction(negated)
		p.expect(")")
		p.leave()
		return group
	case t.is("true") || t.is("false"):
		p.advance()
		op := "="
		if t.is("true") == negated {
			op = "!="
		}
		return [][]Literal{{&Comparison{Pos: t.pos, Op: op, Left: &Number{Pos: t.pos}, Right: &Number{Pos: t.pos}}}}
	case t.kind == markToken && isStringTest(t.text):
		return [][]Literal{{p.stringTest(negated)}}
	case t.kind == nameToken:
		if next := p.peek(); next.is("(") || next.is(".") && qualifies(p.lexer) {
			atom := p.atom()
			atom.Negated = negated
			return [][]Literal{{atom}}
		}
	}
	return [][]Literal{{p.comparison(negated)}}
}

// parenthesisOpensTerm tells "(x + 1) < y" from "(a(x) ; b(x))" by what follows
// the closing parenthesis.
func (p *parser) parenthesisOpensTerm() bool {
	after, _ := p.lookPastParentheses()
	return precedence(after) > 0 || isInfixComparison(after)
}

// lookPastParentheses gives the token after the parentheses that open at the
// current token, and whether they hold a list.
func (p *parser) lookPastParentheses() (after token, list bool) {
	ahead := p.lexer
	for depth := 1; depth > 0 && depth <= maxNesting; {
		switch t := ahead.next(); {
		case t.kind == endToken || t.is("."):
			return t, list
		case t.is("(") || t.is("{"):
			depth++
		case t.is(")") || t.is("}"):
			depth--
		case t.is(",") && depth == 1:
			list = true
		}
	}
	return ahead.next(), list
}

func isInfixComparison(t token) bool {
	return t.kind == markToken && opposite(t.text) != "" && !isStringTest(t.text)
}

// opposite gives the negation of a comparison operator, and "" for anything else.
func opposite(op string) string {
	switch op {
	case "=":
		return "!="
	case "!=":
		return "="
	case "<":
		return ">="
	case ">=":
		return "<"
	case ">":
		return "<="
	case "<=":
		return ">"
	case "contains", "match":
		return "!" + op
	case "!contains", "!match":
		return op[1:]
	}
	return ""
}

func (p *parser) comparison(negated bool) *Comparison {
	left := p.term()
	if !isInfixComparison(p.token) {
		p.unexpected("a comparison (= != < <= > >=)")
	}
	op := p.advance()
	if negated {
		op.text = opposite(op.text)
	}
	return &Comparison{Pos: op.pos, Op: op.text, Left: left, Right: p.term()}
}

func (p *parser) atom() *Atom {
	name := p.relationName()
	return &Atom{Pos: name.pos, Relation: name.text, Args: p.arguments()}
}

func (p *parser) relationName() token {
	qualified := qualifies(p.lexer)
	name := p.name("a relation's name")
	if qualified && p.accept(".") {
		p.fail(name.pos, "qualified names, as of components, are not supported")
	}
	return name
}

// qualifies reports whether the name that l has just passed goes on, as in "c.name".
func qualifies(l lexer) bool {
	rest := l.source[l.offset:]
	return len(rest) > 1 && rest[0] == '.' && isWordByte(rest[1]) && !isDirective(rest)
}
