// Package shorthand gives short names, such as τ3, to types that are too long to
// read. It works on their printed form, in which each requirement is "(letters, type)".
package shorthand

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// longest is the most characters of a type that goes without a name. It keeps
// "(pr, (_, r) -> r)×2 -> (_, r) -> r", which small schemes are full of.
const longest = 36

const prefix = "τ"

// Names numbers long types in the order in which they are met. The zero value has none.
type Names struct {
	numbers map[string]int
	types   []string
}

// Type returns a type itself if it is short, and otherwise its name.
func (n *Names) Type(typ string) string {
	if len(typ) <= 4*longest && utf8.RuneCountInString(typ) <= longest {
		return typ
	}
	if n.numbers[typ] == 0 {
		if n.numbers == nil {
			n.numbers = map[string]int{}
		}
		n.types = append(n.types, typ)
		n.numbers[typ] = len(n.types)
	}
	return Name(n.numbers[typ])
}

// Name returns the name of the type with a number, from 1.
func Name(number int) string { return prefix + strconv.Itoa(number) }

// Len returns how many types have names.
func (n *Names) Len() int { return len(n.types) }

// Lookup returns the number of a name. The number alone will do, as few keyboards have a τ.
func (n *Names) Lookup(name string) (number int, ok bool) {
	number, err := strconv.Atoi(strings.TrimPrefix(name, prefix))
	return number, err == nil && number >= 1 && number <= len(n.types)
}

// Definition spells out the type with a number one level deep, and returns the
// numbers of the names that it uses.
func (n *Names) Definition(number int) (text string, uses []int) { return n.inside(n.types[number-1]) }

// Environment names the long types among the bindings of an environment.
func (n *Names) Environment(env string) string {
	text, _ := n.inside(env)
	return text
}

// inside names the long type of each outermost requirement.
func (n *Names) inside(text string) (short string, uses []int) {
	var out strings.Builder
	for {
		start, end := nextType(text)
		if end < 0 {
			return out.String() + text, uses
		}
		out.WriteString(text[:start] + n.Type(text[start:end]))
		if number := n.numbers[text[start:end]]; number != 0 {
			uses = append(uses, number)
		}
		text = text[end:]
	}
}

// nextType returns where the type of the first requirement starts and ends, or an end of -1.
func nextType(text string) (start, end int) {
	depth, inSet := 0, false
	for i := range len(text) {
		switch c := text[i]; {
		case c == '{' || c == '}':
			inSet = c == '{'
		case c == ',' && depth == 1 && start == 0 && !inSet:
			start = i + len(", ")
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			if depth--; depth == 0 && start > 0 && start <= i {
				return start, i
			}
		}
	}
	return 0, -1
}
