// Package files replaces files in one step, locks them against other processes, and
// reads large ones on all cores.
package files

import (
	"errors"
	"io/fs"
	"path/filepath"
)

// Draft is the next content of a file. Until Commit it is a hidden file in the
// same folder, so that the old content or the new one is left, whatever fails.
// Its errors do not give that hidden file's name, which would only puzzle a user.
type Draft struct{ pending *pendingFile }

// NewDraft starts a draft of the file at path, which need not exist. It follows
// a link, and keeps the permissions of the file that is there.
func NewDraft(path string) (*Draft, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	pending, err := newPendingFile(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	return &Draft{pending}, nil
}

func (d *Draft) Write(data []byte) (int, error) {
	n, err := d.pending.Write(data)
	return n, withoutPath(err)
}

// Commit puts the draft on disk, and then in the file's place.
func (d *Draft) Commit() error { return withoutPath(d.pending.CloseAtomicallyReplace()) }

// Discard deletes the draft. After a successful Commit it does nothing.
func (d *Draft) Discard() {
	_ = d.pending.Cleanup() // at worst a hidden file is left
}

// Replace gives the file at path a new content, through a Draft.
func Replace(path string, content []byte) error {
	draft, err := NewDraft(path)
	if err != nil {
		return err
	}
	defer draft.Discard()
	if _, err := draft.Write(content); err != nil {
		return err
	}
	return draft.Commit()
}

func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}
