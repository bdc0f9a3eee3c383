package scheme

import (
	"bytes"
	"context"
	"runtime"
	"sync"
)

// This file parses the rules of a large text on several cores. Each but the first
// starts at a line that looks like the start of a rule. That guess is right if the
// parser before it stops just there. If not, or at any fault, the first parser
// goes on alone, so the result never depends on the number of cores.

// bytesPerCore takes some tens of milliseconds to parse. Tests lower it.
var bytesPerCore = 4 << 20

func cores(jobs int) int {
	if jobs <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return jobs
}

// part is a run of rules with a parser of its own.
type part struct {
	start  int32
	parser *parser // nil if it met a fault
}

// allRules reads rules up to the end of the grammar.
func (p *parser) allRules(jobs int) {
	if parts := p.split(min(cores(jobs), len(p.text)/bytesPerCore)); len(parts) > 0 {
		p.parseSideBySide(parts)
	}
	p.rulesBefore(int32(len(p.text)))
}

func (p *parser) rulesBefore(end int32) {
	for p.at < end && !p.atEndOfRules() {
		p.rule()
	}
}

// split returns the parts after the first, of up to so many in all.
func (p *parser) split(count int) (parts []part) {
	for i, last := 1, int(p.at); i < count; i++ {
		at, end := max(last, len(p.text)/count*i), len(p.text)/count*(i+1)
		for at < end {
			line := bytes.IndexByte(p.text[at:end], '\n')
			if line < 0 {
				break
			}
			before := bytes.TrimSuffix(p.text[:at+line], []byte("\r"))
			if at += line + 1; at < end && p.text[at]-'A' < 26 && bytes.HasSuffix(before, []byte(".")) {
				parts, last = append(parts, part{start: int32(at)}), at
				break
			}
		}
	}
	return parts
}

func (p *parser) parseSideBySide(parts []part) {
	ctx, cancel := context.WithCancel(p.ctx)
	var others sync.WaitGroup
	defer others.Wait()
	defer cancel()
	text, syntax := p.text, p.syntax
	for i := range parts {
		end := int32(len(text))
		if i+1 < len(parts) {
			end = parts[i+1].start
		}
		others.Go(func() { parts[i].parser = parsePart(ctx, text, syntax, span{parts[i].start, end}) })
	}
	p.rulesBefore(parts[0].start)
	others.Wait()
	for i := range parts {
		if len(p.faults) > 0 || p.at != parts[i].start || parts[i].parser == nil || !p.take(parts[i].parser) {
			return
		}
		parts[i].parser = nil
	}
}

func parsePart(ctx context.Context, text []byte, syntax syntax, within span) *parser {
	defer func() {
		if stop := recover(); stop != nil {
			if _, ok := stop.(bailout); !ok {
				panic(stop)
			}
		}
	}()
	r := newReader(ctx, text, rulesIn(text[within.first:within.last]))
	r.partial = true
	r.setSyntax(syntax)
	p := r.newParser()
	p.end = within.first
	p.next()
	if p.rulesBefore(within.last); p.token == tokenEOF {
		return nil // the grammar has no end, and where that shows depends on partial
	}
	return p
}

// take adds the rules of the next part and moves on to its end, as if p had parsed
// them. It reports false, having added only names, if they would be a fault.
func (p *parser) take(next *parser) bool {
	if len(p.definitions)+len(next.definitions) > maxRules || p.growth+next.growth > p.maxGrowth ||
		p.terms+len(p.params)+next.terms+len(next.params) > maxTerms {
		return false
	}
	names := make([]name, next.names.len())
	for n := range names {
		p.worked(1)
		names[n] = p.intern(next.names.bytes(name(n)))
		if p.format == formatInfSat && next.symbols[n].rule != none && p.symbols[names[n]].rule != none {
			return false
		}
	}
	definitions, params, integers := int32(len(p.definitions)), int32(len(p.params)), int32(len(p.integers))
	rules := make([]int32, len(next.rules))
	var continued []nonterminal // those that have rules in both parts
	for i, nt := range next.rules {
		nt.name, nt.definition = names[nt.name], nt.definition+definitions
		if known := p.symbols[nt.name].rule; nt.origin == Written && known != none {
			rules[i], continued = known, append(continued, nt)
			continue
		}
		rules[i], p.rules = int32(len(p.rules)), append(p.rules, nt)
		if nt.origin == Written {
			p.symbols[nt.name].rule = rules[i]
		}
	}
	for _, d := range next.definitions {
		p.worked(len(d.body))
		for i := range d.body {
			switch t := &d.body[i]; t.kind {
			case termUpper, termLower:
				t.head = int32(names[t.head])
			case termRule:
				t.head = rules[t.head]
			case termInteger:
				t.head += integers
			}
		}
		d.params = span{d.params.first + params, d.params.last + params}
		if count := d.lifted.len(); count > 0 {
			d.lifted = span{rules[d.lifted.first], rules[d.lifted.first] + count}
		} else {
			d.lifted = span{}
		}
		if d.next != none {
			d.next += definitions
		}
		p.definitions = append(p.definitions, d)
	}
	for _, nt := range continued {
		known, last := &p.rules[p.symbols[nt.name].rule], nt.definition
		for p.definitions[last].next != none {
			last = p.definitions[last].next
		}
		p.definitions[last].next, known.definition = known.definition, nt.definition
	}
	for _, param := range next.params {
		p.params = append(p.params, names[param])
	}
	p.integers = append(p.integers, next.integers...)
	p.written, p.terms, p.growth = p.written+next.written, p.terms+next.terms, p.growth+next.growth
	if next.written > 0 {
		p.end = next.previousEnd
		p.next()
	}
	return true
}
