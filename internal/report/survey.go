package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// surveyDigits keeps the table narrow; a count can have millions of digits.
const surveyDigits = 20

// Survey writes a table with a line for each terminal, and then their totals.
func Survey(w io.Writer, file string, rows []check.SurveyRow, took time.Duration) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "terminal\tlargest count") // Flush reports errors
	verdicts, lackMax, mayHaveEndlessRuns := map[check.Verdict]int{}, false, false
	for _, row := range rows {
		verdicts[row.Verdict]++
		lackMax = lackMax || row.Verdict == check.Bounded && row.Max == ""
		mayHaveEndlessRuns = mayHaveEndlessRuns || row.Verdict == check.Bounded && row.Reason != check.NonRecursive && !strings.HasPrefix(row.Outcomes, "--prefixes")
		_, _ = fmt.Fprintf(table, "%s\t%s\n", source.Escape(row.Terminal), largestCount(&row.Result))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(&text, "%s: %s", source.Escape(file), Count(len(rows), "terminal"))
	for _, verdict := range []check.Verdict{check.Unbounded, check.Bounded, check.Unknown} {
		if n := verdicts[verdict]; n > 0 {
			fmt.Fprintf(&text, ", %s %s", humanize.Comma(int64(n)), verdict)
		}
	}
	fmt.Fprintf(&text, "; %s\n", duration(took))
	if lackMax {
		text.WriteString("  The search for some largest counts stopped early; try --max, without --exact.\n")
	}
	if mayHaveEndlessRuns {
		text.WriteString("  Only runs that end are counted; --prefixes counts the others too.\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// SurveyWarnings writes the warnings that all the rows have, once.
func SurveyWarnings(w io.Writer, rows []check.SurveyRow) {
	if len(rows) > 0 {
		Warnings(w, &rows[0].Result)
	}
}

func largestCount(r *check.Result) string {
	short := func(number string) string {
		if len(number) <= surveyDigits {
			return number
		}
		return scientific(number)
	}
	switch {
	case r.Verdict == check.Unbounded:
		return string(r.Verdict)
	case r.Verdict == check.Unknown:
		return fmt.Sprintf("%s (%s)", r.Verdict, r.Reason)
	case r.Max == "":
		text := string(r.Verdict)
		if r.Reason == check.AssumedSafe {
			text += " (assumed)"
		}
		if r.MaxAtLeast != "" && r.MaxAtLeast != "0" {
			text += ", at least " + short(r.MaxAtLeast)
		}
		return text
	case len(r.Max) > surveyDigits:
		return "about " + short(r.Max)
	}
	return r.Max
}

// SurveyReport returns a function for check.SurveyOptions.Report, for a survey that starts now.
func (p *Progress) SurveyReport() func(settled, terminals int) {
	started := time.Now()
	return func(settled, terminals int) {
		p.draw(time.Since(started), fmt.Sprintf("%s of %s", humanize.Comma(int64(settled)), Count(terminals, "terminal")))
	}
}
