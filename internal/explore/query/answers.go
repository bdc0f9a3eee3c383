package query

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/base/source"
)

// Answers are the distinct values of a goal's variables, sorted.
type Answers struct {
	// Notes point out likely mistakes in the goal.
	Notes []string

	columns []datalog.Column
	symbols *eval.Symbols
	values  []eval.Value // row after row
	order   []int        // of the rows
}

// Len returns how many answers there are.
func (a *Answers) Len() int { return len(a.order) }

// Row returns the values of the i-th answer, as plain text.
func (a *Answers) Row(i int) []string { return a.cells(i, plain) }

func plain(s string) string { return s }

func (a *Answers) cells(i int, symbol func(string) string) []string {
	return formatRow(a.columns, a.values[a.order[i]*len(a.columns):], a.symbols, symbol)
}

func formatRow(columns []datalog.Column, row []eval.Value, symbols *eval.Symbols, symbol func(string) string) []string {
	cells := make([]string, len(columns))
	for c, column := range columns {
		if column.Kind == datalog.SymbolKind {
			cells[c] = symbol(symbols.Name(row[c]))
		} else {
			cells[c] = strconv.Itoa(int(int32(row[c])))
		}
	}
	return cells
}

// quote gives a symbol as a goal would have it.
func quote(s string) string { return source.Escape(datalog.Quote(s)) }

func (a *Answers) sort(ctx context.Context) error {
	width, compared, stopped := len(a.columns), 0, false
	slices.SortFunc(a.order, func(i, j int) int {
		if compared++; compared%4096 == 0 {
			stopped = ctx.Err() != nil
		}
		for c := 0; c < width && !stopped; c++ {
			switch x, y := a.values[i*width+c], a.values[j*width+c]; {
			case x == y:
			case a.columns[c].Kind == datalog.SymbolKind:
				return strings.Compare(a.symbols.Name(x), a.symbols.Name(y))
			default:
				return cmp.Compare(int32(x), int32(y))
			}
		}
		return 0
	})
	if stopped {
		return context.Cause(ctx)
	}
	return nil
}

// widestColumn keeps one long value from pushing every row past the screen's edge.
const widestColumn = 48

// WriteTable writes at most limit answers, or all if limit is 0, with each value
// as a goal would have it, and then their number. A goal without variables gets
// "yes" or "no".
func (a *Answers) WriteTable(ctx context.Context, w io.Writer, limit int) error {
	shown := a.Len()
	if limit > 0 {
		shown = min(shown, limit)
	}
	footer := Count(a.Len(), "answer")
	switch {
	case len(a.columns) == 0:
		_, err := fmt.Fprintln(w, [...]string{"no", "yes"}[a.Len()])
		return err
	case shown == 0:
		_, err := fmt.Fprintln(w, "no answers")
		return err
	case shown < a.Len():
		footer = fmt.Sprintf("… and %s more: %s", humanize.Comma(int64(a.Len()-shown)), footer)
	}
	header, widths := make([]string, len(a.columns)), make([]int, len(a.columns))
	for c, column := range a.columns {
		header[c], widths[c] = column.Name, len(column.Name)
	}
	for i := 0; i < shown && ctx.Err() == nil; i++ {
		for c, cell := range a.cells(i, quote) {
			widths[c] = max(widths[c], min(utf8.RuneCountInString(cell), widestColumn))
		}
	}
	line := func(cells []string) string {
		for c := range len(cells) - 1 {
			cells[c] = fmt.Sprintf("%-*s", widths[c], cells[c])
		}
		return strings.Join(cells, "  ") + "\n"
	}
	return writeRows(ctx, w, shown, line(header), footer+"\n", func(i int) string { return line(a.cells(i, quote)) })
}

// WriteTSV writes a line for each answer, with tabs between its values. A goal
// without variables gets the line "yes", or nothing.
func (a *Answers) WriteTSV(ctx context.Context, w io.Writer) error {
	return writeRows(ctx, w, a.Len(), "", "", func(i int) string {
		if len(a.columns) == 0 {
			return "yes\n"
		}
		return strings.Join(a.cells(i, escapeField), "\t") + "\n"
	})
}

func escapeField(s string) string { return source.Escape(strings.ReplaceAll(s, "\t", `\t`)) }

// WriteJSON writes an array with an object for each answer, keyed by variable.
func (a *Answers) WriteJSON(ctx context.Context, w io.Writer) error {
	if a.Len() == 0 {
		return writeRows(ctx, w, 0, "[", "]\n", nil)
	}
	return writeRows(ctx, w, a.Len(), "[\n", "]\n", func(i int) string {
		cells := a.cells(i, jsonString)
		for c, column := range a.columns {
			cells[c] = jsonString(column.Name) + ": " + cells[c]
		}
		if i == a.Len()-1 {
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

// Count gives "1 answer" or "2,000 answers".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}
