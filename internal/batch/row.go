package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"infsat-dl/check"
)

// Format is the version of the rows that this release writes and resumes from.
const Format = 1

// Error is the verdict of a row whose scheme could not be checked.
const Error = "error"

// A Row is what a batch records of one check.
type Row struct {
	Format  int    `json:"batch_format"`
	File    string `json:"file"`
	Verdict string `json:"verdict"` // a check.Verdict, or Error
	Reason  string `json:"reason"`  // a check.Reason, or the error's message
	// Result has the details. It is nil if the check did not return one.
	*check.Result
	Flags string `json:"flags"`
	// SHA256 is the digest of what was checked. A row without it is not done.
	SHA256 string `json:"sha256,omitempty"`
	// FromTable rows do not replace the file's rows for other questions, nor do those replace them.
	FromTable bool `json:"from_table,omitempty"`
}

// CutShort reports whether a looser limit might give a better row.
func (r Row) CutShort() bool {
	if r.Verdict != string(check.Bounded) || r.Result == nil {
		return r.Verdict == string(check.Unknown)
	}
	// A limit that ends the search for the count leaves the verdict. Several letters have no count.
	_, wantsMax := r.flag("max")
	_, wantsBound := r.flag("at-most")
	letters, _ := r.flag("each") // a CSV file does not keep Result.Letters
	return wantsMax && r.Max == "" && !strings.Contains(letters, ",") || wantsBound && r.Exceeds == nil
}

// maxMayAdd reports whether --max, which lifts the budgets, might give a better row.
func (r Row) maxMayAdd() bool {
	if r.Verdict == string(check.Bounded) {
		return r.Result == nil || r.Max == ""
	}
	return r.Verdict == string(check.Unknown) && r.Reason == string(check.Unsafe)
}

// flag returns the value of one of the row's flags that is never quoted.
func (r Row) flag(name string) (value string, given bool) {
	for rest := r.Flags; rest != ""; {
		word, after, _ := strings.Cut(rest, " ")
		key, value, _ := strings.Cut(word, "=")
		if key == name {
			return value, true
		}
		if quoted, err := strconv.QuotedPrefix(rest[min(len(key)+1, len(word)):]); err == nil && quoted[0] == '"' {
			after = strings.TrimSpace(rest[len(key)+1+len(quoted):])
		}
		rest = after
	}
	return "", false
}

// An encoding is a way to keep rows in a file, always one to a line.
type encoding interface {
	// header is the first line, with its newline, or "" if there is none.
	header() string
	// opening is how every file in this encoding begins.
	opening() string
	// encode returns the row's line, with its newline.
	encode(Row) ([]byte, error)
	// decode recovers at least the columns of a CSV file that are read back.
	decode(line string) (Row, error)
}

var errNotARow = errors.New("not a row of batch results")

type jsonLines struct{}

func (jsonLines) header() string  { return "" }
func (jsonLines) opening() string { return `{"batch_format":` }

func (jsonLines) encode(row Row) ([]byte, error) {
	line, err := json.Marshal(row)
	return append(line, '\n'), err
}

func (jsonLines) decode(line string) (Row, error) {
	var row Row
	// A newer format may give other fields other types, so the version is tested before the error.
	err := json.Unmarshal([]byte(line), &row)
	if row.Format > Format {
		return row, newerFormatError(row.Format)
	}
	if err != nil || row.Format < 1 || row.File == "" {
		return row, errNotARow
	}
	return row, nil
}

type newerFormatError int

func (e newerFormatError) Error() string {
	return fmt.Sprintf("results of format %d, but this release knows only format %d: upgrade infsat-dl", int(e), Format)
}

// nameOf is the name that rows give a path. JSON cannot carry bytes that are
// not UTF-8, so such a path is written as a quoted string with escapes.
func nameOf(path string) string {
	if !utf8.ValidString(path) || strings.HasPrefix(path, `"`) {
		return strconv.Quote(path)
	}
	return path
}

// pathOf is the inverse of nameOf.
func pathOf(name string) string {
	if strings.HasPrefix(name, `"`) {
		if path, err := strconv.Unquote(name); err == nil {
			return path
		}
	}
	return name
}
