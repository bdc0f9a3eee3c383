package souffle

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"infsat-dl/datalog"
)

const (
	bufferSize = 64 << 10
	// maxLine keeps a file that is not made of lines from filling the memory.
	maxLine = 256 << 20
)

// fieldScanner splits text into lines and those into fields. It stands in for
// encoding/csv, which has no way to leave quotes alone, takes only delimiters of
// one character, and changes the line ends within a value.
type fieldScanner struct {
	path      string
	lines     *bufio.Scanner
	delimiter []byte
	quoting   bool // as in RFC 4180

	number        int // of the line
	line, lineEnd []byte
	start, next   int    // offsets of the last field and the next; past the line if there is none
	wasQuoted     bool   // the last field
	unquoted      []byte // the value of the last quoted field
}

func newFieldScanner(path string, text io.Reader, format datalog.IO) fieldScanner {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, bufferSize), maxLine)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		n, line, err := bufio.ScanLines(data, atEOF)
		if line != nil {
			line = data[:n] // with its line end, which a quoted value keeps
		}
		return n, line, err
	})
	return fieldScanner{path: path, lines: lines, delimiter: []byte(delimiter(format)), quoting: format.RFC4180}
}

func (s *fieldScanner) nextLine() bool {
	if !s.lines.Scan() {
		return false
	}
	whole := s.lines.Bytes()
	if s.number++; s.number == 1 {
		whole = bytes.TrimPrefix(whole, []byte("\uFEFF"))
	}
	s.line = bytes.TrimSuffix(bytes.TrimSuffix(whole, []byte{'\n'}), []byte{'\r'})
	s.lineEnd, s.start, s.next = whole[len(s.line):], 0, 0
	return true
}

func (s *fieldScanner) hasField() bool { return s.next <= len(s.line) }

// nextField returns a value that lasts until the next call. A quoted one may
// take in further lines.
func (s *fieldScanner) nextField() ([]byte, *datalog.Error) {
	s.start = s.next
	field := s.line[s.start:]
	if s.wasQuoted = s.quoting && len(field) > 0 && field[0] == '"'; s.wasQuoted {
		return s.quotedField()
	}
	if end := bytes.Index(field, s.delimiter); end >= 0 {
		field = field[:end]
	}
	s.next += len(field) + len(s.delimiter)
	return field, nil
}

func (s *fieldScanner) quotedField() ([]byte, *datalog.Error) {
	var unclosed *datalog.Error
	s.unquoted = s.unquoted[:0]
	s.next++
	for {
		part, rest, found := bytes.Cut(s.line[s.next:], []byte{'"'})
		s.unquoted, s.next = append(s.unquoted, part...), s.next+len(part)+1
		switch {
		case !found:
			if unclosed == nil {
				unclosed = s.mistake(s.start, "this quote is never closed")
			}
			if s.unquoted = append(s.unquoted, s.lineEnd...); len(s.unquoted) > maxLine || !s.nextLine() {
				return nil, unclosed
			}
		case len(rest) > 0 && rest[0] == '"':
			s.unquoted, s.next = append(s.unquoted, '"'), s.next+1
		case len(rest) == 0 || bytes.HasPrefix(rest, s.delimiter):
			s.next += len(s.delimiter)
			return s.unquoted, nil
		default:
			return nil, s.mistake(s.next, `expected %q after the closing quote; a quote within a value is written ""`, s.delimiter)
		}
	}
}

// err returns what kept the scanner from reaching the end of the text.
func (s *fieldScanner) err() error {
	if err := s.lines.Err(); !errors.Is(err, bufio.ErrTooLong) {
		return err
	}
	s.number, s.line = s.number+1, nil
	return s.mistake(0, "this line is longer than the limit of %d MiB", maxLine>>20)
}

// mistake makes an error at an offset in the current line.
func (s *fieldScanner) mistake(offset int, format string, args ...any) *datalog.Error {
	pos := datalog.Pos{Line: s.number, Column: utf8.RuneCount(s.line[:offset]) + 1}
	return &datalog.Error{File: s.path, Pos: pos, Message: fmt.Sprintf(format, args...), Line: string(s.line)}
}
