package dump

import "strings"

// Notation is a way to write types. The examples show one typing in each.
type Notation string

// The notations.
const (
	Full              Notation = "full"      // (np, (pr, (np, r) -> r) -> r)
	shortenedNotation Notation = "shortened" // (np, (pr, np -> r) -> r)
	shortNotation     Notation = "short"     // (np -> pr) -> np
)

// Known reports whether n is one of the notations.
func (n Notation) Known() bool { return n == Full || n == shortenedNotation || n == shortNotation }

// apply rewrites text in the full notation, in which every parenthesis opens a
// pair of letters and a type.
func (n Notation) apply(full string) string {
	if n == Full {
		return full
	}
	var out strings.Builder
	var open []string // the letters of the pairs that are not yet closed
	for full != "" {
		switch {
		case full[0] == '(':
			end := strings.Index(full, ", ")
			if full[1] == '{' {
				end = strings.Index(full, "}") + 1
			}
			letters := full[1:end]
			full = full[end+len(", "):]
			if rest, ground := strings.CutPrefix(full, "r)"); ground {
				out.WriteString(letters)
				full = rest
				continue
			}
			open = append(open, letters)
			out.WriteByte('(')
			if n == shortenedNotation {
				out.WriteString(letters + ", ")
			}
		case n == shortNotation && strings.HasPrefix(full, "r)"):
			out.WriteString(open[len(open)-1])
			full = full[1:]
		default:
			if full[0] == ')' {
				open = open[:len(open)-1]
			}
			out.WriteByte(full[0])
			full = full[1:]
		}
	}
	return out.String()
}

// outermost is apply for one pair that stands alone.
func (n Notation) outermost(pair string) string {
	text := n.apply(pair)
	if n == shortNotation && text[0] == '(' {
		return text[1 : len(text)-1]
	}
	return text
}
