//go:build !(linux || darwin || freebsd)

package persist

import (
	"errors"
	"os"
)

var errSystem = errors.New("stores need Linux, macOS or FreeBSD")

func tryLock(*os.File) (bool, error)   { return false, errSystem }
func releaseLock(*os.File) error       { return errSystem }
func freeSpace(string) (int64, error)  { return 0, errSystem }
func allocated(file os.FileInfo) int64 { return file.Size() }
