package source

import (
	"bytes"
	"unicode/utf8"
)

// Locator turns offsets into lines and columns. Lines end with LF, CRLF or CR.
// It goes on from its last answer, so ascending offsets cost one pass in all.
type Locator struct {
	text         []byte
	hasCR        bool
	offset       int
	line, column int
}

// NewLocator returns a Locator for decoded text.
func NewLocator(text []byte) *Locator {
	return &Locator{text: text, hasCR: bytes.IndexByte(text, '\r') >= 0, line: 1, column: 1}
}

// Locate returns the line and the column, in characters, both counted from 1.
func (l *Locator) Locate(offset int) (line, column int) {
	if offset < l.offset {
		l.offset, l.line, l.column = 0, 1, 1
	}
	passed := l.text[l.offset:offset]
	breaks, last := bytes.Count(passed, []byte{'\n'}), -1
	if breaks > 0 {
		last = bytes.LastIndexByte(passed, '\n')
	}
	if l.hasCR {
		for i, c := range passed {
			if next := l.offset + i + 1; c == '\r' && (next == len(l.text) || l.text[next] != '\n') {
				breaks, last = breaks+1, max(last, i)
			}
		}
	}
	if breaks > 0 {
		l.line, l.column = l.line+breaks, 1
	}
	l.column += utf8.RuneCount(passed[last+1:])
	l.offset = offset
	return l.line, l.column
}
