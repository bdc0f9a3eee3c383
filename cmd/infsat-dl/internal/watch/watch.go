// Package watch follows a file through its saves, however an editor makes them.
package watch

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"

	"infsat-dl/internal/scheme"
)

const (
	// burstGap gathers the writes of one save, and is too short to be felt.
	burstGap = time.Millisecond
	// settleTime is longer than an editor leaves a file missing or half written.
	settleTime = 200 * time.Millisecond
	// emptyTime is longer than that: after "generator > file" the file stays
	// empty while the generator works.
	emptyTime = 2 * time.Second
	// pollEvery catches what sends no event: network disks, replaced folders.
	pollEvery = 250 * time.Millisecond
)

// Version is the file as it was at one time.
type Version struct {
	Text []byte // valid until the handler returns
	Err  error  // why it could not be read
	info fs.FileInfo
	sum  uint64 // of Text, once it has been sent
}

// Settled waits a moment and reports whether v, whose handler was given ctx, is
// still the newest version. A handler asks before it reports a fault, which may
// be that of a save half done, and before work that would hold up the next answer.
func (v Version) Settled(ctx context.Context) bool {
	wait := settleTime
	if v.Err == nil && len(v.Text) == 0 {
		wait = emptyTime
	}
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}

// File calls handle with the file as it is, and again after each save, until
// ctx ends or handle fails. A newer save cancels the context of a call that is
// under way. Calls never overlap, and saves that pile up count as one.
func File(ctx context.Context, path string, handle func(context.Context, Version) error) error {
	if info, err := os.Stat(path); err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s: only a regular file can be watched", path)
	}
	reported, unsubscribe := subscribe(path)
	defer unsubscribe()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	versions, spare := make(chan Version), make(chan []byte, 1)
	go follow(ctx, path, reported, versions, spare)

	v, open := <-versions
	for open && ctx.Err() == nil {
		current, supersede := context.WithCancel(ctx)
		next := make(chan Version, 1)
		go func() {
			if v, open := <-versions; open {
				next <- v
			}
			close(next)
			supersede()
		}()
		if err := handle(current, v); err != nil {
			return err
		}
		select {
		case spare <- v.Text:
		default:
		}
		v, open = <-next
	}
	return nil
}

// changes is what the system reports about a file's folders. Without it, as
// when the system has no watches left, polling remains.
type changes struct {
	events <-chan fsnotify.Event
	faults <-chan error
	names  map[string]bool // of the file, in those folders
}

func subscribe(path string) (c changes, cancel func()) {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return c, func() {}
	}
	c = changes{watcher.Events, watcher.Errors, map[string]bool{}}
	for _, name := range aliases(path) {
		// A save by renaming replaces the file, so it is the folder that is watched.
		_ = watcher.Add(filepath.Dir(name))
		c.names[filepath.Base(name)] = true
	}
	return c, func() { _ = watcher.Close() } // nothing depends on it any more
}

// follow sends each new version, and closes versions when ctx ends. It reads into the
// spare texts, as new memory for a large one would take longer than checking an edit.
func follow(ctx context.Context, path string, c changes, versions chan<- Version, spare <-chan []byte) {
	defer close(versions)
	poll := time.NewTicker(pollEvery)
	defer poll.Stop()

	last, seed := read(path, nil), maphash.MakeSeed()
	out := versions // nil while last has been sent
	var reread <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case out <- last:
			out, last.sum, last.Text = nil, maphash.Bytes(seed, last.Text), nil
		case event := <-c.events:
			if c.names[filepath.Base(event.Name)] {
				reread = time.After(burstGap)
			}
		case err := <-c.faults:
			if errors.Is(err, fsnotify.ErrEventOverflow) {
				reread = time.After(burstGap)
			}
		case <-poll.C:
			if info, _ := os.Stat(path); !sameSave(info, last.info) {
				reread = time.After(0)
			}
		case <-reread:
			var buffer []byte
			select {
			case buffer = <-spare:
			default:
			}
			if v := read(path, buffer); out != nil || !v.same(last, seed) {
				last, out = v, versions
				if v.Err != nil {
					// The next poll would come after the fault has settled.
					reread = time.After(settleTime / 4)
				}
			}
		}
	}
}

// aliases returns path and, if it is a symbolic link, the file behind it.
func aliases(path string) []string {
	if target, err := filepath.EvalSymlinks(path); err == nil && target != path {
		return []string{path, target}
	}
	return []string{path}
}

// read takes the file's attributes with its text. If a save comes between, it
// reads again, or that save would be answered twice.
func read(path string, buffer []byte) Version {
	var v Version
	v.info, _ = os.Stat(path) // nil if the file is missing, which Load reports
	for range 3 {
		before := v.info
		v.Text, v.Err = scheme.LoadInto(buffer, path)
		if v.info, _ = os.Stat(path); sameSave(before, v.info) {
			return v
		}
	}
	v.info = nil // so that the next poll looks again
	return v
}

func (v Version) same(sent Version, seed maphash.Seed) bool {
	return sameSave(v.info, sent.info) && (v.Err == nil) == (sent.Err == nil) && maphash.Bytes(seed, v.Text) == sent.sum
}

func sameSave(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}
