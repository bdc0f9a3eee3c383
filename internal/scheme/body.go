package scheme

// frame is an application being read. Its arguments are already in the output.
type frame struct {
	head term
	args int32
	// parens counts open parentheses before the head. They change nothing:
	// (F x) y is F x y.
	parens   int32
	isFun    bool // the body of a function, not an argument in parentheses
	isSecond bool // the second part of a pair
}

// body reads a term and its period into p.output. After an error it reports
// false, having moved on to the next rule.
func (p *parser) body(rule name) bool {
	p.frames, p.parens, p.funs, p.output = append(p.frames[:0], frame{}), p.parens[:0], p.funs[:0], p.output[:0]
	// If a period is missing, this is where the next rule began.
	var lastUpper cursor
	for {
		p.worked(1)
		if p.token != tokenLower && p.token != tokenUpper && p.token != tokenArrow {
			lastUpper.token = tokenOther
		}
		ok := true
		switch p.token {
		case tokenLower:
			if p.name == wordFun && p.format == formatInfSat {
				lastUpper.token = tokenOther
				if ok = p.openFun(); ok {
					continue
				}
			} else if b := p.symbols[p.name].binding; b != none {
				p.atom(term{head: b, at: p.at, kind: termParam})
			} else {
				p.atom(term{head: int32(p.name), at: p.at, kind: termLower})
			}
		case tokenUpper:
			if p.name == wordEnd && p.atGrammarEnd() {
				return p.missingPeriod(rule)
			}
			lastUpper = p.cursor
			p.atom(term{head: int32(p.name), at: p.at, kind: termUpper})
		case tokenOpen:
			p.openParen()
		case tokenClose:
			ok = p.closeParen()
		case tokenPeriod:
			ok = p.closeBody()
			p.next()
			return ok
		case tokenEOF, tokenSection:
			if p.token == tokenEOF || p.atLastSection() || p.is("%BEGINA") {
				return p.missingPeriod(rule)
			}
			ok = p.rareAtom()
		case tokenArrow:
			if lastUpper.token == tokenUpper {
				p.cursor = lastUpper
				return p.missingPeriod(rule)
			}
			ok = p.rareAtom()
		case tokenUnderscore:
			if p.name != p.funWord() {
				ok = p.rareAtom()
			} else if ok = p.openFun(); ok {
				continue
			}
		default:
			ok = p.rareAtom()
		}
		if !ok {
			p.skipRule()
			return false
		}
		p.next()
	}
}

func (p *parser) missingPeriod(rule name) bool {
	p.errorf(p.previousEnd, "a period is missing at the end of the rule for %s", p.show(rule))
	return false
}

// atom adds a term, whose own arguments are the last in the output, to the
// innermost application: as its head if it has none, or else as an argument.
func (p *parser) atom(t term) {
	f := &p.frames[len(p.frames)-1]
	if f.head.kind == termMissing {
		f.head, f.args = t, int32(t.args)
		return
	}
	f.args++
	p.output = append(p.output, t)
}

// rareAtom reads an integer, "_case n", _dcons or a pair's comma, or says why the
// token cannot be here.
func (p *parser) rareAtom() bool {
	value, isNumber := p.number()
	isCase := p.token == tokenUnderscore && p.name == wordCase
	isDcons := p.token == tokenUnderscore && p.name == wordDcons
	switch {
	case p.format == formatInfSat && (isDcons || p.is(",")):
		p.errorf(p.at, `pairs "(x, y)" and _dcons are TRecS's syntax, for files that start with "%%BEGING"; here, pass arguments one by one`)
	case p.is(","):
		return p.comma()
	case isDcons:
		p.atom(p.liftConstruct(constructDcons, p.at))
		return true
	case p.format == formatInfSat && p.is("_fun"):
		p.errorf(p.at, `_fun is HorSat's syntax; in a file that starts with "Grammar.", write fun`)
	case p.format == formatInfSat && (isNumber || isCase):
		p.errorf(p.at, `integers and _case are HorSat's syntax, for files that start with "%%BEGING"`)
	case isNumber:
		if value >= MaxArity-1 {
			p.fatalf(p.at, "this integer needs a _case over the arity limit of %d", MaxArity)
		}
		p.atom(term{head: int32(len(p.integers)), at: p.at, kind: termInteger})
		p.integers = append(p.integers, integer{value: value, at: p.at})
		return true
	case isCase:
		return p.liftCase()
	case p.token == tokenUnderscore || p.token == tokenNumber:
		p.errorf(p.at, "a name starts with a letter, unlike %s", p.describe())
	default:
		p.expected("a term")
	}
	return false
}

// comma makes the application so far the first part of a pair, and starts the second.
func (p *parser) comma() bool {
	if len(p.parens) == 0 {
		p.errorf(p.at, `a comma belongs in a pair, which is written in parentheses: "(x, y)"`)
		return false
	}
	if !p.closeFuns() {
		return false
	}
	pair := p.frames[len(p.frames)-1]
	if pair.isSecond && pair.parens == 0 {
		p.errorf(p.at, `a pair has two parts; for more, nest pairs: "(x, (y, z))"`)
		return false
	}
	p.closeFrame()
	pair.head, pair.args = p.liftConstruct(constructPair, p.at), 1
	p.frames = append(p.frames, pair, frame{isSecond: true})
	return true
}

func (p *parser) checkNesting() {
	if len(p.parens)+len(p.funs) == MaxNesting {
		p.fatalf(p.at, "the nesting here is over the limit of %d", MaxNesting)
	}
}

func (p *parser) openParen() {
	p.checkNesting()
	p.parens = append(p.parens, p.at)
	if f := &p.frames[len(p.frames)-1]; f.head.kind == termMissing {
		f.parens++
	} else {
		p.frames = append(p.frames, frame{})
	}
}

func (p *parser) closeParen() bool {
	if len(p.parens) == 0 {
		p.errorf(p.at, `this ")" closes nothing`)
		return false
	}
	if !p.closeFuns() {
		return false
	}
	p.parens = p.parens[:len(p.parens)-1]
	if f := p.frames[len(p.frames)-1]; f.isSecond && f.parens == 0 {
		p.closeFrame()
		p.frames[len(p.frames)-1].args++
	}
	if f := &p.frames[len(p.frames)-1]; f.parens > 0 {
		f.parens--
	} else {
		p.closeFrame()
		p.frames[len(p.frames)-1].args++
	}
	return true
}

func (p *parser) closeBody() bool {
	if len(p.parens) > 0 {
		p.errorf(p.parens[len(p.parens)-1], `this "(" is never closed`)
		return false
	}
	if !p.closeFuns() {
		return false
	}
	p.closeFrame()
	return true
}

// closeFuns ends the functions that reach up to this ")" or period. It reports
// false if a term is missing before it.
func (p *parser) closeFuns() bool {
	for {
		f := &p.frames[len(p.frames)-1]
		if f.head.kind == termMissing {
			p.expected("a term")
			return false
		}
		if !f.isFun || f.parens > 0 {
			return true
		}
		p.closeFrame()
		p.liftFun()
	}
}

// closeFrame writes the innermost application's head after its arguments.
func (p *parser) closeFrame() {
	f := &p.frames[len(p.frames)-1]
	if f.args > MaxArity {
		p.overArity(f.head.at)
	}
	f.head.args = uint16(f.args)
	p.output = append(p.output, f.head)
	p.frames = p.frames[:len(p.frames)-1]
}
