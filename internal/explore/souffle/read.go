package souffle

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"strconv"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

// maxErrors are enough to see what is wrong with a file.
const maxErrors = 5

// factReader turns the lines of one file into tuples.
type factReader struct {
	fieldScanner
	relation *datalog.Relation
	symbols  *eval.Symbols
	tuple    []eval.Value
	onWarn   func(*datalog.Error)
	warned   [doubts]bool
}

func readFacts(ctx context.Context, engine *eval.Engine, r *datalog.Relation, options Options) error {
	file, err := openFacts(locate(options.FactDir, r.InputIO, r.Name+".facts"))
	if err != nil {
		return fmt.Errorf("cannot read the input relation %s: %w", r.Name, err)
	}
	defer func() { _ = file.Close() }()                         // nothing was written
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // ends a wait on a pipe

	var mistakes datalog.Errors
	text, err := decode(file)
	if err == nil {
		reader := factReader{fieldScanner: newFieldScanner(file.Name(), text, r.InputIO), relation: r,
			symbols: &engine.Symbols, tuple: make([]eval.Value, len(r.Columns)), onWarn: options.warn}
		mistakes = reader.readInto(engine.Relation(r.Name))
		err = reader.err()
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.As(err, new(*datalog.Error)):
		return err
	case err != nil: // it comes first, since it may have cut a line short
		return fmt.Errorf("cannot read the input relation %s from %q: %w", r.Name, file.Name(), err)
	case mistakes != nil:
		return mistakes
	}
	return engine.Err()
}

// openFacts opens a file, or else the one that gzip would have made of it.
func openFacts(path string) (*os.File, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		if zipped, err := os.Open(path + ".gz"); err == nil {
			return zipped, nil
		}
	}
	return file, err
}

func (f *factReader) readInto(target *eval.Relation) (mistakes datalog.Errors) {
	for len(mistakes) < maxErrors && f.nextLine() {
		var mistake *datalog.Error
		switch {
		case f.number == 1 && bytes.IndexByte(f.line, '\r') >= 0:
			return datalog.Errors{f.mistake(bytes.IndexByte(f.line, '\r'), "lines must end in LF or CRLF, not in CR alone")}
		case f.number == 1 && f.relation.InputIO.Headers:
			mistake = f.readHeader()
		case len(f.line) > 0 || f.emptyLineIsFact():
			if f.number == 1 {
				f.doubtFirstFact()
			}
			if mistake = f.readFact(); mistake == nil {
				target.Insert(f.tuple...)
			}
		}
		if mistake != nil {
			mistakes = append(mistakes, mistake)
		}
	}
	return mistakes
}

func (f *factReader) emptyLineIsFact() bool {
	columns := f.relation.Columns
	return len(columns) == 0 || len(columns) == 1 && columns[0].Kind == datalog.SymbolKind
}

// readFact fills f.tuple. Any line is the fact of a relation with no columns.
func (f *factReader) readFact() *datalog.Error {
	for i, column := range f.relation.Columns {
		if !f.hasField() {
			return f.mistake(len(f.line), "no value for column %s: %s", column.Name, f.shape())
		}
		field, mistake := f.nextField()
		if mistake != nil {
			return mistake
		}
		if column.Kind == datalog.SymbolKind {
			f.doubtSymbol(field)
			f.tuple[i] = f.symbols.Intern(string(field))
		} else if n, ok := parseNumber(field); ok {
			f.tuple[i] = eval.Value(n)
		} else {
			f.doubtQuotes(field)
			return f.mistake(f.start, "column %s needs a number from %d to %d, not %.40q: %s",
				column.Name, math.MinInt32, math.MaxInt32, field, f.shape())
		}
	}
	if f.next > 0 && f.next < len(f.line) {
		return f.mistake(f.next, "too many values: %s", f.shape())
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
	shape := fmt.Sprintf("%s has %d columns, separated by %q", f.relation.Name, len(f.tuple), f.delimiter)
	for _, other := range []string{"\t", ";", ",", "|", " "} {
		if !bytes.Contains(f.line, f.delimiter) && bytes.Count(f.line, []byte(other)) == len(f.tuple)-1 {
			return fmt.Sprintf("%s; this line needs .input %s(delimiter=%q)", shape, f.relation.Name, other)
		}
	}
	return shape
}
