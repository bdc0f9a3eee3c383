package scheme

import (
	"bytes"
	"strings"

	"infsat-dl/internal/base/source"
)

// draft is decoded text that is about to be edited in the style that it has.
type draft struct {
	text     []byte
	encoding source.Encoding // of the result
	newline  string
}

func (r *reader) draft() draft { return draft{r.text, r.encoding, firstNewline(r.text)} }

// setRule puts ruleText in place of a nonterminal's rules, or else before grammarEnd.
func (d draft) setRule(old []span, grammarEnd int32, ruleText string) []byte {
	if ruleText = d.withOwnNewlines(ruleText); old == nil {
		return d.insert(grammarEnd, ruleText)
	}
	return d.replace(old, ruleText)
}

// replace puts text in place of the first span, and removes the others.
func (d draft) replace(spans []span, text string) []byte {
	out, copied := make([]byte, 0, len(d.text)+len(text)), int32(0)
	for _, s := range spans {
		if text == "" {
			s = d.withItsLine(s)
		}
		out = append(append(out, d.text[copied:s.first]...), text...)
		copied, text = s.last, ""
	}
	return d.encoding.Encode(append(out, d.text[copied:]...))
}

// insert puts text before the word that ends a section.
func (d draft) insert(end int32, text string) []byte {
	if line, alone := d.lineStart(end); alone {
		return d.replace([]span{{line, line}}, text+d.newline)
	}
	return d.replace([]span{{end, end}}, " "+text+" ")
}

func (d draft) withOwnNewlines(text string) string {
	return strings.NewReplacer("\r\n", d.newline, "\r", d.newline, "\n", d.newline).Replace(text)
}

// withItsLine widens s to whole lines if nothing else is on them.
func (d draft) withItsLine(s span) span {
	start, alone := d.lineStart(s.first)
	rest := bytes.TrimLeft(d.text[s.last:], " \t")
	for _, newline := range []string{"\r\n", "\n", "\r"} {
		if alone && bytes.HasPrefix(rest, []byte(newline)) {
			return span{start, int32(len(d.text) - len(rest) + len(newline))}
		}
	}
	return s
}

// lineStart goes back over blanks, and reports whether that reached the line's start.
func (d draft) lineStart(at int32) (start int32, reached bool) {
	before := bytes.TrimRight(d.text[:at], " \t")
	return int32(len(before)), bytes.HasSuffix(before, []byte("\n")) || bytes.HasSuffix(before, []byte("\r"))
}

// firstNewline returns the first line end in text, or LF.
func firstNewline(text []byte) string {
	switch i := bytes.IndexAny(text, "\r\n"); {
	case i < 0 || text[i] == '\n':
		return "\n"
	case bytes.HasPrefix(text[i:], []byte("\r\n")):
		return "\r\n"
	}
	return "\r"
}
