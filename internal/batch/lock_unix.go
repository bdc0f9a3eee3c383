//go:build unix

package batch

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tryLock is false if another process has locked the file. A file system that
// has no locks does not stop a batch.
func tryLock(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// replace renames fresh to target and closes old, whose lock lasts until then.
func replace(old *os.File, fresh, target string) error {
	return errors.Join(os.Rename(fresh, target), old.Close())
}
