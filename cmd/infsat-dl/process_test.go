package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/base/fault"
)

// child is a run of the real program.
type child struct {
	*exec.Cmd
	stdout, stderr *bufio.Reader
	ended          chan struct{}
}

// startChild starts the program. Should it hang, it is killed in the end, and
// whatever waits for it fails.
func startChild(t *testing.T, args ...string) *child {
	t.Helper()
	path := binary(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	c := &child{Cmd: exec.CommandContext(ctx, path, args...), ended: make(chan struct{})}
	pipe := func(into *io.Writer) *bufio.Reader {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		go func() { <-c.ended; _ = w.Close() }()
		t.Cleanup(func() { _ = r.Close() })
		*into = w
		return bufio.NewReader(r)
	}
	c.stdout, c.stderr = pipe(&c.Stdout), pipe(&c.Stderr)
	if err := c.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = c.Wait() // tests look at ProcessState
		cancel()
		close(c.ended)
	}()
	t.Cleanup(func() { <-c.ended })
	return c
}

// end sends a signal and returns the exit code, or -1 if the signal was fatal.
func (c *child) end(signal os.Signal) int {
	_ = c.Process.Signal(signal) // it may have ended already
	<-c.ended
	return c.ProcessState.ExitCode()
}

// await waits until the condition holds or the child ends, and reports which.
func (c *child) await(condition func() bool) bool {
	for !condition() {
		select {
		case <-c.ended:
			return false
		case <-time.After(100 * time.Microsecond):
		}
	}
	return true
}

func nextLine(t *testing.T, r *bufio.Reader) string {
	t.Helper()
	line, err := r.ReadString('\n')
	if err != nil {
		t.Fatalf("after %q: %v", line, err)
	}
	return line
}

// matches returns a condition that holds when some file matches the pattern.
func matches(pattern ...string) func() bool {
	return func() bool {
		found, _ := filepath.Glob(filepath.Join(pattern...))
		return len(found) > 0
	}
}

func TestSignalsEndACheckCleanly(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		store := t.TempDir()
		c := startChild(t, "check", "--json", "--exact", "--db", store, tempFile(t, "x.inf", endlessText))
		c.await(matches(store, "INFSAT-DL-STORE"))
		code := c.end(signal)
		if got := decodeResult(t, nextLine(t, c.stdout)); code != exitUndecided || got.Reason != check.Interrupted {
			t.Errorf("%v: exit %d, %+v", signal, code, got)
		}
		invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact", "")
	}
}

func TestKilledCheckGoesOnFromItsCheckpoint(t *testing.T) {
	store, file := t.TempDir(), tempFile(t, "x.inf", endlessText)
	c := startChild(t, "check", "--exact", "--db", store, file)
	// The checkpoint is there once Badger's log has the record's key, which is a
	// hash of the file and the flags. The record itself may be in another file.
	name := sha256.Sum256([]byte(file + "\x00--exact"))
	checkpointed := c.await(func() bool {
		time.Sleep(50 * time.Millisecond)
		logs, _ := filepath.Glob(filepath.Join(store, "*", "*.mem"))
		for _, log := range logs {
			if data, _ := os.ReadFile(log); bytes.Contains(data, name[:16]) {
				time.Sleep(100 * time.Millisecond) // for the rest of its transaction
				return true
			}
		}
		return false
	})
	if c.end(os.Kill); !checkpointed {
		t.Fatal("the run ended before a checkpoint was seen")
	}
	invoke(t, "", "db", "list", store).expect(t, exitOK, "unfinished", "")
	out := invoke(t, "", "--exact", "--db", store, "-maxiters", "1", file)
	out.expect(t, exitUndecided, " reused)", "")
}

func TestKillWhileACheckWrites(t *testing.T) {
	const parts = 300
	rng, file := rand.New(rand.NewPCG(7, 8)), tempFile(t, "x.inf", familyText(parts, 1, false))

	// Kills are spread over the time for which a first run has its store open for writing.
	store := t.TempDir()
	c := startChild(t, "check", "--db", store, file)
	c.await(matches(store, "*", "WRITING"))
	began := time.Now()
	<-c.ended
	window := time.Since(began)

	killedWriting := 0
	for round := 0; round < 30 || killedWriting < 10; round++ {
		if round == 300 {
			t.Fatalf("only %d runs were killed while they wrote", killedWriting)
		}
		if round%5 == 0 {
			store = t.TempDir()
		}
		writing := matches(store, "*", "WRITING")
		letters, grows := 2+round, round%3 == 2
		overwrite(t, file, familyText(parts, letters, grows))
		c := startChild(t, "check", "--db", store, file)
		if c.await(writing) {
			time.Sleep(time.Duration(rng.Int64N(int64(window))))
		}
		if c.end(os.Kill); writing() {
			killedWriting++
		} else {
			window -= window / 8 // too late: the first run was slower than this one
		}
		wantVerdictFromStore(t, store, file, letters, grows)
	}
}

func wantVerdictFromStore(t *testing.T, store, file string, letters int, grows bool) {
	t.Helper()
	verdict, largest := check.Bounded, strconv.Itoa(letters)
	if grows {
		verdict, largest = check.Unbounded, ""
	}
	if got := checkJSON(t, "--db", store, file); got.Verdict != verdict || got.Max != largest {
		t.Fatalf("got %+v, want %s with max %q", got, verdict, largest)
	}
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact", "")
}

func TestFailureAtEachStoreOperation(t *testing.T) {
	const parts = 20
	file, filled := tempFile(t, "x.inf", familyText(parts, 1, true)), t.TempDir()
	checkJSON(t, "--db", filled, file)
	overwrite(t, file, familyText(parts, 2, false))
	for _, start := range []string{t.TempDir(), filled} {
		for failAt := 1; ; failAt++ {
			store, steps := t.TempDir(), 0
			if err := os.CopyFS(store, os.DirFS(start)); err != nil {
				t.Fatal(err)
			}
			stop := fault.Inject(store, func(fault.Step) error {
				if steps++; steps == failAt {
					return syscall.ENOSPC
				}
				return nil
			})
			var stdout, stderr bytes.Buffer
			code := run(t.Context(), []string{"check", "--db", store, file}, strings.NewReader(""), &stdout, &stderr)
			stop()
			out := outcome{code, stdout.String(), stderr.String()}
			if steps < failAt {
				out.expect(t, exitOK, "The largest count is 2.", "")
				break
			}
			out.expect(t, exitBadInput, "", "the disk is full")
			wantVerdictFromStore(t, store, file, 2, false)
		}
	}
}

func TestWatch(t *testing.T) {
	const parts = 50
	store, file := t.TempDir(), tempFile(t, "x.inf", familyText(parts, 1, false))
	c := startChild(t, "check", "--watch", "--json", "--db", store, file)
	answer := func(verdict check.Verdict, largest string, resumed bool) {
		t.Helper()
		got := decodeResult(t, nextLine(t, c.stdout))
		if got.Verdict != verdict || got.Max != largest || resumed != (got.Stats.Reused > got.Stats.Derived) {
			t.Fatalf("got %+v, want %s, max %q, resumed %t", got, verdict, largest, resumed)
		}
	}
	answer(check.Bounded, "1", false)

	overwrite(t, file, familyText(parts, 1, true))
	answer(check.Unbounded, "", true)

	overwrite(t, file, "Grammar.\nS -> Missing.\nEnd.\n")
	if line := nextLine(t, c.stderr); !strings.HasPrefix(line, file+":2:6:") {
		t.Errorf("the error is %q", line)
	}
	// An idle watch leaves the store to others.
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact", "")

	overwrite(t, file+".new", familyText(parts, 3, false))
	if err := os.Rename(file+".new", file); err != nil {
		t.Fatal(err)
	}
	answer(check.Bounded, "3", true)

	if code := c.end(os.Interrupt); code != exitOK {
		t.Errorf("exit %d", code)
	}
	if got := checkJSON(t, "--db", store, file); got.Max != "3" || got.Stats.Derived != 0 {
		t.Errorf("the last version was not saved: %+v", got)
	}
}
