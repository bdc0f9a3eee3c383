package automaton

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"infsat-dl/internal/base/source"
)

// These limits let any pattern be compiled or refused within a second.
const (
	// maxLength bounds the names and dots of a pattern, with each {n} written out.
	maxLength = 2048
	maxNames  = 256 // distinct ones
	maxDepth  = 200 // of parentheses
)

// Pattern is a regular expression over the names of terminals. It matches a word
// if it matches all that is left once the terminals that it does not name are left out.
type Pattern struct {
	text  string
	names []string       // sorted
	first map[string]int // the offset in text of each name's first use
	positions
}

// Error is a mistake in a pattern.
type Error struct {
	Pattern string
	Offset  int // in bytes
	Cause   string
}

// column counts characters, from 1.
func column(text string, offset int) int { return 1 + utf8.RuneCountInString(text[:offset]) }

// Error gives the column and the cause, and then the pattern with a caret.
func (e *Error) Error() string {
	line, before := source.Excerpt([]byte(strings.NewReplacer("\n", " ", "\r", " ").Replace(e.Pattern)), e.Offset)
	return fmt.Sprintf("column %d: %s\n    %s\n    %s^", column(e.Pattern, e.Offset), e.Cause, line, strings.Repeat(" ", before))
}

// Parse reads a pattern. Its error is an *Error.
func Parse(text string) (*Pattern, error) {
	p := &parser{text: text, first: map[string]int{}}
	root := p.alternatives(0)
	switch {
	case p.peek() != end:
		p.fail(p.at, `this ")" closes nothing`)
	case len(p.first) == 0:
		p.fail(0, `"." stands for the terminals that the pattern names, and it names none`)
	}
	if p.err != nil {
		return nil, p.err
	}
	names := slices.Sorted(maps.Keys(p.first))
	return &Pattern{text, names, p.first, positionsOf(root, names)}, nil
}

// Names returns the terminals that the pattern names, sorted.
func (p *Pattern) Names() []string { return p.names }

// Mentions yields the same from left to right, each with the column of its first use.
func (p *Pattern) Mentions() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for _, name := range slices.SortedFunc(maps.Keys(p.first), func(a, b string) int { return p.first[a] - p.first[b] }) {
			if !yield(column(p.text, p.first[name]), name) {
				return
			}
		}
	}
}

type operator uint8

const (
	named operator = iota
	anyName
	sequence
	alternative
	repetition
)

// expression is a part of a pattern.
type expression struct {
	operator    operator
	name        string
	parts       []*expression
	least, most int // of a repetition; most may be unlimited
	length      int // as maxLength counts it
}

const (
	unlimited = -1
	end       = -1 // of the text, in place of a character
	operators = "|*+?().{}"
)

// parser keeps its first error, and from then on sees the end of the text.
type parser struct {
	text  string
	at    int
	first map[string]int
	err   *Error
}

func (p *parser) fail(offset int, format string, args ...any) {
	if p.err == nil {
		p.err = &Error{p.text, offset, fmt.Sprintf(format, args...)}
	}
}

// peek skips spaces, and returns the next character.
func (p *parser) peek() rune {
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace))
	if p.at == len(p.text) || p.err != nil {
		return end
	}
	r, _ := utf8.DecodeRuneInString(p.text[p.at:])
	return r
}

func (p *parser) alternatives(depth int) *expression {
	e := &expression{operator: alternative}
	for p.extend(e, p.sequence(depth)); p.peek() == '|'; p.extend(e, p.sequence(depth)) {
		p.at++
	}
	return e
}

func (p *parser) sequence(depth int) *expression {
	e := &expression{operator: sequence}
	for next := p.peek(); len(e.parts) == 0 || next != end && next != '|' && next != ')'; next = p.peek() {
		p.extend(e, p.repetitions(p.operand(depth)))
	}
	return e
}

func (p *parser) extend(e, part *expression) {
	e.parts = append(e.parts, part)
	p.measure(e, e.length+part.length)
}

func (p *parser) measure(e *expression, length int) {
	if e.length = min(length, maxLength+1); length > maxLength {
		p.fail(p.at, "the pattern passes the limit of %d names, with its repetitions written out", maxLength)
	}
}

func (p *parser) operand(depth int) *expression {
	next, start := p.peek(), p.at
	switch {
	case next == '.':
		p.at++
		return &expression{operator: anyName, length: 1}
	case next == '(' && depth == maxDepth:
		p.fail(start, "the parentheses pass the limit of %d levels", maxDepth)
	case next == '(':
		p.at++
		e := p.alternatives(depth + 1)
		if p.peek() == ')' {
			p.at++
		} else {
			p.fail(start, `this "(" is never closed`)
		}
		return e
	case next == end:
		p.fail(start, `expected a terminal, "." or "(" before the end of the pattern`)
	case next == ',':
		p.fail(start, `a pattern has spaces between terminals that follow each other, and "|" between alternatives`)
	case strings.ContainsRune(operators, next):
		p.fail(start, `expected a terminal, "." or "(", not "%c"`, next)
	default:
		return p.name()
	}
	return &expression{}
}

func (p *parser) name() *expression {
	start, name := p.at, p.text[p.at:]
	if n := strings.IndexFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(operators+",", r) }); n >= 0 {
		name = name[:n]
	}
	if _, seen := p.first[name]; !seen {
		if p.first[name] = start; len(p.first) > maxNames {
			p.fail(start, "the pattern passes the limit of %d different terminals", maxNames)
		}
	}
	p.at += len(name)
	return &expression{operator: named, name: name, length: 1}
}

func (p *parser) repetitions(e *expression) *expression {
	for count := 1; ; count++ {
		r := &expression{operator: repetition, parts: []*expression{e}}
		switch p.peek() {
		case '*':
			r.most = unlimited
		case '+':
			r.least, r.most = 1, unlimited
		case '?':
			r.most = 1
		case '{':
			r.least, r.most = p.bounds()
		default:
			return e
		}
		if count > 2 {
			p.fail(p.at, "there are too many repetitions in a row; use parentheses")
		}
		p.measure(r, e.length*max(1, r.least, r.most))
		p.at, e = min(p.at+1, len(p.text)), r
	}
}

// bounds reads {n}, {n,} or {n,m}, up to the closing brace.
func (p *parser) bounds() (least, most int) {
	inside, _, closed := strings.Cut(p.text[p.at+1:], "}")
	low, high, isRange := strings.Cut(inside, ",")
	number := func(text string) int {
		n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
		if err != nil || !closed {
			p.fail(p.at, "expected a repetition such as {3}, {3,} or {3,5}")
		}
		return int(min(n, maxLength+1))
	}
	switch least = number(low); {
	case !isRange:
		most = least
	case strings.TrimSpace(high) == "":
		most = unlimited
	default:
		if most = number(high); most < least {
			p.fail(p.at, "the larger number of a repetition goes last")
		}
	}
	if p.err == nil {
		p.at += 1 + len(inside)
	}
	return least, most
}
