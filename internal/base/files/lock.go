package files

import (
	"errors"
	"os"
	"runtime"

	"github.com/gofrs/flock"
)

// ErrLocked says that someone else holds the lock.
var ErrLocked = errors.New("locked by another process")

// Lock is an exclusive, advisory lock. The system releases it when the process dies.
type Lock = flock.Flock

// TryLock locks a file or folder that exists, without waiting. It is not
// supported on Windows, where a lock would keep readers out too.
func TryLock(path string) (*Lock, error) {
	if runtime.GOOS == "windows" {
		return nil, errors.ErrUnsupported
	}
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, err
	case !locked:
		return nil, ErrLocked
	}
	return lock, nil
}
