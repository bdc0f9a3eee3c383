package scheme

import (
	"context"
	"math"
	"slices"
	"strings"
)

// excerpt is a reader of some of a scheme's written rules. The nonterminals that
// they name but do not define come last among its rules, with empty definitions.
type excerpt struct {
	*reader
	scheme *Scheme
	parser *parser
	pieces []int32 // by definition: the piece that its offsets are in
	owners []int32 // the written rules that it defines
	own    int32   // how many of its rules it defines
	global []int32 // by rule: its index in the scheme, or none if it has none yet
}

// newExcerpt returns an empty excerpt with room for about so many rules.
func (s *Scheme) newExcerpt(ctx context.Context, rules int) *excerpt {
	r := s.newPartialReader(ctx, nil, rules)
	r.mayGetStuck = s.mayGetStuck
	return &excerpt{reader: r, scheme: s, parser: &parser{lexer: lexer{reader: r}, bodies: newArena[term](32 * rules)}}
}

func (s *Scheme) newPartialReader(ctx context.Context, text []byte, rules int) *reader {
	r := newReader(ctx, text, rules)
	r.partial, r.maxGrowth = true, math.MaxInt
	r.setSyntax(s.syntax)
	return r
}

// add parses the definitions of one nonterminal.
func (e *excerpt) add(definitions []definitionRecord) {
	e.owners = append(e.owners, int32(len(e.rules)))
	for _, d := range definitions {
		e.text, e.parser.cursor = e.scheme.text.bytesOf(d.piece), cursor{end: d.offset}
		e.parser.next()
		if e.parser.rule(); e.parser.previousEnd != d.end {
			readAfresh()
		}
		for len(e.pieces) < len(e.definitions) {
			e.pieces = append(e.pieces, d.piece)
		}
	}
	e.own = int32(len(e.rules))
}

// mention returns the rule that has a name, adding one that is defined elsewhere if need be.
func (e *excerpt) mention(n name) int32 {
	if e.symbols[n].rule == none {
		e.symbols[n].rule = e.parser.addRule(n, 0, Written)
	}
	return e.symbols[n].rule
}

// link resolves the names. terminalNamed says what a terminal is.
func (e *excerpt) link(terminalNamed func(string) terminal) {
	for i := range len(e.definitions) {
		for _, t := range e.definitions[i].body {
			if n := name(t.head); t.kind == termUpper {
				e.mention(n)
			} else if t.kind == termLower && e.symbols[n].terminal == none {
				known := terminalNamed(e.names.spelling(n))
				known.name = n
				e.addTerminal(known)
			}
		}
	}
	e.resolve()
}

// findRules fills in global, for the rules that it lacks.
func (e *excerpt) findRules() {
	for _, nt := range e.rules[len(e.global):] {
		e.global = append(e.global, e.scheme.find(e.names.bytes(nt.name)))
	}
}

func (t Terminal) settled() terminal {
	return terminal{arity: int32(t.Arity), all: t.All, letters: t.Letters}
}

// reread returns the excerpt of some written rules as the scheme has them.
func (s *Scheme) reread(owners []int32) *excerpt {
	e := s.newExcerpt(context.Background(), len(owners))
	for _, owner := range owners {
		e.add(s.definitionsOf(owner))
	}
	e.link(func(name string) terminal { return s.Terminals[s.terminalNamed(name)].settled() })
	return e
}

// rebuild returns those rules ready to be built, with the sorts that they are known to have.
func (s *Scheme) rebuild(owners []int32) (*excerpt, *builder) {
	e := s.reread(owners)
	e.findRules()
	sorts := inferred{&s.sorts, make([]Sort, len(e.rules))}
	for i, rule := range e.global {
		sorts.ofRule[i] = s.records.At(rule).sort
	}
	p := e.newPrepared(sorts)
	for _, owner := range e.owners {
		for rule := range e.familyOf(owner) {
			e.findWidths(rule, sorts)
			p.prepare(rule)
		}
	}
	e.findRules()
	return e, p.newBuilder()
}

// findWidths works out the widths of a rule's integers from the sorts of the
// places where they stand. It goes from the body down to the arguments.
func (r *reader) findWidths(rule int32, sorts inferred) {
	if len(r.integers) == 0 {
		return
	}
	info := sorts.table.info
	var params []Sort
	for s := sorts.ofRule[rule]; s != Ground; s = info[s].result {
		params = append(params, info[s].arg)
	}
	for d := range r.definitionsOf(rule) {
		wanted := []Sort{sorts.table.applied(sorts.ofRule[rule], int(d.params.len()))}
		for _, t := range slices.Backward(d.body) {
			sort, head := wanted[len(wanted)-1], Ground // terminals and integers take trees
			wanted = wanted[:len(wanted)-1]
			switch t.kind {
			case termParam:
				head = params[t.head]
			case termRule:
				head = sorts.ofRule[t.head]
			case termInteger:
				r.integers[t.head].width = int32(t.args) + info[sort].arity
			}
			for range t.args {
				wanted, head = append(wanted, info[head].arg), info[head].result
			}
		}
	}
}

// install builds one of the excerpt's rules into the scheme, which has its record
// and all that it names.
func (e *excerpt) install(b *builder, rule int32) {
	s, r := e.scheme, b.build(rule)
	// Copies, so that a rule does not keep the excerpt's memory alive.
	r.Name, r.Nodes, r.args = strings.Clone(r.Name), slices.Clone(r.Nodes), slices.Clone(r.args)
	for i := range r.Nodes {
		switch n := &r.Nodes[i]; n.Kind {
		case Nonterminal:
			n.Head = e.global[n.Head]
		case TerminalHead:
			n.Head = s.terminalNamed(b.used[n.Head].Name)
		}
	}
	r.Reachable = s.records.At(e.global[rule]).rank > 0
	s.Rules[e.global[rule]] = r
}

// terminalNamed returns an index in s.Terminals, or none.
func (s *Scheme) terminalNamed(name string) int32 {
	if s.details.terminals == nil {
		s.details.terminals = make(map[string]int32, len(s.Terminals))
		for i, t := range s.Terminals {
			s.details.terminals[t.Name] = int32(i)
		}
	}
	if i, ok := s.details.terminals[name]; ok {
		return i
	}
	return none
}

// ruleText is a written rule that has been found but not parsed.
type ruleText struct {
	name name
	span
}

// skim passes over one rule, and returns it. In a text without faults, a rule
// is a nonterminal and all up to the next period.
func (l *lexer) skim() ruleText {
	if l.token != tokenUpper {
		readAfresh()
	}
	rule := ruleText{l.name, span{first: l.at}}
	for ; l.token != tokenPeriod; l.next() {
		if l.worked(1); l.token == tokenEOF {
			readAfresh()
		}
	}
	rule.last = l.end
	l.next()
	return rule
}

// eachRuleIn calls visit with each rule of a piece, until it returns false.
func (s *Scheme) eachRuleIn(id int32, visit func(name []byte, d definitionRecord) bool) {
	l := lexer{reader: s.newPartialReader(context.Background(), s.text.bytesOf(id), 64)}
	for l.next(); l.token != tokenEOF; {
		if rule := l.skim(); !visit(l.names.bytes(rule.name), definitionRecord{place{id, rule.first}, rule.last, none}) {
			return
		}
	}
}
