package souffle

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"infsat-dl/datalog"
)

// Symbols are read byte for byte and columns by their place, as Soufflé reads
// them. A doubt is a sign that the file's author meant something else. Each is
// reported once for a file, where it first shows.
type doubt int

const (
	quotes doubt = iota
	spaces
	encoding
	header
	doubts // how many there are
)

func (f *factReader) warn(d doubt, offset int, format string, args ...any) {
	if !f.warned[d] {
		f.warned[d] = true
		f.onWarn(f.mistake(offset, "warning: "+format, args...))
	}
}

func (f *factReader) doubtQuotes(field []byte) {
	if !f.quoting && len(field) > 0 && field[0] == '"' && bytes.IndexByte(f.line[f.start+1:], '"') >= 0 {
		f.warn(quotes, f.start, "these quotes are read as part of the value; to remove them, give .input %s the parameter rfc4180=true", f.relation.Name)
	}
}

func (f *factReader) doubtSymbol(field []byte) {
	if len(field) == 0 {
		return
	}
	f.doubtQuotes(field)
	if (field[0] == ' ' || field[len(field)-1] == ' ') && !f.wasQuoted && !f.warned[spaces] {
		switch spaced := append(slices.Clip(f.delimiter), ' '); {
		case field[0] == ' ' && f.start > 0 && bytes.Count(f.line, spaced) == bytes.Count(f.line, f.delimiter):
			f.warn(spaces, f.start, "the space after each %q is read as part of the symbol; to skip it, give .input %s the parameter delimiter=%q",
				f.delimiter, f.relation.Name, spaced)
		default:
			f.warn(spaces, f.start, "the spaces around %.40q are read as part of the symbol", field)
		}
	}
	if !f.warned[encoding] && (!utf8.Valid(field) || bytes.IndexByte(field, 0) >= 0) {
		f.warn(encoding, f.start, "%.40q is not text in UTF-8, so it will not equal the same word in a program; save the file as UTF-8", field)
	}
}

// columnNamed finds a column by its name as a header may spell it, or gives -1.
func (f *factReader) columnNamed(field []byte) int {
	name := strings.Trim(string(field), `" `)
	if exact := slices.IndexFunc(f.relation.Columns, func(c datalog.Column) bool { return c.Name == name }); exact >= 0 {
		return exact
	}
	return slices.IndexFunc(f.relation.Columns, func(c datalog.Column) bool { return strings.EqualFold(c.Name, name) })
}

// readHeader passes over the names of the columns.
func (f *factReader) readHeader() *datalog.Error {
	columns := f.relation.Columns
	for i := 0; f.hasField(); i++ {
		field, mistake := f.nextField()
		if mistake != nil {
			return mistake
		}
		_, isNumber := parseNumber(field)
		if place := f.columnNamed(field); place >= 0 && place != i {
			f.warn(header, f.start, "the header has %s in place %d, but %s declares it in place %d; values are read by their place, not by their name",
				columns[place].Name, i+1, f.relation.Name, place+1)
		} else if isNumber && i < len(columns) && columns[i].Kind == datalog.NumberKind {
			f.warn(header, f.start, "this line looks like a fact, but headers=true skips it")
		}
	}
	return nil
}

// doubtFirstFact looks for a header that the program does not expect. Names of
// one letter are left out, since they are as likely to be symbols.
func (f *factReader) doubtFirstFact() {
	fields := bytes.SplitN(f.line, f.delimiter, len(f.tuple)+1)
	isNoName := func(field []byte) bool { return f.columnNamed(field) < 0 }
	isLong := func(field []byte) bool { return len(bytes.Trim(field, `" `)) > 1 }
	if len(fields) == len(f.tuple) && !slices.ContainsFunc(fields, isNoName) && slices.ContainsFunc(fields, isLong) {
		f.warn(header, 0, "this line names the columns, but is read as a fact; to skip it, give .input %s the parameter headers=true", f.relation.Name)
	}
}
