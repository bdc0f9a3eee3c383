package persist

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// version returns the blocks of version n of an entry. Versions share a block,
// and are large enough to set off a compaction every few commits.
func version(n int) [][]byte {
	return [][]byte{block(0, 3000), block(n, 100), block(n, 400_000)}
}

// advance opens the store, commits the version after the stored one and closes it.
func advance(ctx context.Context, dir string, then func(*Store) error) (n int, err error) {
	s, err := Open(ctx, dir, Options{Create: true})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	old, _, err := load(s, "x")
	if err != nil {
		return 0, err
	}
	if old != nil {
		n = old.Rules
	}
	n++
	if _, err = save(s, Entry{Key: "x", Rules: n}, version(n)...); err == nil && then != nil {
		err = then(s)
	}
	return n, err
}

// storedVersion fails unless the store is sound and holds one whole version, or none.
func storedVersion(t *testing.T, dir string) int {
	t.Helper()
	s := open(t, dir)
	defer func() { must(t, s.Close()) }()
	if report, err := s.Verify(); err != nil || len(report.Damaged) > 0 {
		t.Fatalf("verify: %+v, %v", report, err)
	}
	e, err := s.Get("x")
	must(t, err)
	if e == nil {
		return 0
	}
	wantBlocks(t, s, "x", version(e.Rules)...)
	return e.Rules
}

func TestFailureAtEachStep(t *testing.T) {
	t.Parallel()
	compact := func(s *Store) error { _, err := s.Compact(); return err }
	failed := map[Op]bool{}
	for failAt := 1; ; failAt++ {
		steps, dir := 0, t.TempDir()
		ctx := WithFault(t.Context(), func(op Op) error {
			if steps++; steps != failAt {
				return nil
			}
			failed[op] = true
			return syscall.EIO
		})
		committed := 0
		_, err := advance(ctx, dir, nil)
		if err == nil {
			committed++
			_, err = advance(ctx, dir, compact)
		}
		if steps < failAt {
			must(t, err)
			break
		}
		if !errors.Is(err, syscall.EIO) || !errors.Is(err, ErrUnusable) {
			t.Fatalf("step %d: the failure came back as %v", failAt, err)
		}
		if n := storedVersion(t, dir); n != committed && n != committed+1 {
			t.Fatalf("step %d: version %d after %d commits", failAt, n, committed)
		}
		n, err := advance(t.Context(), dir, nil)
		if err != nil || storedVersion(t, dir) != n {
			t.Fatalf("step %d: the next run failed: %v", failAt, err)
		}
	}
	for _, op := range []Op{OpLock, OpCreate, OpOpen, OpRead, OpWrite, OpFlush, OpCommit, OpSwitch, OpRemove, OpClose} {
		if !failed[op] {
			t.Errorf("no %s step was reached", op)
		}
	}
}

const writerVariable = "PERSIST_TEST_WRITER"

// TestMain turns the test binary into a writer that names each step as it
// takes it and each version once it is committed.
func TestMain(m *testing.M) {
	dir := os.Getenv(writerVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	ctx := WithFault(context.Background(), func(op Op) error {
		if op != OpRead && op != OpWrite { // these touch no file
			fmt.Println(op)
		}
		return nil
	})
	for range 1000 {
		n, err := advance(ctx, dir, nil)
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		fmt.Println(n)
	}
}

func TestKillWhileWriting(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(5, 6))
	var dir string
	committed := 0
	for round := range 30 {
		if round < 10 { // the making of a store gets its share of the kills
			dir, committed = t.TempDir(), 0
		}
		writer := exec.Command(os.Args[0])
		writer.Env, writer.Stderr = append(os.Environ(), writerVariable+"="+dir), os.Stderr
		out, err := writer.StdoutPipe()
		must(t, err)
		must(t, writer.Start())
		killAt := 1 + round%20
		for lines, seen := bufio.NewScanner(out), 1; lines.Scan(); seen++ {
			if n, err := strconv.Atoi(lines.Text()); err == nil {
				committed = n
			}
			if seen == killAt {
				time.Sleep(time.Duration(rng.IntN(1500)) * time.Microsecond)
				must(t, writer.Process.Kill())
			}
		}
		if err := writer.Wait(); writer.ProcessState.Exited() {
			t.Fatalf("round %d: the writer ended before it was killed: %v", round, err)
		}
		if round > 10 && round%3 == 0 {
			continue // leave the recovery to the next writer, and kill that
		}
		n := storedVersion(t, dir)
		if n < committed {
			t.Fatalf("round %d: version %d is stored, but %d was committed", round, n, committed)
		}
		committed = n
	}
	if s := open(t, dir); s.folder.generation < 2 {
		t.Error("no writer got through a compaction")
	}
}
