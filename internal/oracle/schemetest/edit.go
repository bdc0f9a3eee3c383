package schemetest

import (
	"context"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"infsat-dl/internal/scheme"
)

// RandomEdit makes one change to a scheme in InfSat's syntax that came from
// Random or RandomEdit: it rewrites, adds, removes, renames or moves a rule,
// changes one name or a terminal's marks, or adds a comment. The result is
// well sorted, though other rules' sorts may have changed. It need not keep to
// c.Safe or c.NonRecursive, and it may bring the first * terminal.
func RandomEdit(rng *rand.Rand, text string, c Config) string {
	s, err := readText(text)
	if err != nil {
		panic("schemetest: RandomEdit needs a scheme from Random: " + err.Error())
	}
	for {
		e := newEditor(rng, text, s, c)
		pick(rng, []func(){
			e.rewrite, e.rewrite, e.rewrite, e.replaceName, e.replaceName, e.replaceName,
			e.add, e.remove, e.rename, e.move, e.changeMarks, e.comment,
		})()
		edited := e.text()
		if _, err := readText(edited); err == nil && edited != text {
			return edited
		}
	}
}

func readText(text string) (*scheme.Scheme, error) {
	return scheme.Read(context.Background(), "random.inf", []byte(text), scheme.Options{})
}

type editor struct {
	*generator
	lines        []string // of generator.rules, in the same order
	declarations []string
}

var namePattern = regexp.MustCompile(`[A-Za-z]\w*`)

func newEditor(rng *rand.Rand, text string, s *scheme.Scheme, c Config) *editor {
	grammar, rest, _ := strings.Cut(strings.TrimPrefix(text, "Grammar.\n"), "\nEnd.\n")
	e := &editor{generator: newGenerator(rng, c), lines: strings.Split(grammar, "\n")}
	for _, line := range e.lines {
		name := namePattern.FindString(line)
		rule, _ := s.Lookup(name)
		e.rules = append(e.rules, head{name, sortOf(s, s.RuleSort(rule)), 3})
	}
	for line := range strings.SplitSeq(rest, "\n") {
		if strings.Contains(line, "->") {
			e.declarations = append(e.declarations, line)
		}
	}
	return e
}

func sortOf(s *scheme.Scheme, handle scheme.Sort) sort {
	var args []sort
	for i := range s.Arity(handle) {
		args = append(args, sortOf(s, s.ArgSort(handle, i)))
	}
	return arrow(args...)
}

func (e *editor) text() string {
	text := "Grammar.\n" + strings.Join(e.lines, "\n") + "\nEnd.\n"
	if len(e.declarations) > 0 {
		text += "Terminals.\n" + strings.Join(e.declarations, "\n") + "\nEnd.\n"
	}
	return text
}

func (e *editor) anyRule() int { return e.rng.IntN(len(e.lines)) }

func (e *editor) rewrite() {
	rule := e.anyRule()
	e.lines[rule] = e.write(rule)
	e.lines = append(e.lines, e.writeFrom(len(e.lines))...)
}

func (e *editor) add() {
	e.addRule(e.randomSort())
	e.lines = append(e.lines, e.writeFrom(len(e.lines))...)
}

// replaceName puts another name in place of one in a body, or a terminal before it.
func (e *editor) replaceName() {
	rule := e.anyRule()
	left, body, _ := strings.Cut(e.lines[rule], "->")
	at := pick(e.rng, namePattern.FindAllStringIndex(body, -1))
	old := body[at[0]:at[1]]
	other := pick(e.rng, []string{
		pick(e.rng, e.rules).name, pick(e.rng, e.terminals).name, pick(e.rng, namePattern.FindAllString(left, -1)),
		"(" + pick(e.rng, e.LetterNames()) + " " + old + ")",
	})
	e.lines[rule] = left + "->" + body[:at[0]] + other + body[at[1]:]
}

func (e *editor) substitute(old, replacement string) {
	for i, line := range e.lines {
		e.lines[i] = namePattern.ReplaceAllStringFunc(line, func(name string) string {
			if name == old {
				return replacement
			}
			return name
		})
	}
}

// remove drops a rule, and sends its callers to another.
func (e *editor) remove() {
	rule := e.anyRule()
	e.lines = slices.Delete(e.lines, rule, rule+1)
	e.substitute(e.rules[rule].name, pick(e.rng, e.rules).name)
}

func (e *editor) rename() { e.substitute(pick(e.rng, e.rules).name, e.freshName()) }

func (e *editor) move() {
	from, to := e.anyRule(), e.anyRule()
	line := e.lines[from]
	e.lines = slices.Insert(slices.Delete(e.lines, from, from+1), to, line)
}

// changeMarks gives a declared terminal other marks, or brings in a binary one
// in place of a b.
func (e *editor) changeMarks() {
	marks := pick(e.rng, []string{"", " $", " *", " * $"}) + "."
	i := e.rng.IntN(len(e.declarations) + 1)
	if i < len(e.declarations) {
		e.declarations[i] = e.declarations[i][:len("p -> 2")] + marks
		return
	}
	rule := e.anyRule()
	e.lines[rule] = strings.Replace(e.lines[rule], "b ", "p ", 1)
	e.declarations = append(slices.DeleteFunc(e.declarations, func(d string) bool { return d[0] == 'p' }), "p -> 2"+marks)
}

func (e *editor) comment() { e.lines[e.anyRule()] += " (* ... *)" }
