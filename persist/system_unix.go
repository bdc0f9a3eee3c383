//go:build linux || darwin || freebsd

package persist

import (
	"os"
	"syscall"
)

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
