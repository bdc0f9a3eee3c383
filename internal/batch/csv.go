package batch

import (
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The columns. Later formats keep the version in the last one.
const (
	columnFile = iota
	columnVerdict
	columnReason
	columnMax
	columnTogether
	columnTogetherPartial
	columnSafe
	columnOrder
	columnRules
	columnFacts
	columnDerived
	columnReused
	columnSeconds
	columnFlags
	columnSHA256
	columnFormat
	columns
)

const csvHeader = "file,verdict,reason,max,together,together_partial,safe,order,rules," +
	"facts,derived,reused,seconds,flags,sha256,batch_format\n"

type csvLines struct{}

func (csvLines) header() string  { return csvHeader }
func (csvLines) opening() string { return csvHeader }

func (csvLines) encode(row Row) ([]byte, error) {
	var cells [columns]string
	cells[columnFile] = fileCell(row.File)
	cells[columnVerdict] = textCell(row.Verdict)
	cells[columnReason] = textCell(row.Reason)
	cells[columnFlags] = textCell(row.Flags)
	cells[columnSHA256] = textCell(row.SHA256)
	cells[columnFormat] = strconv.Itoa(row.Format)
	if r := row.Result; r != nil {
		var sets []string
		for _, set := range r.Together {
			sets = append(sets, "{"+strings.Join(set, " ")+"}")
		}
		cells[columnMax] = textCell(r.Max)
		cells[columnTogether] = textCell(strings.Join(sets, " "))
		if r.TogetherPartial {
			cells[columnTogetherPartial] = "true"
		}
		cells[columnSafe] = strconv.FormatBool(r.Safe)
		cells[columnOrder] = strconv.Itoa(r.Order)
		cells[columnRules] = strconv.Itoa(r.Rules)
		cells[columnFacts] = strconv.FormatInt(r.Stats.Facts, 10)
		cells[columnDerived] = strconv.FormatInt(r.Stats.Derived, 10)
		cells[columnReused] = strconv.FormatInt(r.Stats.Reused, 10)
		cells[columnSeconds] = strconv.FormatFloat(r.Stats.Seconds, 'f', 6, 64)
	}
	for i, cell := range cells {
		// Unlike encoding/csv, quote semicolons too: many spreadsheets split there.
		if strings.ContainsAny(cell, `,;" `) {
			cells[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
	}
	return []byte(strings.Join(cells[:], ",") + "\n"), nil
}

func (csvLines) decode(line string) (Row, error) {
	cells, err := csv.NewReader(strings.NewReader(line)).Read()
	if err != nil {
		return Row{}, errNotARow
	}
	format, err := strconv.Atoi(cells[len(cells)-1])
	if err == nil && format > Format {
		return Row{}, newerFormatError(format)
	}
	if format != Format || len(cells) != columns || cells[columnFile] == "" {
		return Row{}, errNotARow
	}
	return Row{
		Format: format, File: cells[columnFile], Verdict: cells[columnVerdict],
		Flags: cells[columnFlags], SHA256: cells[columnSHA256],
	}, nil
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
	text = oneLine(text)
	if rest := strings.TrimSpace(text); rest != "" && strings.Contains("=+-@", rest[:1]) {
		return "'" + text
	}
	return text
}

// oneLine writes control characters as escapes.
func oneLine(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
