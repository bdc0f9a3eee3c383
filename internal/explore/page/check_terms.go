package page

import "strings"

// A scheme keeps no places for its terms, so a term is found again in the text of its rule.

// span is the bytes from start up to end.
type span struct{ start, end int }

// scanRule returns the names and parentheses in the body of the rule that starts
// at an offset, and the offset of its period.
func scanRule(text string, at int) (words []span, end int) {
	inBody := false
	for at < len(text) && text[at] != '.' {
		length := 1
		switch rest := text[at:]; {
		case strings.HasPrefix(rest, "(*"):
			length = commentLength(rest, "(*", "*)")
		case strings.HasPrefix(rest, "/*"):
			length = commentLength(rest, "/*", "*/")
		case !inBody && (rest[0] == '=' || rest[0] == '>'):
			inBody = true
		case inBody && (rest[0] == '(' || rest[0] == ')'):
			words = append(words, span{at, at + 1})
		case inBody && isInName(rune(rest[0])):
			length = len(rest) - len(strings.TrimLeftFunc(rest, isInName))
			words = append(words, span{at, at + length})
		}
		at += length
	}
	return words, min(at, len(text)-1)
}

func isInName(c rune) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '_' || c == '\''
}

// commentLength measures the comment that text starts with. Comments nest.
func commentLength(text, opening, closing string) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		if strings.HasPrefix(text[i:], opening) {
			depth, i = depth+1, i+1
		} else if strings.HasPrefix(text[i:], closing) {
			if depth, i = depth-1, i+1; depth == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}

// findTerm returns the first stretch of words that has the most of a term's names, from
// its head on. It may not have them all, as the scheme adds parameters and names functions.
func findTerm(text string, words []span, term string) (found span, ok bool) {
	names := strings.FieldsFunc(term, func(c rune) bool { return c == ' ' || c == '(' || c == ')' })
	most := 0
	for first := range words {
		if matched, end := matchFrom(text, words[first:], names); matched > most {
			found, most = span{words[first].start, end}, matched
		}
	}
	return found, most > 0
}

// matchFrom returns how many of the names the words start with, whatever their
// parentheses, and where that stretch ends with its parentheses closed.
func matchFrom(text string, words []span, names []string) (matched, end int) {
	open := 0
	for _, word := range words {
		switch spelling, more := text[word.start:word.end], matched < len(names); {
		case spelling == "(" && more && matched > 0:
			open++
			continue
		case spelling == ")" && open > 0:
			open--
		case more && spelling == names[matched]:
			matched++
		default:
			return matched, end
		}
		end = word.end
	}
	return matched, end
}
