package souffle

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"unicode/utf8"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

const (
	bufferSize = 64 << 10
	// maxLine keeps a file that is not made of lines from filling the memory.
	maxLine = 256 << 20
	// maxErrors are enough to see what is wrong with a file.
	maxErrors = 5
)

// factReader turns the lines of one file into tuples.
type factReader struct {
	path      string
	relation  *datalog.Relation
	symbols   *eval.Symbols
	delimiter []byte
	number    int // of the line
	tuple     []eval.Value
}

func readFacts(ctx context.Context, engine *eval.Engine, r *datalog.Relation, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the input relation %s: %w", r.Name, err)
	}
	defer func() { _ = file.Close() }()                         // nothing was written
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // ends a wait on a pipe

	reader := factReader{path: path, relation: r, symbols: &engine.Symbols,
		delimiter: []byte(delimiter(r.InputIO)), tuple: make([]eval.Value, len(r.Columns))}
	target := engine.Relation(r.Name)
	var mistakes datalog.Errors
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, bufferSize), maxLine)
	for len(mistakes) < maxErrors && lines.Scan() {
		line := lines.Bytes()
		if reader.number++; reader.number == 1 {
			if line, err = reader.firstLine(line); err != nil {
				return err
			} else if r.InputIO.Headers {
				continue
			}
		}
		if len(line) == 0 && !reader.emptyLineIsFact() {
			continue
		}
		if mistake := reader.parse(line); mistake != nil {
			mistakes = append(mistakes, mistake)
			continue
		}
		target.Insert(reader.tuple...)
	}
	switch err := lines.Err(); {
	case ctx.Err() != nil:
		return ctx.Err()
	case mistakes != nil:
		return mistakes
	case errors.Is(err, bufio.ErrTooLong):
		reader.number++
		return reader.mistake(nil, 0, fmt.Sprintf("this line is longer than the limit of %d MiB", maxLine>>20))
	case err != nil:
		return fmt.Errorf("cannot read the input relation %s: %w", r.Name, err)
	}
	return engine.Err()
}

// firstLine drops a byte-order mark, and refuses files that would be read as something else.
func (f *factReader) firstLine(line []byte) ([]byte, error) {
	if bytes.HasPrefix(line, []byte{0xFF, 0xFE}) || bytes.HasPrefix(line, []byte{0xFE, 0xFF}) {
		return nil, f.mistake(nil, 0, "this file is in UTF-16; save it as UTF-8")
	}
	line = bytes.TrimPrefix(line, []byte("\uFEFF"))
	if at := bytes.IndexByte(line, '\r'); at >= 0 {
		return nil, f.mistake(line, at, "lines must end in LF or CRLF, not in CR alone")
	}
	return line, nil
}

func (f *factReader) emptyLineIsFact() bool {
	columns := f.relation.Columns
	return len(columns) == 0 || len(columns) == 1 && columns[0].Kind == datalog.SymbolKind
}

// parse fills f.tuple. Any line is the fact of a relation with no columns.
func (f *factReader) parse(line []byte) *datalog.Error {
	start := 0
	for i, column := range f.relation.Columns {
		if start > len(line) {
			return f.mistake(line, len(line), fmt.Sprintf("no value for column %s: %s", column.Name, f.shape()))
		}
		field := line[start:]
		if end := bytes.Index(field, f.delimiter); end >= 0 {
			field = field[:end]
		}
		if column.Kind == datalog.SymbolKind {
			f.tuple[i] = f.symbols.Intern(string(field))
		} else if n, ok := parseNumber(field); ok {
			f.tuple[i] = eval.Value(n)
		} else {
			return f.mistake(line, start, fmt.Sprintf("column %s needs a number from %d to %d, not %.40q: %s",
				column.Name, math.MinInt32, math.MaxInt32, field, f.shape()))
		}
		start += len(field) + len(f.delimiter)
	}
	if start > 0 && start < len(line) {
		return f.mistake(line, start, "too many values: "+f.shape())
	}
	return nil
}

func parseNumber(field []byte) (int32, bool) {
	const safeDigits = 9 // cannot overflow
	var n int32
	for _, c := range field {
		if c < '0' || c > '9' || len(field) > safeDigits {
			wide, err := strconv.ParseInt(string(bytes.Trim(field, " ")), 10, 32)
			return int32(wide), err == nil
		}
		n = n*10 + int32(c-'0')
	}
	return n, len(field) > 0
}

func (f *factReader) shape() string {
	if len(f.tuple) == 1 {
		return f.relation.Name + " has one column"
	}
	return fmt.Sprintf("%s has %d columns, separated by %q", f.relation.Name, len(f.tuple), f.delimiter)
}

func (f *factReader) mistake(line []byte, offset int, message string) *datalog.Error {
	pos := datalog.Pos{Line: f.number, Column: utf8.RuneCount(line[:offset]) + 1}
	return &datalog.Error{File: f.path, Pos: pos, Message: message, Line: string(line)}
}
