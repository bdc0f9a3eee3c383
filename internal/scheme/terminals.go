package scheme

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/base/source"
)

// builtins are the terminals that InfSat's syntax always has.
var builtins = [...]Terminal{
	{Name: "a", Arity: 1, Letters: 1},
	{Name: "b", Arity: 2},
	{Name: "t", Arity: 2, All: true},
	{Name: "e"},
}

// declaration gives a terminal in InfSat's syntax, under the given name.
func (t Terminal) declaration(name string) string {
	text := fmt.Sprintf("%s -> %d", name, t.Arity)
	if t.All {
		text += " *"
	}
	if t.Letters != 0 {
		text += " $"
	}
	return text + "."
}

func (r *reader) addTerminal(t terminal) int32 {
	t.index = none
	r.symbols[t.name].terminal = int32(len(r.terminals))
	r.terminals = append(r.terminals, t)
	return r.symbols[t.name].terminal
}

func (p *parser) declareBuiltins() {
	for _, b := range builtins {
		p.addTerminal(terminal{name: p.intern([]byte(b.Name)), at: none, arity: int32(b.Arity), all: b.All, counted: b.Letters != 0})
	}
}

// terminalSection reads what follows an InfSat grammar.
func (p *parser) terminalSection() {
	if !p.is("Terminals") {
		p.expected(`"Terminals." or the end of the file after "End."`)
		panic(bailout{})
	}
	p.sectionWord()
	for p.token != tokenEOF && !p.is("End") {
		p.worked(1)
		if !p.declaration() && !p.is("End") {
			p.skipPastPeriod()
		}
	}
	if p.token == tokenEOF {
		p.expected(`a terminal or "End."`)
		return
	}
	p.terminalsEnd = p.at
	if p.sectionWord(); p.token != tokenEOF {
		p.expected(`the end of the file after "End."`)
	}
}

// declaration reads "name -> arity [+|*] [$]." and reports whether the next one
// can be read from here.
func (p *parser) declaration() bool {
	if p.token != tokenLower || p.name == wordFun {
		p.expected("the name of a terminal, which starts in lower case")
		return false
	}
	t := terminal{name: p.name, at: p.at, arity: none, declared: true}
	// Even a broken declaration declares the name, so that its uses are not reported too.
	defer func() {
		t.end = p.previousEnd
		p.declare(t)
	}()
	if p.next(); p.token != tokenArrow {
		p.expected(`"->" and the arity`)
		return false
	}
	p.next()
	arity, ok := p.number()
	if !ok {
		p.expected("the arity, a number")
		return false
	}
	if arity > MaxArity {
		p.overArity(p.at)
	}
	t.arity = arity
	for shaped := false; ; {
		switch p.next(); {
		case !shaped && (p.is("+") || p.is("*")):
			shaped, t.all = true, p.is("*")
		case !t.counted && p.is("$"):
			t.counted = true
		case p.token == tokenPeriod:
			p.next()
			return true
		case p.token == tokenLower || p.token == tokenEOF || p.is("End"):
			p.errorf(p.previousEnd, "a period is missing at the end of the declaration of %s", p.show(t.name))
			return true
		default:
			p.expected(`"+" or "*", then "$", each at most once, and a period`)
			t.arity = none
			return false
		}
	}
}

func (p *parser) declare(t terminal) {
	index := p.symbols[t.name].terminal
	if index == none {
		p.addTerminal(t)
		return
	}
	switch old := &p.terminals[index]; {
	case t.arity == none:
	case old.declared:
		p.errorf(t.at, "the terminal %s is already declared, on line %d", p.show(t.name), p.lineOf(old.at))
	case old.arity != t.arity || old.counted != t.counted || old.all != t.all && t.arity > 1:
		b := builtins[index]
		p.errorf(t.at, "%s is built in as %q and cannot be given another meaning; use another name", b.Name, b.declaration(b.Name))
	default:
		old.declared, old.at, old.end = true, t.at, t.end
	}
}

// applyOptions settles what each terminal counts, and which need all their children.
func (r *reader) applyOptions(opts Options) {
	for _, t := range r.terminalsNamed("--tree", opts.Tree) {
		t.all = true
	}
	for _, m := range opts.Ordered {
		r.terminalsNamed(m.place(), []string{m.Name})
	}
	switch {
	case len(opts.Count) > 0 && len(opts.Each) > 0:
		r.fatalf(none, "--count and --each cannot be used together")
	case len(opts.Each) > MaxLetters:
		r.fatalf(none, "--each names %d terminals, over the limit of %d", len(opts.Each), MaxLetters)
	case len(opts.Each) > 0:
		for i, t := range r.terminalsNamed("--each", opts.Each) {
			if t.letters != 0 {
				r.errorf(none, "--each names %s twice", r.show(t.name))
			}
			t.letters = 1 << i
		}
	case len(opts.Count) > 0:
		for _, t := range r.terminalsNamed("--count", opts.Count) {
			t.letters = 1
		}
	case opts.CountNothing:
	case r.format == formatHorSat:
		r.fatalf(none, "this format does not say what to count: name terminals with --count or --each, or run survey to count each in turn; %s", r.listTerminals())
	default:
		for i := range r.terminals {
			if t := &r.terminals[i]; t.counted {
				t.letters = 1
			}
		}
	}
}

func (r *reader) export(t terminal) Terminal {
	return Terminal{Name: r.names.spelling(t.name), Arity: int(t.arity), All: t.all, Letters: t.letters}
}

// letterNames returns Scheme.Letters, given the terminals that are used.
func letterNames(opts Options, terminals []Terminal) []string {
	switch {
	case len(opts.Each) > 0:
		return slices.Clone(opts.Each)
	case len(opts.Count) > 0:
		return []string{strings.Join(opts.Count, ",")}
	}
	var marked []string
	for _, t := range terminals {
		if t.Letters != 0 {
			marked = append(marked, t.Name)
		}
	}
	if marked == nil {
		return []string{builtins[0].Name}
	}
	slices.Sort(marked)
	return []string{strings.Join(marked, ",")}
}

func (r *reader) terminalsNamed(flag string, words []string) []*terminal {
	var found []*terminal
	for _, word := range words {
		if n, ok := r.names.find([]byte(word)); ok && r.symbols[n].terminal != none {
			found = append(found, &r.terminals[r.symbols[n].terminal])
			continue
		}
		r.errorf(none, `%s: "%s" is not a terminal; %s%s`, flag, source.Escape(source.Clip(word, 80)),
			r.listTerminals(), source.Suggest(source.Nearest(word, r.terminalNames)))
	}
	return found
}

func (r *reader) terminalNames(yield func(string) bool) {
	for _, t := range r.terminals {
		if !yield(r.show(t.name)) {
			return
		}
	}
}

func (r *reader) listTerminals() string {
	const shown = 100 // a few lines
	all := slices.Sorted(r.terminalNames)
	switch {
	case len(all) == 0:
		return "the scheme has no terminals"
	case len(all) > shown:
		return fmt.Sprintf("the terminals are %s and %d more", strings.Join(all[:shown], ", "), len(all)-shown)
	}
	return "the terminals are " + strings.Join(all, ", ")
}
