package persist

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/ristretto/v2/z"
)

// Badger copes badly when the system runs out of something. A full disk kills
// the process, since it writes through mapped memory; a table that cannot be
// made is tried again for ever; and a DISCARD file that cannot be opened is a
// call of log.Fatal. This file turns each of these into an error.

const (
	// diskReserve is kept free beyond what is being written: before Badger can
	// close, it may have to write a log and a table for each of three memtables.
	diskReserve = 2 * 3 * memTableSize
	// fileReserve is the number of files in a new database, with its folder.
	fileReserve = 8
)

// room is what a file system has free. One that sets no limit, as ramfs, has math.MaxInt64.
type room struct{ bytes, files int64 }

// makeRoom fails unless n more bytes, and a few more files, can safely be written.
func (f *folder) makeRoom(n int64) error {
	const intact = "what was stored before is intact"
	free, err := f.free(f.dir)
	switch need := n + diskReserve; {
	case err != nil:
		return f.classify(err, ErrUnusable)
	case free.bytes < need:
		return f.errorf(ErrFull, "writing needs %d MiB free and there are %d; %s", (need+1<<20-1)>>20, free.bytes>>20, intact)
	case free.files < fileReserve:
		return f.errorf(ErrFull, "writing needs room for %d more files (inodes) and there is room for %d; %s", fileReserve, free.files, intact)
	}
	return nil
}

// rehearseOpen takes, and gives back, what Badger needs up to the point where
// it has opened its DISCARD file for writing: that file, address space, and a
// descriptor for each of the database's files and for those that it will add.
func (d *database) rehearseOpen(files int) (err error) {
	discard, err := badger.InitDiscardStats(badgerOptions(d.dir, false))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, z.Munmap(discard.Data), discard.Fd.Close()) }()
	for range max(files+2, fileReserve-2) {
		spare, err := os.Open(d.dir)
		if err != nil {
			return err
		}
		defer func() { _ = spare.Close() }() // it is not even read
	}
	mapping, err := z.Mmap(discard.Fd, false, 2*valueLogSize)
	if err != nil {
		return fmt.Errorf("mapping %d MiB of a log: %w", 2*valueLogSize>>20, err)
	}
	return z.Munmap(mapping)
}

// failureLog is Badger's logger. It keeps the first failure of a write that
// Badger only logs.
type failureLog struct{ first atomic.Pointer[error] }

func (*failureLog) Debugf(string, ...any)   {}
func (*failureLog) Infof(string, ...any)    {}
func (*failureLog) Warningf(string, ...any) {}

func (l *failureLog) Errorf(format string, args ...any) {
	note := func(doing string) {
		err := fmt.Errorf("%s: %s", doing, fmt.Sprint(args...))
		l.first.CompareAndSwap(nil, &err)
	}
	switch {
	case strings.HasPrefix(format, "Error while curlf sync"):
		note("syncing a log")
	case strings.HasPrefix(format, "error flushing memtable"):
		note("writing a table")
		// The caller is the goroutine that would retry for ever, and that Close
		// waits for. It holds no lock here. The memtable's log stays on disk,
		// and the next writer recovers it as after a crash.
		runtime.Goexit()
	}
}

func (l *failureLog) err() error {
	if err := l.first.Load(); err != nil {
		return *err
	}
	return nil
}
