package batch

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/base/files"
)

// syncEvery bounds what a power cut can lose. A killed process loses nothing,
// since each row is written at once; an fsync per row would cost more than
// checking a small scheme.
const syncEvery = 5 * time.Second

// maxLine is far above any row, and keeps a foreign file out of memory.
const maxLine = 64 << 20

// An output is the results file. During a run it only grows, and a row comes
// after those that it replaces; close removes them.
type output struct {
	path     string
	file     *os.File
	lock     *files.Lock // nil where the system has no locks
	encoding encoding
	dir      workingDir
	rows     map[string][]*record // by absolute path; only those from earlier runs
	lines    int                  // lines in the file, with the header
	size     int64                // bytes in those lines
	dropped  map[int]bool         // numbers of the lines that close removes
	synced   time.Time
}

// A record is a row that is in the file.
type record struct {
	Row
	line     int
	question string // its flags, less the limits
	limits   limits
}

func newRecord(row Row, line int) *record {
	if row.Result != nil { // a large batch need not keep these in memory
		brief := *row.Result
		brief.Explanation, brief.UnsafeTerm = nil, nil
		row.Result = &brief
	}
	r := &record{Row: row, line: line}
	r.question, r.limits = splitFlags(row.Flags)
	return r
}

// reusable reports whether the row is a result of its scheme, and not of trouble
// outside it. Most rows of trouble have no digest. Those that do are for a check
// killed for passing --max-memory and, from the first release, for dead processes
// and workers.
func (r *record) reusable() bool {
	switch {
	case r.SHA256 == "":
		return false
	case r.Verdict == Error:
		return !strings.HasPrefix(r.Reason, "the process checking") && !strings.HasPrefix(r.Reason, "5 workers took")
	}
	return r.Reason != string(check.MemoryLimit) || r.Result != nil || r.limits.budget > 0
}

func openOutput(path string, dir workingDir) (*output, error) {
	o := &output{path: path, dir: dir, rows: map[string][]*record{}, dropped: map[int]bool{}, synced: time.Now()}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".jsonl":
		o.encoding = jsonLines{}
	case ".csv":
		o.encoding = csvLines(len(columns))
	default:
		return nil, fmt.Errorf("the output's name must end in .jsonl or .csv, unlike %q", path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("the output %s is not a regular file", path)
	}
	var err error
	if o.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	if err := o.resume(); err != nil {
		return nil, errors.Join(err, o.file.Close(), o.unlock())
	}
	return o, nil
}

// resume reads the rows so far. It changes the file only once all of it has
// proved to be ours.
func (o *output) resume() error {
	if !o.claim() {
		return fmt.Errorf("another batch is writing to %s", o.path)
	}
	lines := o.scan()
	for lines.Scan() {
		line := lines.Text()
		if !strings.HasSuffix(line, "\n") {
			// A half-written row, or the zeros that a power cut can leave.
			// As the only line, it must look like the start of ours to be dropped.
			opening, line := o.encoding.opening(), strings.TrimRight(line, "\x00")
			if o.lines == 0 && (line == "" || !strings.HasPrefix(opening, line) && !strings.HasPrefix(line, opening)) {
				return o.refuse(errNotARow)
			}
			break
		}
		if err := o.read(line); err != nil {
			return o.refuse(err)
		}
		o.lines++
		o.size += int64(len(line))
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return o.refuse(errNotARow)
	} else if err != nil {
		return err
	}
	if err := o.file.Truncate(o.size); err != nil {
		return err
	}
	if header := o.encoding.header(); o.lines == 0 && header != "" {
		return o.write([]byte(header))
	}
	return nil
}

// claim locks the file, and checks that a batch which was just ending has not
// put another in its place. A system that has no locks does not stop a batch.
func (o *output) claim() bool {
	var err error
	if o.lock, err = files.TryLock(o.path); errors.Is(err, files.ErrLocked) {
		return false
	}
	opened, err1 := o.file.Stat()
	named, err2 := os.Stat(o.path)
	return err1 == nil && err2 == nil && os.SameFile(opened, named)
}

func (o *output) unlock() error {
	if o.lock == nil {
		return nil
	}
	return o.lock.Unlock()
}

// scan yields the file's lines, each with its newline if it has one.
func (o *output) scan() *bufio.Scanner {
	lines := bufio.NewScanner(io.NewSectionReader(o.file, 0, 1<<62))
	lines.Buffer(make([]byte, 64<<10), maxLine)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if i := bytes.IndexByte(data, '\n'); i >= 0 {
			return i + 1, data[:i+1], nil
		}
		if atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	})
	return lines
}

func (o *output) read(line string) (err error) {
	line = strings.TrimRight(line, "\r\n")
	if o.lines == 0 {
		line = strings.TrimPrefix(line, "\ufeff")
		if _, isCSV := o.encoding.(csvLines); isCSV {
			o.encoding, err = csvWith(line)
			return err
		}
	} else if line == "" {
		o.dropped[o.lines] = true
		return nil
	}
	row, err := o.encoding.decode(line)
	if err != nil {
		return err
	}
	// A run that was killed leaves the rows that it had replaced, so the later row wins.
	absPath := o.dir.abs(pathOf(row.File))
	o.rows[absPath] = append(slices.DeleteFunc(o.rows[absPath], func(old *record) bool {
		replaced := old.Flags == row.Flags || !old.FromTable && !row.FromTable
		if replaced {
			o.drop(old)
		}
		return replaced
	}), newRecord(row, o.lines))
	return nil
}

func (o *output) refuse(cause error) error {
	switch {
	case !errors.Is(cause, errNotARow):
		return fmt.Errorf("%s holds %w, or choose another --output", o.path, cause)
	case o.lines == 0:
		return fmt.Errorf("%s exists and does not hold batch results: remove it, or choose another --output", o.path)
	}
	return fmt.Errorf("%s:%d: %w: remove that line, or choose another --output", o.path, o.lines+1, cause)
}

func (o *output) drop(rows ...*record) {
	for _, row := range rows {
		o.dropped[row.line] = true
	}
}

func (o *output) add(row Row) (*record, error) {
	if narrow, isCSV := o.encoding.(csvLines); isCSV && !narrow.holds(row) {
		if err := o.addColumns(narrow); err != nil {
			return nil, err
		}
	}
	line, err := o.encoding.encode(row)
	if err != nil {
		return nil, err
	}
	if err := o.write(line); err != nil {
		return nil, err
	}
	if time.Since(o.synced) >= syncEvery {
		o.synced, err = time.Now(), o.file.Sync()
	}
	return newRecord(row, o.lines-1), err
}

// addColumns migrates a CSV file from an earlier release. Each row keeps its line.
func (o *output) addColumns(narrow csvLines) error {
	wide := csvLines(len(columns))
	size, err := o.rewrite(func(n int, line string) string {
		if n == 0 {
			return wide.header()
		} else if o.dropped[n] {
			return "\n"
		}
		return narrow.widen(line)
	})
	if err := errors.Join(err, o.unlock()); err != nil {
		return err
	}
	o.encoding, o.size = wide, size
	if o.file, err = os.OpenFile(o.path, os.O_RDWR, 0); err == nil && !o.claim() {
		return errors.Join(fmt.Errorf("another batch is writing to %s", o.path), o.file.Close())
	}
	return err
}

func (o *output) write(line []byte) error {
	if _, err := o.file.WriteAt(line, o.size); err != nil {
		return errors.Join(err, o.file.Truncate(o.size))
	}
	o.lines++
	o.size += int64(len(line))
	return nil
}

func (o *output) close() error {
	if len(o.dropped) == 0 {
		return errors.Join(o.file.Sync(), o.file.Close(), o.unlock())
	}
	_, err := o.rewrite(func(n int, line string) string {
		if o.dropped[n] {
			return ""
		}
		return line
	})
	if err := errors.Join(err, o.unlock()); err != nil {
		_ = o.file.Close()
		return fmt.Errorf("removing replaced rows from %s: %w", o.path, err)
	}
	return nil
}

// rewrite closes the file and replaces it, in one step, by a copy with changed lines.
func (o *output) rewrite(change func(n int, line string) string) (size int64, err error) {
	draft, err := files.NewDraft(o.path)
	if err != nil {
		return 0, err
	}
	defer draft.Discard()
	w := bufio.NewWriter(draft)
	lines := o.scan()
	for n := 0; lines.Scan(); n++ {
		written, _ := w.WriteString(change(n, lines.Text())) // Flush reports the error
		size += int64(written)
	}
	// The old file is closed first, as Windows cannot rename over an open one.
	if err := errors.Join(lines.Err(), w.Flush(), o.file.Close()); err != nil {
		return 0, err
	}
	return size, draft.Commit()
}
