package scheme

import "bytes"

// parser reads the sections of a file and the heads of its rules.
type parser struct {
	lexer
	bodies arena[term]

	// The state of the rule being read.
	scope  []binding
	frames []frame
	parens []int32 // the offsets of those still open
	funs   []openFun
	output []term
	// captured is scratch for lambda lifting.
	captured []capture
}

// binding is a parameter in scope.
type binding struct {
	name     name
	shadowed int32 // the name's binding before this one
	position int32 // while a function is lifted, its place among the captured, or none
}

func (r *reader) newParser() *parser {
	return &parser{lexer: lexer{reader: r}, bodies: newArena[term](len(r.text) / 8)}
}

// parse reads the whole text, on up to so many cores.
func (r *reader) parse(jobs int) {
	p := r.newParser()
	p.next()
	p.opening()
	p.allRules(jobs)
	p.closeGrammar()
	if len(p.rules) == 0 {
		if len(p.faults) == 0 {
			p.errorf(p.grammarEnd, "the grammar has no rules")
		}
		panic(bailout{})
	}
	p.afterGrammar()
}

// opening reads the first word, which tells the syntax.
func (p *parser) opening() {
	switch {
	case p.is("%BEGING"):
		p.setSyntax(syntaxHorSat)
		p.next()
	case p.is("%HORS"):
		p.setSyntax(syntaxHorSatP)
		p.next()
	case p.is("Grammar"):
		p.setSyntax(syntaxInfSat)
		p.declareBuiltins()
		p.sectionWord()
	case p.token == tokenEOF:
		p.fatalf(0, `the file has no scheme: expected "Grammar." or "%%BEGING"`)
	default:
		p.refuseOtherLanguage()
		p.expected(`"Grammar." (InfSat's syntax) or "%BEGING" (HorSat's) or "%HORS" (HorSatP's) at the start`)
		panic(bailout{})
	}
}

func (r *reader) setSyntax(s syntax) { r.syntax, r.format = s, s.format() }

// sectionWord passes a word such as "Grammar" and its period.
func (p *parser) sectionWord() {
	word := p.name
	if p.next(); p.token == tokenPeriod {
		p.next()
		return
	}
	p.errorf(p.previousEnd, "a period is missing after %s", keywords[word])
}

// atSection reports whether the token is the given word of InfSat's syntax,
// and is not being used as the name of a rule.
func (p *parser) atSection(word name) bool {
	if p.format != formatInfSat || p.token != tokenUpper || p.name != word {
		return false
	}
	ahead := p.lexer
	ahead.next()
	return ahead.token != tokenLower && ahead.token != tokenArrow
}

func (p *parser) atEndOfRules() bool {
	return p.token == tokenEOF || p.token == tokenSection || p.atSection(wordEnd) || p.atSection(wordTerminals)
}

// closeGrammar reads the word that ends the rules.
func (p *parser) closeGrammar() {
	p.grammarEnd = p.at
	switch end := p.syntax.grammarEnd(); {
	case p.atSection(wordEnd):
		p.sectionWord()
	case p.is(end):
		p.next()
	default:
		p.refuseOtherLanguage()
		p.expected(`a rule or "` + end + `"`)
		if p.format == formatInfSat && p.token == tokenSection {
			panic(bailout{})
		}
	}
}

// afterGrammar reads the rest of the file.
func (p *parser) afterGrammar() {
	switch {
	case p.token == tokenEOF:
	case p.syntax == syntaxInfSat:
		p.terminalSection()
	case p.syntax == syntaxHorSat && !bytes.HasPrefix(p.text[p.at:], []byte("%BEGIN")):
		p.expected("an automaton or the end of the file after %ENDG")
	default:
		p.automaton()
	}
}

// automaton passes over what follows a HorSat grammar. It only makes sure that
// no rules are lost there.
func (p *parser) automaton() {
	for i := int(p.at); i < len(p.text); i++ {
		switch rest := p.text[i:]; {
		case bytes.HasPrefix(rest, []byte("/*")):
			end, _ := commentEnd(p.text, i)
			i = end - 1
		case bytes.HasPrefix(rest, []byte("%BEGING")), bytes.HasPrefix(rest, []byte("%HORS")):
			p.errorf(int32(i), "a second grammar: a file holds one scheme")
			return
		}
	}
}

// rule reads "F x y -> body." After an error it moves on to the next rule,
// and F stays defined, with nothing known of its sort.
func (p *parser) rule() {
	if p.token != tokenUpper {
		if p.token == tokenLower {
			p.errorf(p.at, "a rule starts with a nonterminal, in upper case, but %s is in lower case", p.show(p.name))
		} else {
			p.expected("a rule")
		}
		p.skipRule()
		return
	}
	n, at := p.name, p.at
	index := p.define(n, at)
	d := p.definitions[index]
	d.lifted.first = int32(len(p.rules))
	start, faults := p.cursor, len(p.faults)
	p.next()
	if !p.parameters() {
		p.skipRule()
	} else if p.body(n) {
		d.body, d.params = p.keep(p.output), p.keepParams(p.scope)
	}
	if len(p.faults) > faults {
		p.blamePatterns(start, faults)
	}
	d.text, d.lifted.last = span{at, p.previousEnd}, int32(len(p.rules))
	p.definitions[index] = d
	p.unbind(0)
}

// define adds an empty definition of a written nonterminal and returns its index.
func (p *parser) define(n name, at int32) int32 {
	p.written++
	known := p.symbols[n].rule
	if known == none {
		p.symbols[n].rule = p.addRule(n, at, Written)
		return int32(len(p.definitions) - 1)
	}
	rule := &p.rules[known]
	if p.format == formatInfSat {
		p.errorf(at, "%s already has a rule, on line %d; join the two bodies with b for a choice", p.show(n), p.lineOf(rule.at))
		p.addRule(n, at, Written) // checked like any other, but never referred to
		return int32(len(p.definitions) - 1)
	}
	rule.definition = p.addDefinition(at, rule.definition)
	return rule.definition
}

func (p *parser) addRule(n name, at int32, origin Origin) int32 {
	p.rules = append(p.rules, nonterminal{name: n, definition: p.addDefinition(at, none), at: at, origin: origin})
	return int32(len(p.rules) - 1)
}

func (p *parser) addDefinition(at, next int32) int32 {
	if len(p.definitions) == maxRules {
		p.overRules(at)
	}
	p.definitions = append(p.definitions, definition{next: next, text: span{at, at}})
	return int32(len(p.definitions) - 1)
}

// parameters brings "x y ->" into scope.
func (p *parser) parameters() bool {
	first := int32(len(p.scope))
	for ; p.token == tokenLower && p.name != p.funWord(); p.next() {
		s := &p.symbols[p.name]
		if s.binding >= first {
			p.errorf(p.at, "the parameter %s is named twice", p.show(p.name))
		}
		if int32(len(p.scope))-first == MaxArity {
			p.overArity(p.at)
		}
		p.scope = append(p.scope, binding{name: p.name, shadowed: s.binding, position: none})
		s.binding = int32(len(p.scope) - 1)
	}
	if p.token != tokenArrow {
		p.expected(`a parameter, which starts in lower case, or "->"`)
		return false
	}
	p.next()
	return true
}

// unbind leaves the first n parameters in scope.
func (p *parser) unbind(n int32) {
	for i := int32(len(p.scope)) - 1; i >= n; i-- {
		p.symbols[p.scope[i].name].binding = p.scope[i].shadowed
	}
	p.scope = p.scope[:n]
}

func (p *parser) keep(body []term) []term {
	if p.terms += len(body); p.terms+len(p.params) > maxTerms {
		p.fatalf(p.at, "the scheme is over the limit of %d names and parameters in its rules", maxTerms)
	}
	return p.bodies.clone(body)
}

func (p *parser) keepParams(scope []binding) span {
	first := int32(len(p.params))
	for _, b := range scope {
		p.params = append(p.params, b.name)
	}
	return span{first, int32(len(p.params))}
}

// skipRule moves on after an error. A period with more of a term behind it on
// its line, as in "λx. x", is not taken for the end of the rule.
func (p *parser) skipRule() {
	p.skipPastPeriod()
	for (p.token == tokenLower || p.token == tokenOpen) && !bytes.ContainsAny(p.text[p.previousEnd:p.at], "\r\n") {
		p.skipPastPeriod()
	}
}

func (p *parser) skipPastPeriod() {
	for ; p.token != tokenEOF && !p.atLastSection() && !p.atGrammarEnd(); p.next() {
		p.worked(1)
		if p.token == tokenPeriod {
			p.next()
			return
		}
	}
}

// atLastSection reports whether the token ends a grammar in HorSat's syntax.
func (p *parser) atLastSection() bool { return p.is("%ENDG") || p.is("%APT") }

// atGrammarEnd reports whether the token is an "End" that closes a section
// although a rule is still open, rather than a nonterminal of that name.
func (p *parser) atGrammarEnd() bool {
	if !p.atSection(wordEnd) {
		return false
	}
	ahead := *p
	if ahead.next(); ahead.token == tokenPeriod {
		ahead.next()
	}
	return ahead.token == tokenEOF && !p.partial || ahead.atSection(wordTerminals)
}

func (r *reader) overArity(at int32) {
	r.fatalf(at, "the arity here is over the limit of %d", MaxArity)
}

func (r *reader) overRules(at int32) {
	r.fatalf(at, "the scheme is over the limit of %d rules", maxRules)
}
