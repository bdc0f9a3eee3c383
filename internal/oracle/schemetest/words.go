package schemetest

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"infsat-dl/internal/scheme"
)

// Words returns outcomes of a scheme that has no * terminals, each as its terminals. It
// follows plain reduction breadth first, for budget steps. With prefixes, an outcome may
// stop anywhere. Complete says that there are no others.
func Words(s *scheme.Scheme, prefixes bool, budget int) (words [][]string, complete bool) {
	r := newReducer(s, prefixes)
	type run struct {
		state int
		word  string
	}
	queue := []run{{}}
	seen, found := map[run]bool{{}: true}, map[string]bool{}
	for ; len(queue) > 0 && budget > 0; queue, budget = queue[1:], budget-1 {
		at := queue[0]
		emitted, children := r.emit(at.state)
		if emitted != "" {
			at.word += emitted + " "
		}
		if len(children) == 0 && !found[at.word] {
			found[at.word], words = true, append(words, strings.Fields(at.word))
		}
		for _, child := range children {
			if next := (run{child, at.word}); !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return words, len(queue) == 0
}

// emit returns the terminal of the user's own at the head of a state, if any, and the states that may follow.
func (r *reducer) emit(state int) (terminal string, next []int) {
	head := r.terms[r.queue[state]]
	for head.fn >= 0 {
		head = r.terms[head.fn]
	}
	if head.fn == terminalHead && !r.scheme.Terminals[head.arg].Synthetic {
		terminal = r.scheme.Terminals[head.arg].Name
	}
	return terminal, r.step(r.queue[state]).children
}

// Letter is a terminal of a word, with the child that is taken, from 1, where there is a choice.
type Letter struct {
	Name  string
	Child int
}

// The errors of Replay.
var (
	ErrNoOutcome = errors.New("no reduction gives the word")
	ErrGaveUp    = errors.New("there are too many reductions to try")
)

// Replay checks that plain reduction gives a word as an outcome. A word does not show the
// choices between the rules of one nonterminal, so it tries them all, breadth first.
func Replay(s *scheme.Scheme, prefixes bool, word []Letter) error {
	const budget = 50_000
	r := newReducer(s, prefixes)
	type run struct{ state, done int }
	queue, seen := []run{{}}, map[run]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		if len(seen) > budget {
			return ErrGaveUp
		}
		at := queue[0]
		emitted, children := r.emit(at.state)
		if emitted != "" {
			if at.done == len(word) || word[at.done].Name != emitted {
				continue
			}
			if child := word[at.done].Child; child > 0 {
				children = children[child-1 : child]
			}
			at.done++
		}
		if len(children) == 0 && at.done == len(word) {
			return nil
		}
		for _, child := range children {
			if next := (run{child, at.done}); !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return ErrNoOutcome
}

// Pattern is a pattern over terminals, with its meaning by package regexp.
type Pattern struct {
	Text   string
	names  []string // those in Text; the regexp has a capital letter for each
	regexp *regexp.Regexp
}

// Matches reports whether the pattern matches a word, without the terminals that it does not name.
func (p Pattern) Matches(word []string) bool {
	var text []byte
	for _, name := range word {
		if i := slices.Index(p.names, name); i >= 0 {
			text = append(text, byte('A'+i))
		}
	}
	return p.regexp.Match(text)
}

// RandomPattern returns a small pattern over some of the given terminals.
func RandomPattern(rng *rand.Rand, terminals []string) Pattern {
	var p Pattern
	var generate func(depth int) (text, plain string)
	generate = func(depth int) (text, plain string) {
		switch kind := rng.IntN(8); {
		case kind == 0 && len(p.names) > 0:
			return ".", "."
		case kind < 1 || depth == 0:
			name := pick(rng, terminals)
			if !slices.Contains(p.names, name) {
				p.names = append(p.names, name)
			}
			return name, string(rune('A' + slices.Index(p.names, name)))
		case kind < 4:
			text, plain = generate(depth - 1)
			suffix := pick(rng, []string{"*", "*", "*", "+", "?", "{2}", "{1,}", "{0,2}"})
			return "(" + text + ")" + suffix, "(" + plain + ")" + suffix
		}
		text, plain = generate(depth - 1)
		otherText, otherPlain := generate(depth - 1)
		if rng.IntN(3) > 0 {
			return text + " " + otherText, plain + otherPlain
		}
		return "(" + text + "|" + otherText + ")", "(" + plain + "|" + otherPlain + ")"
	}
	text, plain := generate(1 + rng.IntN(3))
	p.Text, p.regexp = text, regexp.MustCompile("^(?:"+plain+")$")
	return p
}
