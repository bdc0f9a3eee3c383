//go:build !(linux || darwin || freebsd)

package persist

import (
	"errors"
	"os"
)

func freeSpace(string) (room, error) {
	return room{}, errors.New("stores need Linux, macOS or FreeBSD")
}
func allocated(file os.FileInfo) int64 { return file.Size() }
