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

// findWarnings works them out from the totals, at a cost that does not grow with the rules.
func (s *Scheme) findWarnings() []Warning {
	warnings := slices.Concat(s.warnUncounted(), s.warnStart(), s.warnMisspelt())
	sortWarnings(warnings)
	return warnings
}

func sortWarnings(warnings []Warning) {
	slices.SortStableFunc(warnings, func(a, b Warning) int { return comparePos(a.Pos, b.Pos) })
}

// shown returns a name for use in a message.
func shown(name string) string { return source.Clip(name, 80) }

func (s *Scheme) warnUncounted() (warnings []Warning) {
	var used, reached Letters
	for i, t := range s.Terminals {
		if used |= t.Letters; s.Reaches(int32(i)) {
			reached |= t.Letters
		}
	}
	for i, letter := range s.Letters {
		var message string
		switch bit := Letters(1) << i; {
		case reached&bit != 0:
			continue
		case used&bit != 0:
			message = fmt.Sprintf("%s is counted, but only rules that the start, %s, never reaches use it; call one of them, or count another terminal with --count",
				shown(letter), shown(s.Rule(0).Name))
		case len(s.options.Count)+len(s.options.Each) > 0:
			message = shown(letter) + " is counted, but no rule uses it; count another terminal"
		default:
			message = `no rule uses a counted terminal; mark one with $, as in "send -> 1 $.", or name it with --count`
		}
		warnings = append(warnings, Warning{NothingCounted, message, s.Pos(0)})
	}
	return warnings
}

// startNames are what people call a start, the likeliest first.
var startNames = [...]string{"S", "Start", "Main"}

func (s *Scheme) warnStart() []Warning {
	for _, name := range startNames {
		switch rule, ok := s.Lookup(name); {
		case !ok:
		case rule == 0:
			return nil
		case !s.Rule(rule).Reachable && s.Rule(rule).Arity == 0:
			return []Warning{{StartNotFirst, fmt.Sprintf(
				"the start is the first rule, %s, which never reaches %s; if %[2]s is the start, move its rule to the top", shown(s.Rule(0).Name), name), s.Pos(rule)}}
		}
	}
	return nil
}

// warnDoubtful returns the warning for what checkRanges could not settle.
func (r *reader) warnDoubtful() Warning {
	n := r.doubtful
	return Warning{IntegerOutOfRange, fmt.Sprintf(
		"%d may go where there is no branch for it, and such a run has no outcome; give each _case that it can reach at least %d branches",
		n.value, n.value+1), locate(source.NewLocator(r.text), n.at)}
}

func (s *Scheme) warnMisspelt() (warnings []Warning) {
	var suspects []int32
	for i, use := range s.totals.terminals {
		if use.meant != "" {
			suspects = append(suspects, int32(i))
		}
	}
	user := func(terminal int32) int32 { return s.totals.terminals[terminal].users }
	slices.SortFunc(suspects, func(a, b int32) int {
		return cmp.Or(s.compareRules(user(a), user(b)), cmp.Compare(s.Terminals[a].Name, s.Terminals[b].Name))
	})
	for _, terminal := range suspects[:min(len(suspects), maxErrors)] {
		name := s.Terminals[terminal].Name
		pos := s.firstUse(user(terminal), func(n Node) bool {
			return n.Kind == TerminalHead && n.Head == terminal || n.Kind == Nonterminal && s.Rule(n.Head).Name == name
		})
		warnings = append(warnings, Warning{MisspeltName, fmt.Sprintf(
			"%s occurs only here, and is read as a new terminal; did you mean %s? If not, give it a less similar name",
			shown(name), s.totals.terminals[terminal].meant), pos})
	}
	return warnings
}

// findSlips looks in one written rule for terminals that the file has only once,
// and notes what each may be a misspelling of. In HorSat's syntax any unknown
// name is a terminal. indexOf gives a terminal's index in s.
func (s *Scheme) findSlips(r *reader, owner int32, counted []Terminal, indexOf func(terminal) int32) {
	for outermost := range r.definitionsOf(owner) {
		look := func(d *definition) {
			for _, t := range d.body {
				if t.kind != termTerminal {
					continue
				}
				i := indexOf(r.terminals[t.head])
				if use := &s.totals.terminals[i]; use.written == 1 && s.Terminals[i].Letters == 0 {
					use.meant = r.meantBy(s.Terminals[i], counted, d, outermost)
				}
			}
		}
		look(outermost)
		for _, lifted := range r.rules[outermost.lifted.first:outermost.lifted.last] {
			look(&r.definitions[lifted.definition])
		}
	}
}

func (s *Scheme) countedTerminals() []Terminal {
	counted := slices.DeleteFunc(slices.Clone(s.Terminals), func(t Terminal) bool { return t.Letters == 0 })
	slices.SortFunc(counted, func(a, b Terminal) int { return cmp.Compare(a.Name, b.Name) })
	return counted
}

// meantBy names the parameter or the counted terminal that typed is a slip for, if any.
func (r *reader) meantBy(typed Terminal, counted []Terminal, scopes ...*definition) string {
	for _, d := range scopes {
		r.worked(int(d.params.len()))
		for _, param := range r.params[d.params.first:d.params.last] {
			if isSlip(typed.Name, r.names.spelling(param)) {
				return "the parameter " + r.show(param)
			}
		}
	}
	for _, t := range counted {
		if t.Arity == typed.Arity && isInnerSlip(typed.Name, t.Name) {
			return "the counted terminal " + shown(t.Name)
		}
	}
	return ""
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
