//go:build linux || darwin || freebsd

package persist

import (
	"math"
	"os"
	"syscall"
)

func freeSpace(dir string) (room, error) {
	var stat syscall.Statfs_t
	err := syscall.Statfs(dir, &stat)
	return roomOf(&stat), err
}

// roomOf reads a total of zero as no limit. That is what ramfs, a tmpfs of size
// 0 and some network file systems report, and what btrfs does for its files.
func roomOf(stat *syscall.Statfs_t) room {
	free := room{math.MaxInt64, math.MaxInt64}
	if stat.Blocks != 0 {
		free.bytes = int64(min(float64(stat.Bavail)*float64(stat.Bsize), 1<<62))
	}
	if stat.Files != 0 {
		free.files = int64(min(float64(stat.Ffree), 1<<62))
	}
	return free
}

// allocated is a file's size less its holes; a log that is open is mostly hole.
func allocated(file os.FileInfo) int64 {
	if stat, ok := file.Sys().(*syscall.Stat_t); ok {
		return min(file.Size(), stat.Blocks*512)
	}
	return file.Size()
}
