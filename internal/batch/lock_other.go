//go:build !unix

package batch

import "os"

// tryLock does not lock here: Windows would keep readers out too.
func tryLock(*os.File) bool { return true }

// replace closes old first, as Windows cannot rename over an open file.
func replace(old *os.File, fresh, target string) error {
	if err := old.Close(); err != nil {
		return err
	}
	return os.Rename(fresh, target)
}
