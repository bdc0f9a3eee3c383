package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

func ExampleFile() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	err := File(ctx, "watch.go", func(_ context.Context, v Version) error {
		fmt.Printf("%.16s\n", v.Text)
		stop()
		return v.Err
	})
	fmt.Println(err)
	// Output:
	// // Package watch
	// <nil>
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func write(path, text string) error { return os.WriteFile(path, []byte(text), 0o666) }

// start watches path, and returns a function that awaits the next answer. As a
// real handler would, it answers for a missing or empty file only once that has
// settled. It works on the text "slow" until it is cancelled.
func start(t *testing.T, path string) (await func(want string)) {
	answers, ended := make(chan string, 100), make(chan error)
	go func() {
		ended <- File(t.Context(), path, func(ctx context.Context, v Version) error {
			switch {
			case len(v.Text) > 0:
				answers <- string(v.Text)
			case v.Settled(ctx):
				answers <- fmt.Sprint("missing: ", errors.Is(v.Err, fs.ErrNotExist))
			}
			if string(v.Text) == "slow" {
				<-ctx.Done()
			}
			return nil
		})
	}()
	t.Cleanup(func() { must(t, <-ended) })
	return func(want string) {
		t.Helper()
		select {
		case got := <-answers:
			if got != want {
				t.Fatalf("answered %q, want %q", got, want)
			}
		case <-time.After(time.Minute):
			t.Fatalf("no answer, want %q", want)
		}
	}
}

func TestEachKindOfSaveIsAnsweredOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "work")
	path := filepath.Join(dir, "x.inf")
	must(t, os.Mkdir(dir, 0o777), write(path, "first"))
	await := start(t, path)
	await("first")
	for i := range 20 {
		text := fmt.Sprint("in place ", i)
		must(t, write(path, text))
		await(text)
	}
	must(t, write(path+".tmp", "renamed over"), os.Rename(path+".tmp", path))
	await("renamed over")
	must(t, write(path+".tmp", "renamed over"), os.Rename(path+".tmp", path))
	await("renamed over")
	must(t, os.Rename(path, path+"~"), write(path, "after a backup"), os.Remove(path+"~"))
	await("after a backup")
	must(t, write(filepath.Join(dir, "other"), "other"), os.Chmod(path, 0o600), os.Remove(path))
	await("missing: true")
	must(t, write(path, "slow"))
	await("slow")
	must(t, write(path, "cuts in"))
	await("cuts in")
	must(t, os.Mkdir(dir+".new", 0o777), write(filepath.Join(dir+".new", "x.inf"), "new folder"))
	must(t, os.Rename(dir, dir+".old"), os.Rename(dir+".new", dir))
	await("new folder")
}

// A new folder sends no event, and the next poll comes too late.
func TestMissingFileIsLookedForAgainBeforeItSettles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		path := filepath.Join(dir, "x.inf")
		must(t, write(path, "first"))
		versions := make(chan Version)
		go follow(t.Context(), path, changes{}, versions, nil)
		<-versions
		must(t, os.Remove(path))
		if v := <-versions; v.Err == nil {
			t.Fatalf("read %q from a missing file", v.Text)
		}
		missing := time.Now()
		must(t, write(path, "back"))
		if v := <-versions; string(v.Text) != "back" || time.Since(missing) >= settleTime {
			t.Errorf("read %q after %v", v.Text, time.Since(missing))
		}
	})
}

func TestSymbolicLink(t *testing.T) {
	link, target := filepath.Join(t.TempDir(), "link"), filepath.Join(t.TempDir(), "target")
	must(t, write(target, "one"), os.Symlink(target, link))
	await := start(t, link)
	await("one")
	must(t, write(target, "two"))
	await("two")
}

func TestErrorsEndTheWatch(t *testing.T) {
	failure := errors.New("failure")
	fail := func(context.Context, Version) error { return failure }
	if err := File(t.Context(), "watch.go", fail); !errors.Is(err, failure) {
		t.Errorf("a failing handler: %v", err)
	}
	for _, path := range []string{".", "no such file"} {
		if err := File(t.Context(), path, fail); err == nil || errors.Is(err, failure) {
			t.Errorf("%s: %v", path, err)
		}
	}
}
