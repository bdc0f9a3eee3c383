package repl

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// filePath reads a file's name as a shell would: without quotes, and with ~ for the home folder.
func filePath(argument string) string {
	path := strings.TrimSpace(argument)
	if len(path) >= 2 && path[0] == path[len(path)-1] && (path[0] == '"' || path[0] == '\'') {
		path = path[1 : len(path)-1]
	}
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func (w *workspace) sawOnDisk(path string, text []byte) {
	if w.onDisk == nil {
		w.onDisk = map[string][]byte{}
	}
	w.onDisk[absolute(path)] = text
}

// unsaved reports whether the current text is in no file.
func (w *workspace) unsaved() bool {
	for _, text := range w.onDisk {
		if bytes.Equal(text, w.current.text) {
			return false
		}
	}
	return w.facts != nil
}

func (r *repl) save(_ context.Context, argument string) error {
	path := cmp.Or(filePath(argument), r.current.path)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !r.forced {
		now, err := os.ReadFile(path)
		switch known, seen := r.onDisk[absolute(path)]; {
		case err != nil:
			return err
		case bytes.Equal(now, r.current.text):
		case !seen:
			return fmt.Errorf("%s exists; :save! %[1]s replaces it", path)
		case !bytes.Equal(now, known):
			return fmt.Errorf("%s has been changed by another program; :reload reads it, and :save! %[1]s replaces it", path)
		}
	}
	if err := replaceFile(path, r.current.text); err != nil {
		return fmt.Errorf("%s was not saved: %w", path, err)
	}
	r.sawOnDisk(path, r.current.text)
	r.println("saved " + path)
	return nil
}

// replaceFile leaves either the old contents or the new, whatever fails. It
// follows a link, and keeps the file's permissions.
func replaceFile(path string, text []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return errors.New("it is not a plain file")
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only")
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".infsat-dl-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err // the draft's name would only puzzle
	} else if err != nil {
		return err
	}
	if old != nil {
		err = draft.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = draft.Write(text)
	}
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
