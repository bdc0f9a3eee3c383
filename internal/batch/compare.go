package batch

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// maxDigits keeps a difference on one line; a count can have millions of digits.
const maxDigits = 40

// compare reports whether anything is expected of a row, by the table or by
// --at-most. If the row is not as expected, it says how they differ.
func (q Question) compare(row Row) (compared bool, difference string) {
	var result check.Result
	if row.Result != nil {
		result = *row.Result
	}
	var expected []string
	differs := false
	expect := func(text string, holds bool) { expected, differs = append(expected, text), differs || !holds }
	if slices.Contains([]string{string(check.Bounded), string(check.Unbounded), Error}, q.Verdict) {
		expect(q.Verdict, q.Verdict == row.Verdict)
	}
	if q.Max != "" {
		expect("max "+source.Clip(q.Max, maxDigits), q.Max == result.Max)
	}
	if bound, given := row.flag("at-most"); given && row.Verdict != Error {
		expect("at most "+source.Clip(bound, maxDigits), result.Exceeds != nil && !*result.Exceeds)
	}
	if !differs {
		return len(expected) > 0, ""
	}
	got := row.Verdict
	switch {
	case result.Max != "":
		got += " with max " + source.Clip(result.Max, maxDigits)
	case result.MaxAtLeast != "":
		got += " with max at least " + source.Clip(result.MaxAtLeast, maxDigits)
	case got == string(check.Unknown):
		got += " (" + row.Reason + ")"
	}
	return true, fmt.Sprintf("expected %s, got %s", strings.Join(expected, " with "), got)
}
