//go:build linux || darwin || freebsd

package persist

import (
	"errors"
	"os"
	"syscall"
)

// tryLock takes a lock that the system releases when the process dies.
func tryLock(file *os.File) (bool, error) {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, err
}

// releaseLock does not leave the lock to Close: a child that is between fork
// and exec would hold it on.
func releaseLock(file *os.File) error { return syscall.Flock(int(file.Fd()), syscall.LOCK_UN) }

func freeSpace(dir string) (int64, error) {
	var stat syscall.Statfs_t
	err := syscall.Statfs(dir, &stat)
	return int64(stat.Bavail) * int64(stat.Bsize), err
}

// allocated is a file's size less its holes; a log that is open is mostly hole.
func allocated(file os.FileInfo) int64 {
	if stat, ok := file.Sys().(*syscall.Stat_t); ok {
		return min(file.Size(), stat.Blocks*512)
	}
	return file.Size()
}
