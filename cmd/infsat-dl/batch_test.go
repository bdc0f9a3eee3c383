package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
)

// chainScheme has about n rules. It is bounded with maximum n, or, with a loop, unbounded.
func chainScheme(n int, loop bool) string {
	var b strings.Builder
	b.WriteString("Grammar.\nS -> F0 a e.\n")
	for i := range n {
		fmt.Fprintf(&b, "F%d f x -> a (F%d f x).\n", i, i+1)
	}
	again := "x"
	if loop {
		again = "(F0 f x)"
	}
	fmt.Fprintf(&b, "F%d f x -> b x %s.\nEnd.\n", n, again)
	return b.String()
}

// A batchFolder has schemes under "in". Its commands run there as real processes.
type batchFolder struct {
	*testing.T
	dir string
}

// newBatchFolder makes files schemes of at least the given size. Every tenth is malformed.
func newBatchFolder(t *testing.T, files, rules int) batchFolder {
	t.Helper()
	f := batchFolder{t, t.TempDir()}
	for i := range files {
		text := chainScheme(rules+i, i%2 == 1)
		if i%10 == 9 {
			text = "Grammar.\nS -> Missing.\nEnd.\n"
		}
		f.write(fmt.Sprintf("in/%d.inf", i), text)
	}
	return f
}

func (f batchFolder) write(name, text string) {
	f.Helper()
	path := filepath.Join(f.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		f.Fatal(err)
	}
}

// A batchProcess is a running batch or worker.
type batchProcess struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (f batchFolder) start(args ...string) *batchProcess {
	f.Helper()
	return f.startCommand(exec.CommandContext(f.Context(), binary(f), args...))
}

func (f batchFolder) startCommand(cmd *exec.Cmd) *batchProcess {
	f.Helper()
	p := &batchProcess{Cmd: cmd}
	p.Dir, p.Stdout, p.Stderr = f.dir, &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { p.wait() })
	return p
}

func (p *batchProcess) wait() outcome {
	_ = p.Wait() // the exit code says it
	return outcome{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

func (p *batchProcess) end(signal os.Signal) outcome {
	_ = p.Process.Signal(signal) // if it has ended already, the exit code shows that
	return p.wait()
}

func (f batchFolder) lines(output string) int {
	text, _ := os.ReadFile(filepath.Join(f.dir, output)) // it may not exist yet
	return bytes.Count(text, []byte("\n"))
}

func (f batchFolder) awaitRows(output string, n int) {
	f.Helper()
	batchtest.Eventually(f, fmt.Sprint(output, " has ", n, " rows"), func() bool { return f.lines(output) >= n })
}

// rows reads a JSONL file, and fails if any file has two rows.
func (f batchFolder) rows(output string) map[string]batch.Row {
	f.Helper()
	text, err := os.ReadFile(filepath.Join(f.dir, output))
	if err != nil {
		f.Fatal(err)
	}
	rows := map[string]batch.Row{}
	for line := range bytes.Lines(text) {
		var row batch.Row
		if err := json.Unmarshal(line, &row); err != nil || rows[row.File].File != "" {
			f.Fatalf("a bad or repeated row (%v): %s", err, line)
		}
		rows[row.File] = row
	}
	return rows
}

// expectUndisturbed compares output, timings aside, with a plain local run.
func (f batchFolder) expectUndisturbed(output string, flags ...string) {
	f.Helper()
	f.start(append([]string{"batch", "in", "-o", "undisturbed.jsonl"}, flags...)...).wait()
	untimed := func(row batch.Row) string {
		if row.Result != nil {
			row.Stats.Seconds = 0
		}
		text, _ := json.Marshal(row)
		return string(text)
	}
	same := func(a, b batch.Row) bool {
		if untimed(a) != untimed(b) {
			f.Errorf("got  %s\nwant %s", untimed(a), untimed(b))
		}
		return untimed(a) == untimed(b)
	}
	if got, want := f.rows(output), f.rows("undisturbed.jsonl"); !maps.EqualFunc(got, want, same) {
		f.Errorf("the %d rows differ from the %d of an undisturbed run", len(got), len(want))
	}
}

// disturb runs a scenario that must catch a batch in mid-run. If the batch was
// too quick for it, it tries again with larger schemes.
func disturb(t *testing.T, scenario func(f batchFolder, files int) (inTime bool)) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send Ctrl-C to one process")
	}
	const files = 120
	for rules := 1000; rules < 100_000; rules *= 4 {
		if scenario(newBatchFolder(t, files, rules), files) {
			return
		}
	}
	t.Fatal("the batch always ended before it was disturbed")
}

func TestBatchRowsAndExitCodes(t *testing.T) {
	f := newBatchFolder(t, 10, 3)
	f.write("list", "in/0.inf\nin/1.inf\n")
	f.start("batch", "--files-from", "list", "--full", "-o", "out.jsonl").wait().
		expect(t, exitOK, "1 unbounded, 1 bounded, 0 unknown, 0 errors", "checking 2 of 2 files")
	f.start("batch", "in", "--full", "-o", "out.jsonl").wait().
		expect(t, exitBadInput, "4 unbounded, 5 bounded, 0 unknown, 1 error (2 already done)", "in/9.inf:2:6")
	for i := range 9 {
		row := f.rows("out.jsonl")[filepath.Join("in", fmt.Sprint(i, ".inf"))]
		if i%2 == 1 && row.Verdict != "unbounded" || i%2 == 0 && (row.Verdict != "bounded" || row.Max != fmt.Sprint(3+i)) {
			t.Errorf("scheme %d: %+v", i, row)
		}
	}
}

func TestBatchLimits(t *testing.T) {
	f := newBatchFolder(t, 1, 100_000)
	for _, c := range []struct{ flag, value, reason string }{
		{"--timeout", "1ms", "timeout"}, {"--max-memory", "24MiB", "memory-limit"}, {"--memory-budget", "24MiB", "memory-limit"},
	} {
		f.start("batch", "in", "--full", "-o", "out.jsonl", c.flag, c.value).wait().expect(t, exitOK, "1 unknown, 0 errors\n", "")
		if row := f.rows("out.jsonl")[filepath.Join("in", "0.inf")]; row.Reason != c.reason {
			t.Errorf("%s: %+v", c.flag, row)
		}
	}
}

func TestBatchSurvivesKills(t *testing.T) { disturb(t, killLocalBatch) }

func killLocalBatch(f batchFolder, files int) (inTime bool) {
	t := f.T
	command := []string{"batch", "in", "--full", "-o", "out.jsonl", "--jobs", "2"}
	for _, signal := range []os.Signal{os.Kill, os.Interrupt, os.Kill} {
		before := f.lines("out.jsonl")
		p := f.start(command...)
		f.awaitRows("out.jsonl", min(before+5, files))
		if o := p.end(signal); f.lines("out.jsonl") == files {
			return false
		} else if signal == os.Interrupt {
			o.expect(t, exitUndecided, "Run the same command to go on", "")
		}
	}
	done := f.lines("out.jsonl")
	f.start(command...).wait().expect(t, exitBadInput, fmt.Sprintf("(%d already done)", done), "")
	f.expectUndisturbed("out.jsonl", "--full")
	return true
}

func TestBatchFamilySharesAStore(t *testing.T) {
	f := batchFolder{t, t.TempDir()}
	for i := range 6 {
		// The members differ only in a branch beside the chain.
		start := "S -> b Own (F0 a e).\nOwn -> " + strings.Repeat("a (", 301+i) + "e" + strings.Repeat(")", 301+i) + "."
		f.write(fmt.Sprintf("in/%d.inf", i), strings.Replace(chainScheme(300, false), "S -> F0 a e.", start, 1))
	}
	f.start("batch", "in", "--full", "--jobs", "2", "--db", "facts", "-o", "out.jsonl").wait().expect(t, exitOK, "6 bounded", "")
	reusing := 0
	for i := range 6 {
		row := f.rows("out.jsonl")[filepath.Join("in", fmt.Sprint(i, ".inf"))]
		if row.Result == nil || row.Max != fmt.Sprint(301+i) {
			t.Fatalf("scheme %d: %+v", i, row)
		}
		if row.Stats.Reused > row.Stats.Derived {
			reusing++
		}
	}
	if reusing < 4 { // each of the two processes may start cold
		t.Errorf("only %d members reused most of their facts", reusing)
	}
}

func TestBatchUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, message := range map[string]string{
		"batch .":                                "missing --output",
		"batch -o x.csv":                         "missing PATH",
		"batch - -o x.csv":                       "--files-from -",
		"batch . -o x.csv":                       "no schemes",
		"batch . -o x.csv --questions t.tsv":     "the table names the files",
		"batch -o x.csv --questions=":            "needs a table",
		"batch . -o x.csv --html x.csv":          "must end in .html",
		"batch . -o x.csv --html none/x.html":    "writing none/x.html",
		"batch . -o x.csv --jobs 0":              "at least 1",
		"batch . -o x.csv --nats=":               "no default",
		"batch . -o x.csv --nats= --db d":        "to each worker",
		"batch . -o x.csv --nats-ca ca.pem":      "needs --nats",
		"worker":                                 "no default",
		"worker --nats nats:// --nats-key k.pem": "need each other",
	} {
		invoke(t, "", strings.Fields(args)...).expect(t, exitBadInput, "", message)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
