package check

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"infsat-dl/datalog"
	"infsat-dl/internal/scheme"
)

// Error is one mistake in a scheme, in the options that it was read with, or in
// the Datalog of a query.
type Error struct {
	File string
	// Line and Column count from 1, columns in characters. Both are 0 for a
	// mistake that has no place in the file.
	Line, Column int
	Message      string

	text string // with the source line and a caret
}

// Error gives "file:line:column: message", and then the source line if it is known.
func (e *Error) Error() string {
	switch {
	case e.text != "":
		return e.text
	case e.Line == 0:
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// Errors lists the mistakes found in one text, in its order. Bad input always
// gives an error that wraps a nonempty Errors.
type Errors []*Error

// Error gives the mistakes one below the other.
func (list Errors) Error() string {
	lines := make([]string, len(list))
	for i, e := range list {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets errors.As find the first *Error.
func (list Errors) Unwrap() []error {
	errs := make([]error, len(list))
	for i, e := range list {
		errs[i] = e
	}
	return errs
}

// located turns the mistakes that a reader found into Errors. It leaves other errors as they are.
func located(err error) error {
	var list Errors
	if mistakes, ok := errors.AsType[scheme.ErrorList](err); ok {
		for _, e := range mistakes {
			list = append(list, &Error{e.File, int(e.Pos.Line), int(e.Pos.Column), e.Message, e.Error()})
		}
		return list
	}
	mistakes, _ := errors.AsType[datalog.Errors](err)
	if only, ok := errors.AsType[*datalog.Error](err); ok && mistakes == nil {
		mistakes = datalog.Errors{only}
	}
	for _, e := range mistakes {
		list = append(list, &Error{e.File, e.Pos.Line, e.Pos.Column, e.Message, e.Error()})
	}
	if list == nil {
		return err
	}
	return list
}

// ErrStopped is wrapped by the error of a call that a limit or the end of its
// context cut short. A check does not return it: its verdict is then Unknown.
var ErrStopped = errors.New("stopped before the end")

// ErrNoScheme is the error of asking a Session about its scheme before it has read one.
var ErrNoScheme = errors.New("no scheme is loaded")

// stoppedError reads as its cause, and wraps ErrStopped and the context's error too.
type stoppedError struct{ cause, ended error }

func stoppedBy(ctx context.Context) error { return stoppedError{context.Cause(ctx), ctx.Err()} }

func (e stoppedError) Error() string   { return e.cause.Error() }
func (e stoppedError) Unwrap() []error { return []error{ErrStopped, e.cause, e.ended} }
