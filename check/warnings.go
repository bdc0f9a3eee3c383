package check

import (
	"fmt"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// Warning is a sign that a scheme does not say what its author meant, so that its
// verdict may be true and yet mislead.
type Warning struct {
	Code WarningCode `json:"code"`
	// Message gives the cause, and then a way out.
	Message string `json:"message"`
	// Line and Column are 0 if the warning has no place in the file.
	Line   int `json:"line,omitempty"`
	Column int `json:"column,omitempty"`
}

// WarningCode names a kind of warning. Later releases may add more.
type WarningCode string

// The kinds of warning.
const (
	NoFiniteOutcome   WarningCode = "no-finite-outcome"    // no run ends, so nothing is ever counted
	NothingCounted    WarningCode = "nothing-counted"      // no reachable rule has a counted terminal
	StartNotFirst     WarningCode = "start-not-first"      // the first rule is the start, but another looks like it
	MisspeltName      WarningCode = "misspelt-name"        // a terminal looks like a mistyped parameter
	IntegerOutOfRange WarningCode = "integer-out-of-range" // a _case may get an integer that it has no branch for
)

// warningsOf returns the warnings that reading a scheme gave, and then those that its result calls for.
func warningsOf(s *scheme.Scheme, result *Result, o Options) []Warning {
	var warnings []Warning
	for _, w := range s.Warnings() {
		warnings = append(warnings, Warning{WarningCode(w.Code), w.Message, int(w.Pos.Line), int(w.Pos.Column)})
	}
	if result.lacksOutcomes() {
		message := "the scheme has no finite outcome, and only finite outcomes count; give it a way to end, or use --prefixes to count runs that never end"
		if selection := o.selection(); selection.Prefixes || selection.HasPattern() && !s.Recursive {
			message = fmt.Sprintf("%s leaves no outcome, so there is nothing to count", selection)
		} else if selection.HasPattern() {
			message = fmt.Sprintf("%s leaves no finite outcome, so there is nothing to count; add --prefixes to ask about runs that never end too", selection)
		}
		start := s.Pos(0)
		warnings = append(warnings, Warning{NoFiniteOutcome, message, int(start.Line), int(start.Column)})
	}
	return warnings
}

func (r *Result) lacksOutcomes() bool { return r.FiniteOutcome != nil && !*r.FiniteOutcome }

// Text gives the warning as "file:line:column: warning: message [code]".
func (w Warning) Text(file string) string { return w.format(file, "warning: ") }

func (w Warning) format(file, kind string) string {
	if w.Line > 0 {
		file = fmt.Sprintf("%s:%d:%d", file, w.Line, w.Column)
	}
	return source.Escape(fmt.Sprintf("%s: %s%s [%s]", file, kind, w.Message, w.Code))
}

// warningsAsErrors is what Options.Strict makes of a result's warnings.
func warningsAsErrors(r *Result) Errors {
	var list Errors
	for _, w := range r.Warnings {
		list = append(list, &Error{r.File, w.Line, w.Column, w.Message, w.format(r.File, "")})
	}
	return list
}
