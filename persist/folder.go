package persist

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/internal/base/fault"
	"infsat-dl/internal/base/files"
)

// currentFormat is the version of the folder's layout and of the keys and records in it.
const currentFormat = 1

// A store's folder holds the marker and one database. A database that is being
// built or deleted has the scratch suffix. Anything else is the user's.
const (
	markerName    = "INFSAT-DL-STORE"
	markerText    = "infsat-dl store, format %d\n"
	databaseName  = "badger-%06d"
	scratchSuffix = ".tmp"
)

const (
	lockRetryDelay = 2 * time.Millisecond // about what the shortest use of a store takes
	// lockGrace outlasts a save by a process that shares the store, and the
	// exit of one that was killed.
	lockGrace = time.Second
)

// folder is the locked folder of a store.
type folder struct {
	dir        string
	lock       *files.Lock // nil once unlocked
	generation int         // numbers the current database, which need not exist yet
	free       func(dir string) (room, error)
}

func openFolder(ctx context.Context, dir string, opts Options) (*folder, error) {
	f := &folder{dir: dir, generation: 1, free: freeSpace}
	if err := f.do(fault.Lock, func() error { return f.acquire(ctx, opts) }); err != nil {
		return nil, err
	}
	if err := f.inspect(opts.Create); err != nil {
		return nil, errors.Join(f.classify(err, ErrUnusable), f.unlock())
	}
	return f, nil
}

func (f *folder) acquire(ctx context.Context, opts Options) error {
	info, err := os.Stat(f.dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && opts.Create:
		err = os.MkdirAll(f.dir, 0o777)
	case errors.Is(err, fs.ErrNotExist):
		err = f.errorf(ErrNotStore, "there is no such folder")
	case err == nil && !info.IsDir():
		err = f.errorf(ErrNotStore, "it is a file, not a folder")
	}
	if err != nil {
		return err
	}
	for started := time.Now(); ; time.Sleep(lockRetryDelay) {
		switch f.lock, err = files.TryLock(f.dir); {
		case errors.Is(err, errors.ErrUnsupported):
			return f.errorf(ErrUnusable, "stores need Linux, macOS or FreeBSD, and a file system with locks")
		case !errors.Is(err, files.ErrLocked):
			return err
		case !opts.Wait && (ctx.Err() != nil || time.Since(started) > lockGrace):
			return f.errorf(ErrLocked, "try again when it has finished")
		case ctx.Err() != nil:
			return f.errorf(ErrLocked, "gave up waiting: %w", ctx.Err())
		}
	}
}

func (f *folder) unlock() error {
	lock := f.lock
	f.lock = nil
	return f.classify(lock.Unlock(), ErrUnusable)
}

// syncPath puts a file's content on disk, or a folder's list of names.
func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// inspect checks the marker, finds the current database and deletes those that
// a crash left behind.
func (f *folder) inspect(create bool) error {
	entries, err := os.ReadDir(f.dir)
	if err != nil {
		return err
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	if !slices.Contains(names, markerName) {
		return f.mark(names, create)
	}
	if err := f.checkMarker(); err != nil {
		return err
	}
	for _, name := range names {
		if n, ok := generationOf(name); ok {
			f.generation = max(f.generation, n)
		}
	}
	for _, name := range names {
		base, scratch := strings.CutSuffix(name, scratchSuffix)
		if n, ok := generationOf(base); ok && (scratch || n < f.generation) {
			if err := f.remove(filepath.Join(f.dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

func generationOf(name string) (n int, ok bool) {
	_, err := fmt.Sscanf(name, "badger-%d", &n)
	return n, err == nil && n > 0 && name == fmt.Sprintf(databaseName, n)
}

func (f *folder) checkMarker() error {
	text, err := os.ReadFile(filepath.Join(f.dir, markerName))
	if err != nil {
		return err
	}
	var format int
	if _, err := fmt.Sscanf(string(text), markerText, &format); err != nil || format < 1 {
		return f.errorf(ErrNotStore, "its file %s is damaged; delete the folder or choose another", markerName)
	}
	if format > currentFormat {
		return f.errorf(ErrNewerFormat, "it is format %d and this release reads format %d; upgrade infsat-dl or choose another folder", format, currentFormat)
	}
	return nil
}

// mark makes a store of a folder that holds nothing of the user's.
func (f *folder) mark(names []string, create bool) error {
	harmless := []string{markerName + scratchSuffix, "lost+found", ".DS_Store", ".gitignore", ".gitkeep"}
	for _, name := range names {
		// A crash can leave a draft of the marker.
		if !slices.Contains(harmless, name) && !strings.HasPrefix(name, "."+markerName) {
			return f.errorf(ErrNotStore, "it holds other files, such as %q; a store needs a new or empty folder", name)
		}
	}
	if !create {
		return f.errorf(ErrNotStore, "the folder is empty")
	}
	return f.do(fault.Create, func() error {
		if err := files.Replace(filepath.Join(f.dir, markerName), fmt.Appendf(nil, markerText, currentFormat)); err != nil {
			return err
		}
		// Without its marker, a folder that has a database would be refused as the user's.
		return syncPath(f.dir)
	})
}

func (f *folder) path(generation int) string {
	return filepath.Join(f.dir, fmt.Sprintf(databaseName, generation))
}

func (f *folder) current() *database { return &database{folder: f, dir: f.path(f.generation)} }

func (f *folder) remove(path string) error {
	return f.do(fault.Remove, func() error { return os.RemoveAll(path) })
}
