package source

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// excerptReach is how many characters an excerpt shows on each side of the
// place: together they fit a wide terminal.
const excerptReach = 56

// Excerpt returns the line around offset, clipped and escaped, and how many of
// its characters come before that offset.
func Excerpt(text []byte, offset int) (line string, before int) {
	inLine := func(c byte) bool { return c != '\n' && c != '\r' }
	start, end := offset, offset
	for n := 0; n < excerptReach && start > 0 && inLine(text[start-1]); n++ {
		_, size := utf8.DecodeLastRune(text[:start])
		start -= size
	}
	for n := 0; n < excerptReach && end < len(text) && inLine(text[end]); n++ {
		_, size := utf8.DecodeRune(text[end:])
		end += size
	}
	show := func(part []byte) string { return Escape(strings.ReplaceAll(string(part), "\t", " ")) }
	left, right := show(text[start:offset]), show(text[offset:end])
	if start > 0 && inLine(text[start-1]) {
		left = "..." + left
	}
	if end < len(text) && inLine(text[end]) {
		right += "..."
	}
	return left + right, utf8.RuneCountInString(left)
}

// Escape spells out control and invisible characters and bytes that are not
// UTF-8, so that s cannot act on a terminal.
func Escape(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.IsGraphic(r):
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
		s = s[size:]
	}
	return b.String()
}

// Clip shortens s to about limit bytes, marking the cut.
func Clip(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return s[:limit] + "..."
}
