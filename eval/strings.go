package eval

import (
	"fmt"
	"regexp"
	"strings"
)

// maxSymbol ends a recursion that keeps doubling a symbol before it fills the memory.
const maxSymbol = 16 << 20

// functor returns what a call runs. The built-in cat, strlen and substr work on
// bytes, as Soufflé's do.
func (w *worker) functor(c *clause, l *literal) Functor {
	symbols := &w.Symbols
	switch l.op {
	case "cat":
		return func(a, b, _, _ Value) Value {
			left, right := symbols.Name(a), symbols.Name(b)
			if len(left)+len(right) > maxSymbol {
				w.fail(c.errorAt(l, fmt.Sprintf("cat makes a symbol longer than the limit of %d MiB", maxSymbol>>20)))
				return a
			}
			return symbols.Intern(left + right)
		}
	case "strlen":
		return func(s, _, _, _ Value) Value { return Value(len(symbols.Name(s))) }
	case "substr":
		// Read without their sign, a negative start or length lies past the end.
		return func(s, start, length, _ Value) Value {
			rest := symbols.Name(s)
			rest = rest[min(start, Value(len(rest))):]
			return symbols.Intern(rest[:min(length, Value(len(rest)))])
		}
	}
	return w.functors[l.op]
}

func isMatch(op string) bool    { return op == "match" || op == "!match" }
func isContains(op string) bool { return op == "contains" || op == "!contains" }

// testStrings links contains, match or the negation of one.
func (b *planner) testStrings(l *literal) link {
	w, c, x, y := b.worker, b.clause, b.registers[l.args[0]], b.registers[l.args[1]]
	wanted := l.op[0] != '!'
	return func(next step) step {
		if isContains(l.op) {
			return func() bool { return strings.Contains(w.Symbols.Name(*y), w.Symbols.Name(*x)) != wanted || next() }
		}
		patterns := map[Value]*regexp.Regexp{}
		return func() bool {
			pattern := patterns[*x]
			if pattern == nil {
				var err error
				if pattern, err = regexp.Compile(w.Symbols.Name(*x)); err != nil {
					return w.fail(c.errorAt(l, fmt.Sprintf("match cannot use the pattern %.60q: %.100v", w.Symbols.Name(*x), err)))
				}
				pattern.Longest() // so that it finds a match of the whole text, if there is one
				patterns[*x] = pattern
			}
			text := w.Symbols.Name(*y)
			found := pattern.FindStringIndex(text)
			return (found != nil && found[1]-found[0] == len(text)) != wanted || next()
		}
	}
}
