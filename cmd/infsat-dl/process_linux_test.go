package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// startUnder is start in a shell that has run ulimit with these arguments.
func (f batchFolder) startUnder(ulimit string, args ...string) *batchProcess {
	f.Helper()
	script := "ulimit " + ulimit + ` && exec "$0" "$@"`
	return f.startCommand(exec.CommandContext(f.Context(), "sh", append([]string{"-c", script, binary(f)}, args...)...))
}

func TestUlimitsGiveUnknownAndNoCrash(t *testing.T) {
	t.Setenv("GOMAXPROCS", "2") // each thread takes a share of the limit
	f := batchFolder{t, t.TempDir()}
	f.write("small.inf", chainScheme(3000, false))
	f.write("endless.inf", endlessText)
	f.write("count.dl", ".decl n(x: number)\n.output n\nn(0).\nn(x + 1) :- n(x).\n")
	f.write("huge.inf", "")
	if err := os.Truncate(f.dir+"/huge.inf", 900<<20); err != nil {
		t.Fatal(err)
	}
	f.startUnder("-d 150000", "check", "small.inf", "--full").wait().expect(t, exitOK, "is 3000", "")
	for _, c := range []struct{ ulimit, args, inStdout, inStderr string }{
		{"-d 250000", "check endless.inf --exact --json", `"reason":"memory-limit"`, ""},
		{"-v 1600000", "check endless.inf --exact --json", `"reason":"memory-limit"`, ""},
		{"-v 1600000", "check huge.inf --json", `"reason":"memory-limit"`, ""},
		{"-d 250000", "run count.dl", "", "the memory limit was reached"},
		{"-d 250000", "compile huge.inf", "", "the memory limit was reached"},
		{"-d 250000", "huge.inf", "", "the memory limit was reached"},
	} {
		f.startUnder(c.ulimit, strings.Fields(c.args)...).wait().expect(t, exitUndecided, c.inStdout, c.inStderr)
	}
}

// peakResident is the most memory that a running process has held.
func peakResident(t *testing.T, pid int) (bytes int64) {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	if _, scanErr := fmt.Sscan(peak, &bytes); err != nil || scanErr != nil {
		t.Fatal(err, scanErr)
	}
	return bytes << 10
}

func TestMaxMemoryLimitsResidentMemory(t *testing.T) {
	const limit = 200 << 20
	// A watch stays alive to be measured. The rusage of a child would include this process.
	c := startChild(t, "check", "--watch", "--json", "--full", "--jobs", "1", "--max-memory", fmt.Sprint(limit),
		tempFile(t, "x.inf", chainScheme(300_000, false)))
	if line := nextLine(t, c.stdout); !strings.Contains(line, "memory-limit") {
		t.Fatalf("got %s", line)
	}
	if peak := peakResident(t, c.Process.Pid); peak < limit/4*3 || peak > limit+limit/10 {
		t.Errorf("the peak was %d%% of the limit", 100*peak/limit)
	}
	c.end(os.Interrupt)
}

func TestReservedMemoryGivesNoFalseRows(t *testing.T) {
	f := batchFolder{t, t.TempDir()}
	for i := range 32 {
		f.write(fmt.Sprintf("in/%d.inf", i), chainScheme(3000, false))
	}
	f.start("batch", "in", "--full", "-j", "16", "--max-memory", "64MiB", "-o", "out.csv").wait().expect(t, exitOK, "32 bounded", "")
}

func TestUlimitGivesNoLastingRow(t *testing.T) {
	t.Setenv("GOMAXPROCS", "2")
	f := newBatchFolder(t, 1, 100_000)
	command := []string{"batch", "in", "--full", "-o", "out.jsonl"}
	f.startUnder("-d 200000", command...).wait().expect(t, exitOK, "1 unknown, 0 errors\nThe machine was short of memory", "")
	f.start(command...).wait().expect(t, exitOK, "1 bounded", "")
}
