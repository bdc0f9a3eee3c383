package datalog

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"infsat-dl/internal/base/source"
)

// maxErrors is about a screenful; later errors tend to follow from these.
const maxErrors = 20

// Error is one mistake in a file.
type Error struct {
	File    string
	Pos     Pos // zero if the mistake has no place
	Message string
	Line    string // the source line, or "" if it is not known
}

// Error gives the place and the cause, then the line with a mark under the
// place. Characters that a terminal would obey are escaped.
func (e *Error) Error() string {
	if e.Pos.Line == 0 {
		return source.Escape(strings.TrimPrefix(e.File+": "+e.Message, ": "))
	}
	head := source.Escape(fmt.Sprintf("%s:%d:%d: %s", e.File, e.Pos.Line, e.Pos.Column, e.Message))
	if e.Line == "" {
		return head
	}
	offset := 0
	for column := 1; column < e.Pos.Column && offset < len(e.Line); column++ {
		_, size := utf8.DecodeRuneInString(e.Line[offset:])
		offset += size
	}
	excerpt, before := source.Excerpt([]byte(e.Line), offset)
	return fmt.Sprintf("%s\n    %s\n    %*s^", head, excerpt, before, "")
}

// Errors is the type of every error that this package returns: the mistakes
// found, in source order. It is never empty.
type Errors []*Error

// Error gives each mistake on its own lines.
func (list Errors) Error() string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = e.Error()
	}
	return strings.Join(parts, "\n")
}

// Unwrap lets errors.As find the first *Error.
func (list Errors) Unwrap() []error {
	errs := make([]error, len(list))
	for i, e := range list {
		errs[i] = e
	}
	return errs
}

// reporter collects the errors in one source text.
type reporter struct {
	file, source string
	errors       Errors
}

// newReporter decodes a text, since positions count its characters.
func newReporter(file string, text []byte) reporter {
	decoded, _ := source.Decode(text)
	return reporter{file: file, source: string(decoded)}
}

func (r *reporter) full() bool { return len(r.errors) >= maxErrors }

// report keeps one error for each place, since the clauses that a disjunction
// multiplies out to repeat each other's mistakes.
func (r *reporter) report(pos Pos, format string, args ...any) {
	samePlace := func(e *Error) bool { return e.Pos == pos && pos.Line > 0 }
	if r.full() || slices.ContainsFunc(r.errors, samePlace) {
		return
	}
	r.errors = append(r.errors, &Error{r.file, pos, fmt.Sprintf(format, args...), r.line(pos.Line)})
}

func (r *reporter) line(number int) string {
	for line := range strings.Lines(r.source) {
		if number--; number == 0 {
			return strings.TrimRight(line, "\r\n")
		}
	}
	return ""
}

func (r *reporter) err() error {
	if len(r.errors) == 0 {
		return nil
	}
	slices.SortStableFunc(r.errors, func(a, b *Error) int {
		if a.Pos.Line != b.Pos.Line {
			return a.Pos.Line - b.Pos.Line
		}
		return a.Pos.Column - b.Pos.Column
	})
	return r.errors
}
