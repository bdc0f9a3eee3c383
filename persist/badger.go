package persist

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/ristretto/v2/z"

	"infsat-dl/internal/base/fault"
)

const (
	// Blocks go to Badger's value log, so a small memtable holds tens of thousands.
	memTableSize = 4 << 20
	valueLogSize = 4 * partSize
	// queuedTables is how many full memtables may wait to become tables. Writes
	// are synced, so more than one or two never do; but a writer that found the
	// queue full after failureLog had stopped its reader would wait for ever.
	queuedTables = 256
	// writingName is a file that is there while a database is open for
	// writing, and so after a crash.
	writingName = "WRITING"
)

func badgerOptions(dir string, readOnly bool) badger.Options {
	return badger.DefaultOptions(dir).
		WithReadOnly(readOnly).
		WithBypassLockGuard(true). // the store's own lock covers all its databases
		WithLogger(nil).
		WithMetricsEnabled(false).
		// A value is then on disk before any key that points to it, so that a
		// power cut cannot leave a record or a block that reads as zeros.
		WithSyncWrites(true).
		WithDetectConflicts(false).
		WithMemTableSize(memTableSize).
		WithNumMemtables(queuedTables).
		WithBaseTableSize(256 << 10). // sizes the buffer in which a table is built
		WithValueThreshold(1 << 10).  // above a sketch, below most blocks
		WithValueLogFileSize(valueLogSize).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithVerifyValueChecksum(true).
		// Badger's compactors never start in a short run, and in a long one they
		// would write with no regard for free space. Store.tidy does their job.
		WithNumCompactors(0).
		WithNumLevelZeroTablesStall(math.MaxInt32)
}

func (d *database) openToRead() error {
	if d.folder.lock == nil {
		return d.folder.classify(fs.ErrClosed, ErrUnusable)
	}
	if d.badger != nil {
		return nil
	}
	files, err := d.files()
	if err != nil || len(files) == 0 {
		return err
	}
	for _, file := range files {
		if file.Name() == writingName || filepath.Ext(file.Name()) == ".mem" {
			return d.openToWrite(0) // only a writer can recover
		}
	}
	return d.open(false)
}

// openToWrite prepares for writing about size bytes.
func (d *database) openToWrite(size int64) error {
	if d.folder.lock == nil {
		return d.folder.classify(fs.ErrClosed, ErrUnusable)
	}
	if err := d.folder.makeRoom(size); err != nil || d.writable {
		return err
	}
	if err := d.closeBadger(); err != nil {
		return err
	}
	return d.open(true)
}

func (d *database) open(writable bool) error {
	return d.folder.do(fault.Open, func() error {
		if err := d.checkTables(options.OnBlockRead); err != nil {
			return err
		}
		if writable {
			if err := d.prepareToWrite(); err != nil {
				return err
			}
		}
		d.log = &failureLog{}
		db, err := badger.Open(badgerOptions(d.dir, !writable).WithLogger(d.log))
		if err != nil {
			return d.folder.classify(err, ErrDamaged)
		}
		d.badger, d.writable = db, writable
		if !writable {
			return nil
		}
		// Badger does not put the names of its new logs on disk.
		return errors.Join(syncPath(d.dir), syncPath(d.folder.dir))
	})
}

// prepareToWrite also deletes the empty logs that a crash can leave and that
// Badger cannot open.
func (d *database) prepareToWrite() error {
	if err := os.MkdirAll(d.dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(d.dir, writingName), nil, 0o666); err != nil {
		return err
	}
	files, err := d.files()
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); file.Size() == 0 && (ext == ".mem" || ext == ".vlog") {
			err = errors.Join(err, os.Remove(filepath.Join(d.dir, file.Name())))
		}
	}
	if err != nil {
		return err
	}
	return d.rehearseOpen(len(files))
}

// checkTables opens each table as Badger is about to. Badger does so on
// goroutines of its own, where a panic over a damaged table cannot be caught.
func (d *database) checkTables(mode options.ChecksumVerificationMode) error {
	file, err := os.Open(filepath.Join(d.dir, badger.ManifestFilename))
	if errors.Is(err, fs.ErrNotExist) {
		return nil // a new database; if not, Badger says so
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it is only read
	manifest, _, err := badger.ReplayManifestFile(file, 0, badgerOptions(d.dir, true))
	if err != nil {
		return d.folder.classify(err, ErrDamaged)
	}
	for id := range manifest.Tables {
		if err := checkTable(table.NewFilename(id, d.dir), mode); err != nil {
			return d.folder.classify(fmt.Errorf("table %d: %w", id, err), ErrDamaged)
		}
	}
	return nil
}

func checkTable(path string, mode options.ChecksumVerificationMode) error {
	file, err := z.OpenMmapFile(path, os.O_RDONLY, 0)
	if err != nil {
		return err
	}
	t, err := table.OpenTable(file, table.Options{ReadOnly: true, ChkMode: mode})
	if err != nil {
		return err
	}
	return t.Close(-1)
}

// close gives up blocks that are still buffered: no entry lists them.
func (d *database) close() error {
	d.buffer, d.values, d.buffered = nil, nil, 0
	return d.closeBadger()
}

func (d *database) closeBadger() error {
	if d.badger == nil {
		return nil
	}
	db, wrote := d.badger, d.writable
	d.badger, d.writable, d.mapped = nil, false, 0
	closeErr := db.Close()
	closeErr = cmp.Or(d.log.err(), closeErr)
	return d.folder.do(fault.Close, func() error {
		if closeErr != nil || !wrote {
			return closeErr
		}
		if err := d.sealLog(); err != nil {
			return err
		}
		return os.Remove(filepath.Join(d.dir, writingName))
	})
}

// sealLog follows a large last value log with an empty one, because a writer
// starts by reading the last log from end to end.
func (d *database) sealLog() error {
	const (
		headerSize = 20        // of a log without encryption, which may be all zero
		large      = 512 << 10 // reading this much takes as long as making a file
	)
	files, err := d.files()
	var last fs.FileInfo
	for _, file := range files {
		if strings.HasSuffix(file.Name(), ".vlog") {
			last = file
		}
	}
	if last == nil || last.Size() < large {
		return err
	}
	var n int
	if _, err := fmt.Sscanf(last.Name(), "%d.vlog", &n); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(d.dir, fmt.Sprintf("%06d.vlog", n+1)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(file.Truncate(headerSize), file.Sync(), file.Close())
}

// files lists the database's files by name; there are none before the first write.
func (d *database) files() ([]fs.FileInfo, error) {
	entries, err := os.ReadDir(d.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, d.folder.classify(err, ErrUnusable)
	}
	var files []fs.FileInfo
	for _, entry := range entries {
		// A file may go meanwhile: Badger deletes logs in the background.
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	return files, nil
}

// usage counts the tables and value logs, and the bytes in them.
func (d *database) usage() (count int, bytes int64, err error) {
	files, err := d.files()
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); ext == ".sst" || ext == ".vlog" {
			count++
			bytes += allocated(file)
		}
	}
	return count, bytes, err
}
