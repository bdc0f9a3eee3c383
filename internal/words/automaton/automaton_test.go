package automaton_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/words/automaton"
)

func Example() {
	pattern, _ := automaton.Parse("(open close)*")
	misuse, _ := pattern.Automaton(false)
	fmt.Println(misuse.Names, misuse.Accepting)
	// Output: [close open] [false true true]
}

// accepts runs an automaton on a word, from some state.
func accepts(a *automaton.Automaton, from automaton.State, word []string) bool {
	if len(word) == 0 {
		return a.Accepting[from]
	}
	symbol := slices.Index(a.Names, word[0])
	if symbol < 0 {
		return accepts(a, from, word[1:])
	}
	return slices.ContainsFunc(a.Leaving(from, symbol), func(t automaton.Transition) bool { return accepts(a, t.To, word[1:]) })
}

func compile(t *testing.T, text string, matching bool) *automaton.Automaton {
	t.Helper()
	pattern, err := automaton.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	a, err := pattern.Automaton(matching)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestAutomataAgreeWithPackageRegexp(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(16, 1)), []string{"open", "close", "c"}
	words := [][]string{nil}
	for i := 0; len(words[i]) < 5; i++ {
		for _, name := range names {
			words = append(words, append(slices.Clone(words[i]), name))
		}
	}
	kept := 0
	for range 200 {
		within, outside := schemetest.RandomPattern(rng, names), schemetest.RandomPattern(rng, names)
		both, err := automaton.Intersect(compile(t, within.Text, true), compile(t, outside.Text, false))
		if err != nil {
			t.Fatal(err)
		}
		minimal := both.Minimal()
		for _, word := range words {
			want := within.Matches(word) && !outside.Matches(word)
			if accepts(both, 0, word) != want || accepts(minimal, 0, word) != want {
				t.Fatalf("within %s and outside %s: %v should give %t", within.Text, outside.Text, word, want)
			} else if want {
				kept++
			}
		}
	}
	if kept < 1000 {
		t.Errorf("only %d words were accepted", kept)
	}
}

func TestEqualLanguagesGetEqualAutomata(t *testing.T) {
	for _, same := range [][]string{
		{"(a|b)*", "(a* b*)*", "(a|b|.)+?"},
		{"a (b a)*", "(a b)* a"},
		{"a?{3}", "a{0,3}", "(a (a a?)?)?"},
		{"a{2,}", "a a+", "a* a a"},
	} {
		for _, text := range same[1:] {
			if a, b := compile(t, same[0], true), compile(t, text, true); a.Digest() != b.Digest() {
				t.Errorf("%s gives %v, and %s gives %v", same[0], a, text, b)
			}
		}
	}
	if n := compile(t, "a?{1024}", false).States(); n != 1026 {
		t.Errorf("more than 1024 takes %d states", n)
	}
}

func TestMistakesHaveAColumn(t *testing.T) {
	for text, want := range map[string]string{
		"":                        `^column 1: expected a terminal`,
		"open (close":             `^column 6: this "\(" is never closed\n    open \(close\n         \^$`,
		"open) close":             `^column 5: this "\)" closes nothing`,
		"open | | close":          `^column 8: expected a terminal, "." or "\(", not "\|"`,
		"* open":                  `^column 1: .* not "\*"`,
		"open,close":              `^column 5: a pattern has spaces`,
		".*":                      `^column 1: .* names none`,
		"open{2":                  `^column 5: expected a repetition`,
		"open{3,2}":               `^column 5: the larger number`,
		"open{99999999}":          `limit of 2048 names`,
		"(open{99}){99}":          `limit of 2048 names`,
		"open????":                `^column 7: there are too many repetitions`,
		strings.Repeat("(", 9999): `^column 201: .* limit of 200 levels`,
		"é \x1b[2J )":             `^column 8: .*\n    é \\x1b\[2J \)\n`,
	} {
		if _, err := automaton.Parse(text); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%.40q gives %v, want %s", text, err, want)
		}
	}
}

func TestAnExponentialAutomatonIsRefused(t *testing.T) {
	pattern, err := automaton.Parse("(a|b)* a .{60}")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := pattern.Automaton(true); !errors.Is(err, automaton.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("(a|b c)* .{2,3} a+?")
	f.Add("a{")
	f.Fuzz(func(t *testing.T, text string) {
		pattern, err := automaton.Parse(text)
		if err == nil {
			_, err = pattern.Automaton(false)
		}
		if err != nil && strings.ContainsRune(err.Error(), '\x1b') {
			t.Errorf("%q reaches the terminal", err)
		}
	})
}
