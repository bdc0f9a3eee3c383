package scheme

import (
	"fmt"
	"strings"

	"infsat-dl/internal/base/source"
)

// Error is one fault in a file, or in the options it was read with.
type Error struct {
	File    string
	Pos     Pos // zero if the fault has no place in the file
	Message string
	Excerpt string // the source line, clipped and escaped
	caret   int    // characters of Excerpt before the place
}

// Error gives "file:line:column: cause", then the source line and a caret.
func (e *Error) Error() string {
	file := source.Escape(e.File)
	if file == "" && e.Pos.Line == 0 {
		return e.Message
	}
	if e.Pos.Line == 0 {
		return file + ": " + e.Message
	}
	head := fmt.Sprintf("%s:%d:%d: %s", file, e.Pos.Line, e.Pos.Column, e.Message)
	if strings.TrimSpace(e.Excerpt) == "" {
		return head
	}
	return fmt.Sprintf("%s\n    %s\n    %*s^", head, e.Excerpt, e.caret, "")
}

// ErrorList is every fault found in one reading, in file order. It is never empty.
type ErrorList []*Error

// Error gives the faults one after the other.
func (l ErrorList) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets errors.As find the first *Error.
func (l ErrorList) Unwrap() []error {
	errs := make([]error, len(l))
	for i, e := range l {
		errs[i] = e
	}
	return errs
}
