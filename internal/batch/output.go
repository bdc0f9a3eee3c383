package batch

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"infsat-dl/internal/base/files"
)

// syncEvery bounds what a power cut can lose. A killed process loses nothing,
// since each row is written at once; an fsync per row would cost more than
// checking a small scheme.
const syncEvery = 5 * time.Second

// maxLine is far above any row, and keeps a foreign file out of memory.
const maxLine = 64 << 20

// An output is the results file. During a run it only grows, and a file's last
// row is the one that counts; close drops the rows that were replaced.
type output struct {
	path     string
	file     *os.File
	lock     *files.Lock // nil where the system has no locks
	encoding encoding
	places   places
	rows     map[string]record // by place
	lines    int               // lines in the file, with the header
	size     int64             // bytes in those lines
	dropped  map[int]bool      // numbers of the lines that close removes
	synced   time.Time
}

// A record is what resuming needs to know of a row.
type record struct {
	line                   int
	verdict, flags, digest string
}

func openOutput(path string, places places) (*output, error) {
	o := &output{path: path, places: places, rows: map[string]record{}, dropped: map[int]bool{}, synced: time.Now()}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".jsonl":
		o.encoding = jsonLines{}
	case ".csv":
		o.encoding = csvLines{}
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

func (o *output) read(line string) error {
	line = strings.TrimRight(line, "\r\n")
	if o.lines == 0 {
		line = strings.TrimPrefix(line, "\ufeff")
		switch header := o.encoding.header(); {
		case header == line+"\n":
			return nil
		case header != "" && strings.HasSuffix(line, ",batch_format"):
			return errors.New("results with other columns, edited or from a newer infsat-dl")
		case header != "":
			return errNotARow
		}
	} else if line == "" {
		o.dropped[o.lines] = true
		return nil
	}
	row, err := o.encoding.decode(line)
	if err == nil {
		o.note(row, o.lines)
	}
	return err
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

func (o *output) note(row Row, line int) {
	place := o.places.of(pathOf(row.File))
	o.drop(place)
	o.rows[place] = record{line: line, verdict: row.Verdict, flags: row.Flags, digest: row.SHA256}
}

func (o *output) drop(place string) {
	if old, ok := o.rows[place]; ok {
		o.dropped[old.line] = true
		delete(o.rows, place)
	}
}

func (o *output) add(row Row) error {
	line, err := o.encoding.encode(row)
	if err != nil {
		return err
	}
	if err := o.write(line); err != nil {
		return err
	}
	o.note(row, o.lines-1)
	if time.Since(o.synced) < syncEvery {
		return nil
	}
	o.synced = time.Now()
	return o.file.Sync()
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
	if err := errors.Join(o.compact(), o.unlock()); err != nil {
		_ = o.file.Close()
		return fmt.Errorf("removing replaced rows from %s: %w", o.path, err)
	}
	return nil
}

// compact replaces the file, in one step, by a copy without the dropped lines.
func (o *output) compact() error {
	draft, err := files.NewDraft(o.path)
	if err != nil {
		return err
	}
	defer draft.Discard()
	w := bufio.NewWriter(draft)
	lines := o.scan()
	for n := 0; lines.Scan(); n++ {
		if !o.dropped[n] {
			_, _ = w.Write(lines.Bytes()) // Flush reports the error
		}
	}
	// The old file is closed first, as Windows cannot rename over an open one.
	if err := errors.Join(lines.Err(), w.Flush(), o.file.Close()); err != nil {
		return err
	}
	return draft.Commit()
}
