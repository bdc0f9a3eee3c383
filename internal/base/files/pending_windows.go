package files

import (
	"cmp"
	"os"
	"path/filepath"
)

// pendingFile stands in for renameio, which leaves Windows out because a rename
// is not promised to be atomic there.
type pendingFile struct {
	*os.File
	path string
}

func newPendingFile(path string) (*pendingFile, error) {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path))
	return &pendingFile{file, path}, err
}

func (p *pendingFile) CloseAtomicallyReplace() error {
	if err := cmp.Or(p.Sync(), p.Close()); err != nil {
		return err
	}
	return os.Rename(p.Name(), p.path)
}

func (p *pendingFile) Cleanup() error {
	_ = p.Close() // it may be closed already
	return os.Remove(p.Name())
}
