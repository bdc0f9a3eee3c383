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

	"infsat-dl/internal/base/fault"
)

// version returns the blocks of version n of an entry. Versions share a block,
// and are large enough to set off a compaction every few commits.
func version(n int) [][]byte {
	return [][]byte{randomBytes(0, 3000), randomBytes(n, 100), randomBytes(n, 400_000)}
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
		n = old.InputSize
	}
	n++
	if _, err = save(s, Entry{Key: "x", InputSize: n}, version(n)...); err == nil && then != nil {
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
	wantBlocks(t, s, "x", version(e.InputSize)...)
	return e.InputSize
}

func TestFailureAtEachStep(t *testing.T) {
	t.Parallel()
	compact := func(s *Store) error { _, err := s.Compact(); return err }
	failed := map[fault.Step]bool{}
	for failAt := 1; ; failAt++ {
		steps, dir := 0, t.TempDir()
		ctx := t.Context()
		stop := fault.Inject(dir, func(op fault.Step) error {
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
		stop()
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
	for _, op := range []fault.Step{fault.Lock, fault.Create, fault.Open, fault.Read, fault.Write, fault.Flush, fault.Commit, fault.Switch, fault.Remove, fault.Close} {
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
	fault.Inject(dir, func(op fault.Step) error {
		if op != fault.Read && op != fault.Write { // these touch no file
			fmt.Println(op)
		}
		return nil
	})
	for range 1000 {
		n, err := advance(context.Background(), dir, nil)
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
