//go:build linux || darwin || freebsd

package persist

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestFileSystemWithNoLimitIsNotFull(t *testing.T) {
	s := open(t, t.TempDir())
	for _, c := range []struct {
		name string
		stat syscall.Statfs_t
		want string
	}{
		{"ramfs", syscall.Statfs_t{Bsize: 4096}, ""},
		{"tmpfs of size 0", syscall.Statfs_t{Bsize: 4096, Files: 1000, Ffree: 900}, ""},
		{"btrfs", syscall.Statfs_t{Bsize: 4096, Blocks: 1 << 20, Bavail: 1 << 19}, ""},
		{"all bits set", syscall.Statfs_t{Bsize: 4096, Blocks: math.MaxInt64, Bavail: math.MaxInt64}, ""},
		{"no blocks left", syscall.Statfs_t{Bsize: 4096, Blocks: 1 << 20}, "MiB free"},
		{"no files left", syscall.Statfs_t{Bsize: 4096, Files: 10, Ffree: 3}, "inodes"},
	} {
		s.folder.free = func(string) (room, error) { return roomOf(&c.stat), nil }
		_, err := save(s, Entry{Key: c.name}, randomBytes(1, 10))
		asWanted := err == nil
		if c.want != "" {
			asWanted = errors.Is(err, ErrFull) && strings.Contains(err.Error(), c.want)
		}
		if !asWanted {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

// blockTables takes the names of Badger's next tables, and returns what frees them.
func blockTables(t *testing.T, s *Store) (free func()) {
	each := func(do func(path string) error) {
		for id := 1; id <= 1000; id++ {
			must(t, do(filepath.Join(s.db.dir, fmt.Sprintf("%06d.sst", id))))
		}
	}
	each(func(path string) error { return os.WriteFile(path, nil, 0o666) })
	return func() { each(os.Remove) }
}

func TestTableThatCannotBeMadeIsAnError(t *testing.T) {
	t.Parallel()
	// Blocks this small stay in the memtable, and the second case fills several.
	for _, blocks := range []int{0, 5 * memTableSize / 900} {
		dir := t.TempDir()
		s := open(t, dir)
		mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 5000))
		free := blockTables(t, s)
		many := make([][]byte, blocks)
		for i := range many {
			many[i] = randomBytes(i, 900)
		}
		_, err := save(s, Entry{Key: "y"}, many...)
		if err = errors.Join(err, s.Close()); !errors.Is(err, ErrUnusable) || !strings.Contains(err.Error(), "writing a table") {
			t.Errorf("with %d blocks: %v", blocks, err)
		}
		free()
		s = open(t, dir)
		wantBlocks(t, s, "x", randomBytes(1, 5000))
		mustSave(t, s, Entry{Key: "y"}, many...)
		wantBlocks(t, s, "y", many...)
	}
}

func TestDiscardFileThatCannotBeOpenedIsAnError(t *testing.T) {
	s := open(t, t.TempDir())
	must(t, os.MkdirAll(filepath.Join(s.db.dir, "DISCARD"), 0o777))
	must(t, os.WriteFile(filepath.Join(s.db.dir, writingName), nil, 0o666))
	if _, err := save(s, Entry{Key: "x"}); !errors.Is(err, ErrUnusable) {
		t.Errorf("got %v", err)
	}
}
