package persist

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// snapshot returns the content of every file under dir.
func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(text)
		return err
	}))
	return files
}

func restore(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for path, text := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o777))
		must(t, os.WriteFile(filepath.Join(dir, path), []byte(text), 0o666))
	}
	return dir
}

func TestFoldersThatAreRefusedStayAsTheyWere(t *testing.T) {
	for name, c := range map[string]struct {
		files  map[string]string
		path   string
		create bool
		want   error
	}{
		"user's folder":  {map[string]string{"thesis.tex": "x", "00001.mem": ""}, ".", true, ErrNotStore},
		"other Badger":   {map[string]string{"MANIFEST": "Bdgr", "000001.vlog": ""}, ".", true, ErrNotStore},
		"a file":         {map[string]string{"db": "x"}, "db", true, ErrNotStore},
		"missing":        {map[string]string{}, "db", false, ErrNotStore},
		"empty":          {map[string]string{}, ".", false, ErrNotStore},
		"garbled marker": {map[string]string{markerName: "?", "badger-000001.tmp/x": ""}, ".", true, ErrNotStore},
		"newer":          {map[string]string{markerName: "infsat-dl store, format 2\n", "badger-000001.tmp/x": ""}, ".", true, ErrNewerFormat},
	} {
		dir := restore(t, c.files)
		if _, err := Open(t.Context(), filepath.Join(dir, c.path), Options{Create: c.create}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
		if !maps.Equal(snapshot(t, dir), c.files) {
			t.Errorf("%s: the files changed", name)
		}
	}
}

func TestReadingChangesNothing(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 5000))
	must(t, s.Close())
	before := snapshot(t, dir)
	s = open(t, dir)
	wantBlocks(t, s, "x", randomBytes(1, 5000))
	must(t, s.Close())
	if !maps.Equal(snapshot(t, dir), before) {
		t.Error("the files changed")
	}
	if _, err := s.Get("x"); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a closed store answered with %v", err)
	}
}

func TestUsersFilesInAStoreSurvive(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 5000))
	must(t, s.Close())
	want := map[string]string{"notes.tmp": "a", "badger-1": "b", "badger-000001.bak": "c"}
	for name, text := range want {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	s = open(t, dir)
	must(t, s.Drop("x"))
	must(t, s.DropAll())
	got := snapshot(t, dir)
	if delete(got, markerName); !maps.Equal(got, want) {
		t.Errorf("left %v, want %v", got, want)
	}
}

func TestLock(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := open(t, dir)
	if _, err := Open(t.Context(), dir, Options{}); !errors.Is(err, ErrLocked) {
		t.Errorf("without waiting: %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Open(ended, dir, Options{Wait: true}); !errors.Is(err, ErrLocked) || !errors.Is(err, context.Canceled) {
		t.Errorf("waiting in vain: %v", err)
	}
	done := make(chan error)
	go func() {
		s, err := Open(t.Context(), dir, Options{Wait: true})
		if err == nil {
			err = s.Close()
		}
		done <- err
	}()
	mustSave(t, first, Entry{Key: "x"})
	must(t, first.Close())
	must(t, <-done)

	// After Ctrl-C a run must still be able to save.
	s, err := Open(ended, dir, Options{Wait: true})
	must(t, err)
	must(t, s.Close())
}

func TestFullDisk(t *testing.T) {
	s := open(t, t.TempDir())
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 5000))
	s.folder.free = func(string) (room, error) { return room{diskReserve + 2000, 1000}, nil }
	if _, err := save(s, Entry{Key: "x"}, randomBytes(2, 5000)); !errors.Is(err, ErrFull) {
		t.Errorf("commit: %v", err)
	}
	if _, err := s.Compact(); !errors.Is(err, ErrFull) {
		t.Errorf("compact: %v", err)
	}
	wantBlocks(t, s, "x", randomBytes(1, 5000))

	s.folder.free = freeSpace
	mustSave(t, s, Entry{Key: "x"}, randomBytes(2, 5000))
	wantBlocks(t, s, "x", randomBytes(2, 5000))
}

func TestEmptyLogsOfACrashAreRecovered(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 5000))
	must(t, s.Close())
	for _, name := range []string{writingName, "00001.mem", "000009.vlog", "000009.sst"} {
		must(t, os.WriteFile(filepath.Join(s.db.dir, name), nil, 0o666))
	}
	wantBlocks(t, open(t, dir), "x", randomBytes(1, 5000))
}

// twoEntries returns the files of a store in which x and y have a block each.
func twoEntries(t *testing.T) map[string]string {
	dir := t.TempDir()
	for seed, key := range []string{"x", "y"} {
		s := open(t, dir)
		mustSave(t, s, Entry{Key: key, Sketch: []uint64{1}}, randomBytes(seed, 2000), randomBytes(seed, 50))
		must(t, s.Close())
	}
	files := snapshot(t, dir)
	delete(files, "badger-000001/DISCARD") // large, and made again when needed
	return files
}

func TestDamageNeverGivesWrongData(t *testing.T) {
	t.Parallel()
	intact, rng := twoEntries(t), rand.New(rand.NewPCG(3, 4))
	noticed := 0
	for path, text := range intact {
		if path == markerName {
			continue
		}
		flip := func(at int) string { return text[:at] + string([]byte{text[at] ^ 0xff}) + text[at+1:] }
		variants := []string{"deleted", "", text[:len(text)/2], strings.Repeat("\x00", len(text)), string(randomBytes(9, len(text))), flip(0), flip(len(text) - 1)}
		for range 12 {
			variants = append(variants, flip(rng.IntN(len(text))))
		}
		for i, variant := range variants {
			files := maps.Clone(intact)
			if files[path] = variant; i == 0 {
				delete(files, path)
			}
			s := open(t, restore(t, files))
			for seed, key := range []string{"x", "y"} {
				e, blocks, err := load(s, key)
				if errors.Is(err, ErrDamaged) {
					noticed++
				} else if err != nil || e != nil && !sameBlocks(blocks, [][]byte{randomBytes(seed, 2000), randomBytes(seed, 50)}) {
					t.Errorf("%s, variant %d: wrong data, or the wrong error: %v", path, i, err)
				}
			}
			if _, err := s.Verify(); err != nil && !errors.Is(err, ErrDamaged) {
				t.Errorf("%s, variant %d: verify: %v", path, i, err)
			}
			must(t, s.DropAll())
			must(t, s.Close())
		}
	}
	if noticed < 100 {
		t.Errorf("damage was noticed only %d times", noticed)
	}
}

func TestDamagedBlockIsFoundAndMended(t *testing.T) {
	files := twoEntries(t)
	for path, text := range files {
		files[path] = strings.Replace(text, string(randomBytes(0, 2000)), string(randomBytes(7, 2000)), 1)
	}
	for name, mend := range map[string]func(*Store) (left int){
		"by a commit":  func(s *Store) int { mustSave(t, s, Entry{Key: "x"}, randomBytes(0, 2000)); return 2 },
		"by a compact": func(s *Store) int { _, err := s.Compact(); must(t, err); return 1 },
	} {
		s := open(t, restore(t, files))
		report, err := s.Verify()
		if err != nil || report.Entries != 1 || len(report.Damaged) != 1 || report.Damaged[0].Entry.Key != "x" {
			t.Fatalf("before: %+v, %v", report, err)
		}
		left := mend(s)
		if report, err = s.Verify(); err != nil || report.Entries != left || len(report.Damaged) != 0 {
			t.Errorf("%s: %+v, %v", name, report, err)
		}
	}
}
