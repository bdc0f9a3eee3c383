package repl

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"infsat-dl/internal/base/files"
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
func (w *workspace) unsaved(ctx context.Context) bool {
	current, err := w.text(ctx)
	if err != nil {
		return true // a needless warning does less harm than lost edits
	}
	for _, text := range w.onDisk {
		if bytes.Equal(text, current) {
			return false
		}
	}
	return w.loaded()
}

func (r *repl) save(ctx context.Context, argument string) error {
	text, err := r.text(ctx)
	if err != nil {
		return err
	}
	path := cmp.Or(filePath(argument), r.current.path)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !r.forced {
		now, err := os.ReadFile(path)
		switch known, seen := r.onDisk[absolute(path)]; {
		case err != nil:
			return err
		case bytes.Equal(now, text):
		case !seen:
			return fmt.Errorf("%s exists; :save! %[1]s replaces it", path)
		case !bytes.Equal(now, known):
			return fmt.Errorf("%s has been changed by another program; :reload reads it, and :save! %[1]s replaces it", path)
		}
	}
	if err := replaceFile(path, text); err != nil {
		return fmt.Errorf("%s was not saved: %w", path, err)
	}
	r.sawOnDisk(path, text)
	r.println("saved " + path)
	return nil
}

// replaceFile refuses a device, and a file that its owner has made read-only.
func replaceFile(path string, text []byte) error {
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
	return files.Replace(path, text)
}
