package batch

import (
	"encoding/csv"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// A column has a row's field as text. If set is nil, nothing reads it back.
type column struct {
	name string
	get  func(Row) string
	set  func(*Row, string)
}

// detail is a column that is empty in a row with no Result.
func detail(name string, get func(*check.Result) string, set func(*check.Result, string)) column {
	c := column{name: name, get: func(row Row) string {
		if row.Result == nil {
			return ""
		}
		return get(row.Result)
	}}
	if set != nil {
		c.set = func(row *Row, cell string) {
			if row.Result == nil {
				row.Result = &check.Result{}
			}
			set(row.Result, cell)
		}
	}
	return c
}

// columns are only ever added to, at the end. A file may lack those after the
// first leastColumns.
var columns = []column{
	{"file", func(r Row) string { return fileCell(r.File) }, func(r *Row, cell string) { r.File = cell }},
	{"verdict", func(r Row) string { return r.Verdict }, func(r *Row, cell string) { r.Verdict = cell }},
	{"reason", func(r Row) string { return r.Reason }, func(r *Row, cell string) { r.Reason = cell }},
	detail("max", func(r *check.Result) string { return r.Max }, func(r *check.Result, cell string) { r.Max = cell }),
	detail("together", togetherCell, nil),
	detail("together_partial", func(r *check.Result) string { return ifTrue(r.TogetherPartial) }, nil),
	detail("safe", func(r *check.Result) string { return strconv.FormatBool(r.Safe) }, nil),
	detail("order", func(r *check.Result) string { return strconv.Itoa(r.Order) },
		func(r *check.Result, cell string) { r.Order, _ = strconv.Atoi(cell) }),
	detail("rules", func(r *check.Result) string { return strconv.Itoa(r.Rules) },
		func(r *check.Result, cell string) { r.Rules, _ = strconv.Atoi(cell) }),
	detail("facts", func(r *check.Result) string { return strconv.FormatInt(r.Stats.Facts, 10) },
		func(r *check.Result, cell string) { r.Stats.Facts, _ = strconv.ParseInt(cell, 10, 64) }),
	detail("derived", func(r *check.Result) string { return strconv.FormatInt(r.Stats.Derived, 10) }, nil),
	detail("reused", func(r *check.Result) string { return strconv.FormatInt(r.Stats.Reused, 10) }, nil),
	detail("seconds", func(r *check.Result) string { return strconv.FormatFloat(r.Stats.Seconds, 'f', 6, 64) },
		func(r *check.Result, cell string) { r.Stats.Seconds, _ = strconv.ParseFloat(cell, 64) }),
	{"flags", func(r Row) string { return r.Flags }, func(r *Row, cell string) { r.Flags = cell }},
	{"sha256", func(r Row) string { return r.SHA256 }, func(r *Row, cell string) { r.SHA256 = cell }},
	{"batch_format", func(r Row) string { return strconv.Itoa(r.Format) }, func(r *Row, cell string) { r.Format, _ = strconv.Atoi(cell) }},
	{"from_table", func(r Row) string { return ifTrue(r.FromTable) }, func(r *Row, _ string) { r.FromTable = true }},
	detail("warnings", warningsCell, func(r *check.Result, cell string) { r.Warnings = []check.Warning{{Message: cell}} }),
	detail("max_at_least", func(r *check.Result) string { return r.MaxAtLeast }, func(r *check.Result, cell string) { r.MaxAtLeast = cell }),
	detail("exceeds", func(r *check.Result) string { return ifKnown(r.Exceeds) },
		func(r *check.Result, cell string) { r.Exceeds = new(strings.EqualFold(cell, "true")) }),
	detail("finite_outcome", func(r *check.Result) string { return ifKnown(r.FiniteOutcome) }, nil),
}

// leastColumns are those of the first release. The last of them is batch_format.
const leastColumns = 16

func togetherCell(r *check.Result) string {
	var sets []string
	for _, set := range r.Together {
		sets = append(sets, "{"+strings.Join(set, " ")+"}")
	}
	return strings.Join(sets, " ")
}

func warningsCell(r *check.Result) string {
	var texts []string
	for _, w := range r.Warnings {
		text := fmt.Sprintf("%s [%s]", w.Message, w.Code)
		if w.Line > 0 {
			text = fmt.Sprintf("%d:%d: %s", w.Line, w.Column, text)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " | ")
}

func ifTrue(b bool) string {
	if b {
		return "true"
	}
	return ""
}

func ifKnown(b *bool) string {
	if b == nil {
		return ""
	}
	return strconv.FormatBool(*b)
}

// csvLines is the encoding of a file with the first so many columns.
type csvLines int

// csvWith returns the encoding whose header is line.
func csvWith(line string) (csvLines, error) {
	c := csvLines(strings.Count(line, ",") + 1)
	switch {
	case c >= leastColumns && int(c) <= len(columns) && c.header() == line+"\n":
		return c, nil
	case strings.Contains(line, ",batch_format"):
		return 0, errors.New("results with other columns, edited or from a newer infsat-dl")
	}
	return 0, errNotARow
}

func (c csvLines) header() string {
	var names []string
	for _, column := range columns[:c] {
		names = append(names, column.name)
	}
	return strings.Join(names, ",") + "\n"
}

func (csvLines) opening() string { return strings.TrimSpace(csvLines(leastColumns).header()) }

// holds reports whether the file has a column for all that the row says.
func (c csvLines) holds(row Row) bool {
	return !slices.ContainsFunc(columns[c:], func(lacking column) bool { return lacking.get(row) != "" })
}

// widen gives a row's line the columns that c lacks.
func (c csvLines) widen(line string) string {
	return strings.TrimRight(line, "\r\n") + strings.Repeat(",", len(columns)-int(c)) + "\n"
}

func (c csvLines) encode(row Row) ([]byte, error) {
	cells := make([]string, c)
	for i, column := range columns[:c] {
		cell := column.get(row)
		if i > 0 { // the file's name has its own rules
			cell = textCell(cell)
		}
		// Unlike encoding/csv, quote semicolons too: many spreadsheets split there.
		if strings.ContainsAny(cell, `,;" `) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		cells[i] = cell
	}
	return []byte(strings.Join(cells, ",") + "\n"), nil
}

func (c csvLines) decode(line string) (row Row, err error) {
	cells, err := csv.NewReader(strings.NewReader(line)).Read()
	if err != nil {
		return Row{}, errNotARow
	}
	// A newer format may have fewer columns, and then its version is in the last.
	if format, _ := strconv.Atoi(cells[min(len(cells), leastColumns)-1]); format > Format {
		return Row{}, newerFormatError(format)
	}
	if len(cells) != int(c) {
		return Row{}, errNotARow
	}
	for i, cell := range cells {
		if set := columns[i].set; set != nil && cell != "" {
			set(&row, cell)
		}
	}
	if row.Format != Format || row.File == "" {
		return Row{}, errNotARow
	}
	return row, nil
}

// fileCell keeps a name from being taken for a formula, a number or a date.
// It does so with "./", so that the cell is still a path to the file.
func fileCell(name string) string {
	switch {
	case strings.HasPrefix(name, `"`): // quoted by nameOf
		return name
	case strings.ContainsFunc(name, unicode.IsControl):
		return strconv.Quote(name)
	case filepath.IsAbs(name), strings.HasPrefix(name, "../"),
		startsWithLetter(name) && startsWithLetter(strings.TrimPrefix(filepath.Ext(name), ".")):
		return name
	}
	return "./" + name
}

func startsWithLetter(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	return unicode.IsLetter(first)
}

// textCell puts text on one line and keeps it from being taken for a formula.
func textCell(text string) string {
	text = source.Escape(text)
	if rest := strings.TrimSpace(text); rest != "" && strings.Contains("=+-@", rest[:1]) {
		return "'" + text
	}
	return text
}
