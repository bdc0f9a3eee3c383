package repl

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"infsat-dl/internal/base/source"
)

// comments returns where a scheme's outermost comments start and end. They nest
// in both syntaxes, and neither's brackets can stand in the other's rules.
func comments(text string) (spans [][2]int) {
	var opening, closing string
	depth, start := 0, 0
	for i := 0; i+1 < len(text); i++ {
		switch pair := text[i : i+2]; {
		case depth == 0 && pair == "(*":
			opening, closing, depth, start = pair, "*)", 1, i
		case depth == 0 && pair == "/*":
			opening, closing, depth, start = pair, "*/", 1, i
		case depth > 0 && pair == opening:
			depth++
		case depth > 0 && pair == closing:
			if depth--; depth == 0 {
				spans = append(spans, [2]int{start, i + 2})
			}
		default:
			continue
		}
		i++
	}
	return spans
}

func withoutComments(text string) string {
	for _, span := range slices.Backward(comments(text)) {
		text = text[:span[0]] + text[span[1]:]
	}
	return text
}

// leadingName returns the letters, digits and underscores that text starts with. Two names may
// share them, which at worst makes an edit look for comments that are not there.
func leadingName(text string) string {
	rest := strings.TrimLeftFunc(text, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' })
	return text[:len(text)-len(rest)]
}

// commentedRules returns the leadingName of each rule that has a comment between its name and its period.
func commentedRules(encoded []byte) map[string]bool {
	decoded, _ := source.Decode(encoded)
	text, names := string(decoded), map[string]bool{}
	name, from := "", 0 // name is that of the rule which is open at from, if one is
	for _, span := range comments(text) {
		code := text[from:span[0]]
		// A rule starts after a period, or after a heading such as %BEGING.
		if end := strings.LastIndexAny(code, ".%"); end >= 0 {
			isHeading := code[end] == '%'
			if name, code = "", code[end+1:]; isHeading {
				code = code[len(leadingName(code)):]
			}
		}
		if name == "" {
			name = leadingName(strings.TrimSpace(code))
		}
		if name != "" {
			names[strings.Clone(name)] = true
		}
		from = span[1]
	}
	return names
}

// keepComments returns an edited file with the comments that stood inside a
// replaced or dropped rule put back, above the line where the edit starts.
func keepComments(original, edited []byte) []byte {
	oldBytes, _ := source.Decode(original)
	newBytes, encoding := source.Decode(edited)
	oldText, newText, kept := string(oldBytes), string(newBytes), map[string]int{}
	newSpans := comments(newText)
	for _, span := range newSpans {
		kept[newText[span[0]:span[1]]]++
	}
	newline, lost := "\n", ""
	if strings.Contains(oldText, "\r\n") {
		newline = "\r\n"
	}
	for _, span := range comments(oldText) {
		comment := oldText[span[0]:span[1]]
		if kept[comment]--; kept[comment] < 0 {
			lost += comment + newline
		}
	}
	if lost == "" {
		return edited
	}
	at := 0
	for at < min(len(oldText), len(newText)) && oldText[at] == newText[at] {
		at++
	}
	at = bytes.LastIndexAny(newBytes[:at], "\r\n") + 1
	for _, span := range newSpans {
		if span[0] < at && at < span[1] {
			at = span[0]
		}
	}
	return encoding.Encode([]byte(newText[:at] + lost + newText[at:]))
}
