package scheme

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/base/source"
)

// WarningCode names a kind of warning, as JSON output spells it.
type WarningCode string

// The kinds of warning.
const (
	NothingCounted    WarningCode = "nothing-counted"
	StartNotFirst     WarningCode = "start-not-first"
	MisspeltName      WarningCode = "misspelt-name"
	IntegerOutOfRange WarningCode = "integer-out-of-range"
)

// Warning is a sign that a valid scheme does not say what its author meant.
type Warning struct {
	Code    WarningCode
	Message string // the cause, then a way out; safe to print
	Pos     Pos
}

// Warnings returns the scheme's warnings, in file order.
func (s *Scheme) Warnings() []Warning { return s.warnings }

// notice is a Warning whose place is still an offset.
type notice struct {
	code    WarningCode
	at      int32
	message string
}

func (r *reader) findWarnings(s *Scheme, opts Options) []Warning {
	r.warnUncounted(s, opts)
	r.warnStart(s)
	r.warnMisspelt()
	slices.SortStableFunc(r.warnings, func(a, b notice) int { return cmp.Compare(a.at, b.at) })
	var warnings []Warning
	locator := source.NewLocator(r.text)
	for _, n := range r.warnings[:min(len(r.warnings), maxErrors)] {
		warnings = append(warnings, Warning{n.code, n.message, locate(locator, n.at)})
	}
	return warnings
}

func (r *reader) warnf(code WarningCode, at int32, format string, args ...any) {
	r.warnings = append(r.warnings, notice{code, at, fmt.Sprintf(format, args...)})
}

func (r *reader) warnUncounted(s *Scheme, opts Options) {
	var reached Letters
	for i := range s.Rules {
		for _, n := range s.Rules[i].Nodes {
			if n.Kind == TerminalHead && s.Rules[i].Reachable {
				reached |= s.Terminals[n.Head].Letters
			}
		}
	}
	for i, letter := range s.Letters {
		used := slices.ContainsFunc(s.Terminals, func(t Terminal) bool { return t.Letters&(1<<i) != 0 })
		start, letter := r.show(r.rules[0].name), source.Clip(letter, 80)
		switch {
		case reached&(1<<i) != 0:
		case used:
			r.warnf(NothingCounted, r.rules[0].at, "%s is counted, but only rules that the start, %s, never reaches use it; call one of them, or count another terminal with --count", letter, start)
		case len(opts.Count)+len(opts.Each) > 0:
			r.warnf(NothingCounted, r.rules[0].at, "%s is counted, but no rule uses it; count another terminal", letter)
		default:
			r.warnf(NothingCounted, r.rules[0].at, `no rule uses a counted terminal; mark one with $, as in "send -> 1 $.", or name it with --count`)
		}
	}
}

// startNames are what people call a start, the likeliest first.
var startNames = [...]string{"S", "Start", "Main"}

func (r *reader) warnStart(s *Scheme) {
	for _, name := range startNames {
		rule, ok := s.Lookup(name)
		if ok && rule == 0 {
			return
		}
		if ok && !s.Rules[rule].Reachable && s.Rules[rule].Arity == 0 {
			r.warnf(StartNotFirst, r.rules[rule].at, "the start is the first rule, %s, which never reaches %s; if %[2]s is the start, move its rule to the top",
				r.show(r.rules[0].name), name)
			return
		}
	}
}

// warnMisspelt looks at the terminals that occur once in HorSat's syntax, where
// any unknown name is one.
func (r *reader) warnMisspelt() {
	if r.format != formatHorSat {
		return
	}
	uses := make([]int32, len(r.terminals))
	for i := range r.definitions {
		for _, t := range r.definitions[i].body {
			if t.kind == termTerminal {
				uses[t.head]++
			}
		}
	}
	counted := slices.DeleteFunc(slices.Clone(r.terminals), func(t terminal) bool { return t.letters == 0 })
	for _, rule := range r.rules {
		for i := rule.definition; rule.origin == Written && i != none; i = r.definitions[i].next {
			written := &r.definitions[i]
			r.warnMisspeltIn(written, written, uses, counted)
			for _, lifted := range r.rules[written.lifted.first:written.lifted.last] {
				r.warnMisspeltIn(&r.definitions[lifted.definition], written, uses, counted)
			}
		}
	}
}

func (r *reader) warnMisspeltIn(d, outermost *definition, uses []int32, allCounted []terminal) {
	for _, t := range d.body {
		if t.kind != termTerminal || uses[t.head] != 1 || r.terminals[t.head].letters != 0 {
			continue
		}
		typed := r.terminals[t.head]
		word, meant := r.names.spelling(typed.name), ""
		for _, counted := range allCounted {
			if counted.arity == typed.arity && isInnerSlip(word, r.names.spelling(counted.name)) {
				meant = "the counted terminal " + r.show(counted.name)
			}
		}
		for _, param := range slices.Concat(r.params[outermost.params.first:outermost.params.last], r.params[d.params.first:d.params.last]) {
			if isSlip(word, r.names.spelling(param)) {
				meant = "the parameter " + r.show(param)
			}
		}
		if meant != "" {
			r.warnf(MisspeltName, t.at, "%s occurs only here, and is read as a new terminal; did you mean %s? If not, give it a less similar name", r.show(typed.name), meant)
		}
	}
}

// isInnerSlip is isSlip for two terminals. Those often differ on purpose in one
// letter or at one end, as tick and tock do, or head and thead.
func isInnerSlip(typed, meant string) bool {
	if !isSlip(typed, meant) {
		return false
	}
	if len(typed) == len(meant) {
		return slices.Equal(slices.Sorted(slices.Values([]byte(typed))), slices.Sorted(slices.Values([]byte(meant))))
	}
	return typed[0] == meant[0] && typed[len(typed)-1] == meant[len(meant)-1]
}

// isSlip reports whether one name looks like a slip of the fingers for another.
// Short names, and those that differ in a number or a prime, are near on purpose.
func isSlip(typed, meant string) bool {
	const marks = "0123456789'_"
	strip := func(s string) string {
		return strings.Map(func(r rune) rune {
			if strings.ContainsRune(marks, r) {
				return -1
			}
			return r
		}, s)
	}
	return min(len(typed), len(meant)) >= 3 && source.OneEditApart(typed, meant) && strip(typed) != strip(meant)
}
