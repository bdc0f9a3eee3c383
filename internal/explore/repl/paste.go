package repl

import (
	"bytes"
	"io"
	"os"

	"github.com/peterh/liner"
)

// The line editor takes every tab for a request to complete, and both halves of
// CRLF for Enter. So pasted text is cleaned before the editor sees it.

// Asked to, most terminals put these brackets around what is pasted.
const (
	bracketsOn  = "\x1b[?2004h"
	bracketsOff = "\x1b[?2004l"
	pasteStart  = "\x1b[200~"
	pasteEnd    = "\x1b[201~"
)

// newEditor returns a line editor that reads the terminal through a pasteFilter,
// and the function that ends the filter's work.
func newEditor() (editor *liner.State, stop func()) {
	keyboard := os.Stdin
	cleaned, toEditor, err := os.Pipe()
	if err != nil {
		return liner.NewLiner(), func() {}
	}
	go func() {
		_, _ = io.Copy(&pasteFilter{out: toEditor}, struct{ io.Reader }{keyboard}) // any failure ends the input
		_ = toEditor.Close()
	}()
	// The editor has no way to be given its input: it keeps what os.Stdin is now.
	os.Stdin = cleaned
	defer func() { os.Stdin = keyboard }()
	return liner.NewLiner(), func() { _ = cleaned.Close() }
}

// pasteFilter passes typed keys on as they are. In pasted text it makes each tab
// a space, and each run of line ends one: terminals turn CRLF into two CRs.
// Each Write is one read from the terminal. Where there are no brackets, keys that
// arrive together count as pasted.
type pasteFilter struct {
	out       io.Writer
	bracketed bool
	lineEnded bool   // by the last key passed on
	held      []byte // the beginning of what may be a bracket
}

func (f *pasteFilter) Write(read []byte) (int, error) {
	keys := append(f.held, read...)
	f.held = nil
	var clean []byte
	for ; len(keys) > 0; keys = keys[1:] {
		key, pasted := keys[0], f.bracketed || len(read) > 1
		isLineEnd := key == '\r' || key == '\n'
		switch {
		case bytes.HasPrefix(keys, []byte(pasteStart)), bytes.HasPrefix(keys, []byte(pasteEnd)):
			f.bracketed = bytes.HasPrefix(keys, []byte(pasteStart))
			keys = keys[len(pasteStart)-1:]
			continue
		case f.beginsBracket(keys):
			f.held, keys = bytes.Clone(keys), keys[len(keys)-1:]
			continue
		case isLineEnd && pasted && f.lineEnded:
			continue
		case isLineEnd:
		case f.bracketed && (key < ' ' || key == 0x7f), key == '\t' && len(keys) > 1:
			// A tab that nothing follows was typed, perhaps ahead of a slow link.
			key = ' '
		}
		clean, f.lineEnded = append(clean, key), isLineEnd
	}
	_, err := f.out.Write(clean)
	return len(read), err
}

// beginsBracket reports whether the rest of a bracket may come with the next read.
// Outside a paste, a lone escape is a key of its own.
func (f *pasteFilter) beginsBracket(keys []byte) bool {
	if f.bracketed {
		return bytes.HasPrefix([]byte(pasteEnd), keys)
	}
	return len(keys) > 1 && bytes.HasPrefix([]byte(pasteStart), keys)
}
