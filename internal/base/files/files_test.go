//go:build unix

package files_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"infsat-dl/internal/base/files"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestDraftFollowsLinksAndKeepsPermissions(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	must(t, os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link))
	expect := func(want string) {
		t.Helper()
		text, err1 := os.ReadFile(path)
		info, err2 := os.Stat(path)
		entries, err3 := os.ReadDir(dir)
		must(t, err1, err2, err3)
		if string(text) != want || info.Mode().Perm() != 0o600 || len(entries) != 2 {
			t.Errorf("%q with mode %v among %v, want %q", text, info.Mode(), entries, want)
		}
	}
	draft, err := files.NewDraft(link)
	must(t, err)
	_, err = draft.Write([]byte("abandoned"))
	must(t, err)
	draft.Discard()
	expect("old")
	must(t, files.Replace(link, []byte("new")))
	expect("new")
}

func TestLockIsExclusive(t *testing.T) {
	dir := t.TempDir()
	first, err := files.TryLock(dir)
	must(t, err)
	if _, err := files.TryLock(dir); !errors.Is(err, files.ErrLocked) {
		t.Errorf("a second lock: %v", err)
	}
	must(t, first.Unlock())
	second, err := files.TryLock(dir)
	must(t, err)
	must(t, second.Unlock())
}
