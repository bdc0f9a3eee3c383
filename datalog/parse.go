package datalog

import "slices"

const (
	// maxAlternatives bounds the clauses that one rule multiplies out to: twelve
	// two-way disjunctions in a row.
	maxAlternatives = 4096
	// maxExpansion bounds, in bytes of source, what multiplying out adds to a
	// program, so that a short text cannot fill the memory.
	maxExpansion = 16 << 20
	// maxHeight bounds a term as a tree, so that every pass may recurse on it.
	maxHeight = 500
	// maxNesting bounds the parser's own recursion. It leaves room for any term
	// of maxHeight to be printed with its parentheses and read again.
	maxNesting = 5 * maxHeight
)

// Load reads and checks a program. file is only the name that errors give.
func Load(file string, text []byte) (*Program, error) {
	program, err := Parse(file, text)
	if err == nil {
		err = program.Check()
	}
	if err != nil {
		return nil, err
	}
	return program, nil
}

// Parse reads a program's syntax, from UTF-8, UTF-16 or UTF-32, and does not check it.
func Parse(file string, text []byte) (*Program, error) {
	p := newParser(file, text)
	p.program = &Program{File: file, Source: p.source}
	for p.token.kind != endToken && !p.full() {
		first := p.token
		if !p.attempt(p.statement) {
			p.resynchronize(first)
		}
	}
	if len(p.errors) == 0 {
		p.attachDirectives()
	}
	if err := p.err(); err != nil {
		return nil, err
	}
	p.program.Warnings = p.warnings.errors
	return p.program, nil
}

// ParseBody reads a goal: a conjunction of literals, with or without a final period.
func ParseBody(file string, text []byte) ([]Literal, error) {
	p := newParser(file, text)
	var body []Literal
	p.attempt(func() {
		body = p.plainConjunction("a goal")
		p.accept(".")
		if p.token.kind != endToken {
			p.unexpected(`"," or the end of the goal`)
		}
	})
	if err := p.err(); err != nil {
		return nil, err
	}
	return body, nil
}

type parser struct {
	reporter
	warnings    reporter
	lexer       lexer
	token       token
	program     *Program
	directives  []ioDirective
	nesting     int    // of the parser's calls
	height      int    // of the term, or the tallest of the terms, read last
	expansion   int    // spent of maxExpansion
	terms       []Term // a stack of the arguments being read
	inAggregate bool
}

func newParser(file string, text []byte) *parser {
	r := newReporter(file, text)
	p := &parser{reporter: r, warnings: r, lexer: lexer{source: r.source, pos: Pos{1, 1}}}
	p.advance()
	return p
}

// abandon is what fail panics with, and attempt recovers, to leave a statement after an error.
type abandon struct{}

func (p *parser) fail(pos Pos, format string, args ...any) {
	p.report(pos, format, args...)
	panic(abandon{})
}

func (p *parser) warn(pos Pos, format string, args ...any) {
	p.warnings.report(pos, "warning: "+format, args...)
}

func (p *parser) attempt(read func()) (ok bool) {
	defer func() {
		if r := recover(); r != nil && r != (abandon{}) {
			panic(r)
		}
	}()
	p.nesting, p.terms, p.inAggregate = 0, p.terms[:0], false
	read()
	return true
}

// resynchronize skips the rest of the broken statement that began with first.
func (p *parser) resynchronize(first token) {
	if p.token == first {
		p.advance()
		if first.is(".") {
			return
		}
	}
	for p.token.kind != endToken && p.token.kind != directiveToken && !p.accept(".") {
		if p.token.kind == nameToken && p.token.pos.Column == 1 {
			return
		}
		p.advance()
	}
}

func (p *parser) advance() token {
	t := p.token
	p.token = p.lexer.next()
	return t
}

func (p *parser) peek() token {
	ahead := p.lexer
	return ahead.next()
}

func (p *parser) accept(mark string) bool {
	if !p.token.is(mark) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(mark string) {
	if !p.accept(mark) {
		p.unexpected(`"` + mark + `"`)
	}
}

func (p *parser) name(what string) token {
	if p.token.kind != nameToken {
		p.unexpected(what)
	}
	return p.advance()
}

// unexpected fails at the current token, naming the feature if it begins one that we lack.
func (p *parser) unexpected(wanted string) {
	switch t := p.token; {
	case t.kind == badToken:
		p.fail(t.pos, "%s", t.text)
	case t.kind == endToken:
		p.fail(t.pos, "expected %s, but the text ends", wanted)
	case t.kind == stringToken:
		p.fail(t.pos, "expected %s, found a string", wanted)
	case t.kind == markToken && unsupportedWord(t.text) != "":
		p.fail(t.pos, "%s (%q) are not supported", unsupportedWord(t.text), t.text)
	case t.kind == markToken && t.text != "_" && isKeyword(t.text):
		p.fail(t.pos, "expected %s, found the reserved word %q", wanted, t.text)
	default:
		p.fail(t.pos, "expected %s, found %.40q", wanted, t.text)
	}
}

func (p *parser) enter() {
	if p.nesting++; p.nesting > maxNesting {
		p.fail(p.token.pos, "nested too deeply: the limit is %d levels", maxNesting)
	}
}

func (p *parser) leave() { p.nesting-- }

func (p *parser) statement() {
	if p.token.kind == directiveToken {
		p.directive()
		return
	}
	if p.token.is("@") {
		p.fail(p.token.pos, "annotations are not supported")
	}
	if next := p.peek(); p.token.is(".") && next.kind == nameToken {
		p.fail(p.advance().pos, "unknown directive .%.40s", next.text)
	}
	start := p.lexer.offset
	heads := []*Atom{p.atom()}
	if p.accept("<=") {
		p.subsumption(heads[0], start)
		return
	}
	for p.accept(",") {
		heads = append(heads, p.atom())
	}
	bodies := [][]Literal{nil}
	if p.accept(":-") {
		bodies = p.disjunction(false)
	} else if len(heads) > 1 {
		p.unexpected(`":-"`)
	}
	shared := p.endRule(heads[0].Pos, start, len(heads)*len(bodies))
	for _, head := range heads {
		for _, body := range bodies {
			clause := &Clause{head, body}
			if shared {
				clause = unchanged.clause(clause)
			}
			p.warnOfShadowing(clause)
			p.program.Clauses = append(p.program.Clauses, clause)
		}
	}
}

// endRule reads the period of a rule that began at offset start, and reports
// whether the rule multiplies out to several copies.
func (p *parser) endRule(pos Pos, start, copies int) bool {
	if !p.token.is(".") {
		p.unexpected(`"." at the end of the clause`)
	}
	p.limitAlternatives(pos, copies)
	if p.expansion += (copies - 1) * (p.lexer.offset - start); copies > 1 && p.expansion > maxExpansion {
		p.fail(pos, "disjunctions and multiple heads multiply out to more than %d MiB of clauses", maxExpansion>>20)
	}
	p.advance()
	return copies > 1
}

func (p *parser) subsumption(weaker *Atom, start int) {
	stronger := p.atom()
	p.expect(":-")
	bodies := p.disjunction(false)
	for _, literal := range slices.Concat(bodies...) {
		if atom, ok := literal.(*Atom); ok {
			p.fail(atom.Pos, "atoms in the body of a subsumption are not supported, only comparisons")
		}
	}
	p.endRule(weaker.Pos, start, len(bodies))
	for _, body := range bodies {
		rule := &Subsumption{Weaker: unchanged.atom(weaker), Stronger: unchanged.atom(stronger)}
		for _, literal := range unchanged.body(body) {
			rule.Body = append(rule.Body, literal.(*Comparison))
		}
		p.program.Subsumptions = append(p.program.Subsumptions, rule)
	}
}
