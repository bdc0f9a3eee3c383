package report

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/datalog"
	"infsat-dl/internal/base/source"
)

// cellsOf returns a row with its symbols spelt by a function.
func cellsOf(a *check.Answers, row int, spell func(string) string) []string {
	cells := slices.Clone(a.Rows[row])
	for c, variable := range a.Variables {
		if !variable.Number {
			cells[c] = spell(cells[c])
		}
	}
	return cells
}

// quote gives a symbol as a goal would have it.
func quote(s string) string { return source.Escape(datalog.Quote(s)) }

// widestColumn keeps one long value from pushing every row past the screen's edge.
const widestColumn = 48

// AnswerTable writes at most limit answers, or all if limit is 0, with each value
// as a goal would have it, and then their number. A goal without variables gets
// "yes" or "no".
func AnswerTable(ctx context.Context, w io.Writer, a *check.Answers, limit int) error {
	shown := len(a.Rows)
	if limit > 0 {
		shown = min(shown, limit)
	}
	footer := Count(len(a.Rows), "answer")
	switch {
	case len(a.Variables) == 0:
		_, err := fmt.Fprintln(w, [...]string{"no", "yes"}[len(a.Rows)])
		return err
	case shown == 0:
		_, err := fmt.Fprintln(w, "no answers")
		return err
	case shown < len(a.Rows):
		footer = fmt.Sprintf("… and %s more: %s", humanize.Comma(int64(len(a.Rows)-shown)), footer)
	}
	header, widths := make([]string, len(a.Variables)), make([]int, len(a.Variables))
	for c, column := range a.Variables {
		header[c], widths[c] = column.Name, len(column.Name)
	}
	for i := 0; i < shown && ctx.Err() == nil; i++ {
		for c, cell := range cellsOf(a, i, quote) {
			widths[c] = max(widths[c], min(utf8.RuneCountInString(cell), widestColumn))
		}
	}
	line := func(cells []string) string {
		for c := range len(cells) - 1 {
			cells[c] = fmt.Sprintf("%-*s", widths[c], cells[c])
		}
		return strings.Join(cells, "  ") + "\n"
	}
	return writeRows(ctx, w, shown, line(header), footer+"\n", func(i int) string { return line(cellsOf(a, i, quote)) })
}

// AnswerTSV writes a line for each answer, with tabs between its values. A goal
// without variables gets the line "yes", or nothing.
func AnswerTSV(ctx context.Context, w io.Writer, a *check.Answers) error {
	return writeRows(ctx, w, len(a.Rows), "", "", func(i int) string {
		if len(a.Variables) == 0 {
			return "yes\n"
		}
		return strings.Join(cellsOf(a, i, escapeField), "\t") + "\n"
	})
}

func escapeField(s string) string { return source.Escape(strings.ReplaceAll(s, "\t", `\t`)) }

// AnswerJSON writes an array with an object for each answer, keyed by variable.
func AnswerJSON(ctx context.Context, w io.Writer, a *check.Answers) error {
	if len(a.Rows) == 0 {
		return writeRows(ctx, w, 0, "[", "]\n", nil)
	}
	return writeRows(ctx, w, len(a.Rows), "[\n", "]\n", func(i int) string {
		cells := cellsOf(a, i, jsonString)
		for c, column := range a.Variables {
			cells[c] = jsonString(column.Name) + ": " + cells[c]
		}
		if i == len(a.Rows)-1 {
			return "  {" + strings.Join(cells, ", ") + "}\n"
		}
		return "  {" + strings.Join(cells, ", ") + "},\n"
	})
}

func jsonString(s string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // types are full of "->"
	_ = encoder.Encode(s)        // a string always encodes, and a Builder never fails
	return strings.TrimSuffix(out.String(), "\n")
}

func writeRows(ctx context.Context, w io.Writer, n int, header, footer string, row func(int) string) error {
	out := bufio.NewWriter(w)
	_, err := out.WriteString(header)
	for i := 0; i < n && err == nil; i++ {
		if err = context.Cause(ctx); err == nil {
			_, err = out.WriteString(row(i))
		}
	}
	if err == nil {
		_, err = out.WriteString(footer)
	}
	return cmp.Or(err, out.Flush())
}
