// Package report writes results, progress and the contents of stores for people.
package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// Result writes the verdict, what it rests on, and a line of figures.
func Result(w io.Writer, r *check.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", source.Escape(r.File), r.Verdict)
	lines := slices.Concat(r.Summary(), r.Explanation, []string{figures(r)})
	for _, line := range lines {
		fmt.Fprintf(&text, "  %s\n", source.Escape(line))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Warnings writes a line for each warning of a result. They are for standard error,
// where a failure has nowhere to be reported.
func Warnings(w io.Writer, r *check.Result) {
	for _, warning := range r.Warnings {
		_, _ = fmt.Fprintln(w, warning.Text(r.File))
	}
}

func figures(r *check.Result) string {
	work := count(r.Stats.Facts, "fact")
	if r.Stats.Reused > 0 {
		work += fmt.Sprintf(" (%s reused)", humanize.Comma(r.Stats.Reused))
	}
	work += " in " + duration(seconds(r.Stats.Seconds))
	if r.Rules == 0 { // stopped before the scheme was read
		return work
	}
	safety := "safe"
	if !r.Safe {
		safety = "not safe"
	}
	return fmt.Sprintf("%s, order %d, %s; %s", count(int64(r.Rules), "rule"), r.Order, safety, work)
}
