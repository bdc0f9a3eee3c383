package scheme_test

import (
	"strings"
	"testing"

	"infsat-dl/internal/scheme"
)

func TestEditKeepsTheRest(t *testing.T) {
	const file = "(* note *)\nGrammar.\nS -> F e. (* why *)\n  F x ->\n    a x.\nG -> e. (* stays *)\nEnd.\n"
	const choices = "%BEGING\nS = F.\nF = a.\nG = a.\nF = b.\n%ENDG\n%BEGINA ? %ENDA"
	for _, c := range []struct{ text, set, drop, old, new string }{
		{text: file, set: "F y -> y.", old: "F x ->\n    a x.", new: "F y -> y."},
		{text: file, set: " S -> e (* done *) ", old: "S -> F e.", new: "S -> e. (* done *)"},
		{text: file, set: "H x ->\n x", old: "End.", new: "H x ->\n x.\nEnd."},
		{text: file, drop: "F", old: "  F x ->\n    a x.\n"},
		{text: file, drop: "G", old: "G -> e."},
		{text: "Grammar.S -> e.End.", set: "F -> e", old: "End.", new: " F -> e. End."},
		{text: choices, set: "F = c. F = _fun x -> x", old: "F = a.\nG = a.\nF = b.", new: "F = c. F = _fun x -> x.\nG = a."},
		{text: choices, drop: "F", old: "F = a.\nG = a.\nF = b.", new: "G = a."},
	} {
		for _, name := range []string{"byte-order mark", "UTF-16LE", "UTF-16BE", "CRLF", "CR", "Latin-1 comment"} {
			form := forms[name]
			got, err := scheme.DropRule([]byte(form(c.text)), c.drop)
			if c.set != "" {
				got, err = scheme.SetRule([]byte(form(c.text)), c.set)
			}
			if want := form(strings.Replace(c.text, c.old, c.new, 1)); err != nil || string(got) != want {
				t.Errorf("%s, set %q, drop %q: %v\ngot  %q\nwant %q", name, c.set, c.drop, err, got, want)
			}
		}
	}
}

func TestEditErrors(t *testing.T) {
	text := []byte(inf("S -> Loop. Loop -> e."))
	for rule, want := range map[string]string{
		"":                "rule:1:1: expected a rule",
		"F -> (e":         `rule:1:6: this "(" is never closed`,
		"F -> e. G -> e.": "one nonterminal at a time",
		"F -> e. F -> e.": "already has a rule",
		"F -> e. End.":    "one nonterminal at a time",
		"F -> e (* open":  "never closed",
		"F -> e. %ENDG":   "expected a rule",
	} {
		if _, err := scheme.SetRule(text, rule); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("set %q: got %v, want %s", rule, err, want)
		}
	}
	for name, want := range map[string]string{
		"S":    "S is the start, and cannot be dropped",
		"Lopo": "there is no rule for Lopo; did you mean Loop?",
	} {
		if _, err := scheme.DropRule(text, name); err == nil || err.Error() != want {
			t.Errorf("drop %s: got %v, want %s", name, err, want)
		}
	}
}

func TestSetTerminal(t *testing.T) {
	const grammar, section = "Grammar.\nS -> e.\nEnd.", "\nTerminals.\n  p -> 1. (* why *)\nEnd.\n"
	for _, c := range []struct{ text, declaration, want string }{
		{grammar, "p -> 2 *", grammar + "\nTerminals.\np -> 2 *.\nEnd.\n"},
		{grammar + "\n", "p -> 0.", grammar + "\nTerminals.\np -> 0.\nEnd.\n"},
		{grammar + section, "p -> 1 $", grammar + "\nTerminals.\n  p -> 1 $. (* why *)\nEnd.\n"},
		{grammar + section, "a -> 1 $", grammar + "\nTerminals.\n  p -> 1. (* why *)\na -> 1 $.\nEnd.\n"},
	} {
		for _, name := range []string{"byte-order mark", "UTF-16LE", "CRLF", "CR"} {
			form := forms[name]
			if got, err := scheme.SetTerminal([]byte(form(c.text)), c.declaration); err != nil || string(got) != form(c.want) {
				t.Errorf("%s, %q: %v\ngot  %q\nwant %q", name, c.declaration, err, got, form(c.want))
			}
		}
	}
	for declaration, want := range map[string]string{
		"":                "the name of a terminal",
		"P -> 1":          "lower case",
		"p -> x":          "declaration:1:6: expected the arity",
		"a -> 2":          "built in",
		"p -> 1. q -> 1.": "one terminal at a time",
	} {
		if _, err := scheme.SetTerminal([]byte(grammar), declaration); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", declaration, err, want)
		}
	}
	if _, err := scheme.SetTerminal([]byte(hrs("S = e.")), "p -> 1"); err == nil || !strings.Contains(err.Error(), "no declarations") {
		t.Error(err)
	}
}
