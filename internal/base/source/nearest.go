package source

import (
	"iter"
	"strings"
)

// longestCompared bounds the quadratic comparison; nobody types longer names.
const longestCompared = 64

// Nearest returns the first of the candidates that word is most likely a
// misspelling of, or "" if none is close.
func Nearest(word string, candidates iter.Seq[string]) string {
	if len(word) > longestCompared {
		return ""
	}
	// A third of the word may be wrong, but never all of it.
	best, allowed := "", min(max(1, len(word)/3), 3, len(word)-1)
	for c := range candidates {
		if strings.EqualFold(c, word) {
			return c
		}
		if allowed < 1 || len(c) > longestCompared || max(len(c)-len(word), len(word)-len(c)) > allowed {
			continue
		}
		if d := distance(word, c, allowed); d <= allowed {
			best, allowed = c, d-1
		}
	}
	return best
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
// It gives up, with some larger number, once the answer must exceed limit.
func distance(a, b string, limit int) int {
	var rows [3][longestCompared + 1]uint8
	older, above, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		above[j] = uint8(j)
	}
	for i := 1; i <= len(a); i++ {
		row[0] = uint8(i)
		least := row[0]
		for j := 1; j <= len(b); j++ {
			d := above[j-1]
			if a[i-1] != b[j-1] {
				d = 1 + min(d, above[j], row[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d = min(d, older[j-2]+1)
				}
			}
			row[j], least = d, min(least, d)
		}
		if int(least) > limit {
			return int(least)
		}
		older, above, row = above, row, older
	}
	return int(above[len(b)])
}

// Suggest ends a message with what Nearest found, if anything.
func Suggest(nearest string) string {
	if nearest == "" {
		return ""
	}
	return "; did you mean " + nearest + "?"
}

// OneEditApart reports whether two names differ by one character that is added,
// dropped or replaced, or by one swap of neighbours.
func OneEditApart(a, b string) bool {
	return max(len(a), len(b)) <= longestCompared && max(len(a)-len(b), len(b)-len(a)) <= 1 && distance(a, b, 1) == 1
}
