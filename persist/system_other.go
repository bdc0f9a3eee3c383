//go:build !(linux || darwin || freebsd)

package persist

import (
	"errors"
	"os"
)

func freeSpace(string) (int64, error)  { return 0, errors.New("stores need Linux, macOS or FreeBSD") }
func allocated(file os.FileInfo) int64 { return file.Size() }
