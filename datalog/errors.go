package datalog

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// maxErrors is about a screenful; later errors tend to follow from these.
	maxErrors = 20
	// excerptRadius is how many characters of a long line are quoted on each
	// side of an error.
	excerptRadius = 60
)

// Error is one mistake in a file.
type Error struct {
	File    string
	Pos     Pos
	Message string
	Line    string // the source line, or "" if it is not known
}

// Error gives the place and the cause, then the line with a mark under the place.
func (e *Error) Error() string {
	if e.Pos.Line == 0 {
		return printable(e.File + ": " + e.Message)
	}
	head := printable(fmt.Sprintf("%s:%d:%d: %s", e.File, e.Pos.Line, e.Pos.Column, e.Message))
	if e.Line == "" {
		return head
	}
	line := []rune(e.Line)
	at := min(max(e.Pos.Column-1, 0), len(line))
	from, to := max(at-excerptRadius, 0), min(at+excerptRadius, len(line))
	before, after := string(line[from:at]), string(line[at:to])
	if from > 0 {
		before = "…" + before
	}
	if to < len(line) {
		after += "…"
	}
	indent := strings.Repeat(" ", len([]rune(before)))
	return head + "\n    " + printable(before+after) + "\n    " + indent + "^"
}

// printable replaces, one for one, the characters that a terminal would obey.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Errors is what Parse and Check return: the mistakes found, in source order.
type Errors []*Error

// Error gives each mistake on its own lines.
func (list Errors) Error() string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = e.Error()
	}
	return strings.Join(parts, "\n")
}

// reporter collects the errors in one source text.
type reporter struct {
	file, source string
	errors       Errors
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
