package batch

import (
	"context"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
)

var csvHeader = csvLines(len(columns)).header()

var outputs = []string{"out.jsonl", "out.csv"}

// echo answers each job with its file's text as the reason, and notes what it was asked.
type echo struct {
	asked  []string
	before func(Job)
}

func (e *echo) Run(ctx context.Context, jobs []Job, done func(Job, Row) error) error {
	for _, job := range jobs {
		if e.before != nil {
			e.before(job)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		e.asked = append(e.asked, job.Path)
		text, err := os.ReadFile(job.Path)
		row := job.Row(Digest(text), "bounded", string(text))
		row.Result = &check.Result{Max: "3", Rules: 2}
		if err != nil {
			row = job.Unfinished(err)
		}
		if err := done(job, row); err != nil {
			return err
		}
	}
	return nil
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// workspace moves to a new folder with these files, each holding "safe".
func workspace(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, file := range files {
		write(t, file, "safe")
	}
}

// expectChecked runs b and fails unless it checks just the given files.
func expectChecked(t *testing.T, b Batch, want ...string) Summary {
	t.Helper()
	runner := &echo{}
	b.Runner = runner
	summary, err := b.Run(t.Context())
	if err != nil || summary.Left() != 0 || !slices.Equal(runner.asked, want) {
		t.Fatalf("%s: checked %q, want %q; %d left, error %v", b.Output, runner.asked, want, summary.Left(), err)
	}
	return summary
}

func expectRows(t *testing.T, output string, want int) {
	t.Helper()
	text := read(t, output)
	if strings.HasSuffix(output, ".csv") {
		_, text, _ = strings.Cut(text, "\n")
	}
	if got := strings.Count(text, "\n"); got != want {
		t.Fatalf("%s has %d rows, want %d:\n%s", output, got, want, text)
	}
}

func TestFindsEachSchemeOnce(t *testing.T) {
	workspace(t, "d/a.inf", "d/sub/b.HRS", "d/c.hors", "d/notes.txt", "d/.git/x.inf", "d/._a.inf", "named.txt")
	abs, _ := filepath.Abs("d/a.inf")
	b := Batch{Paths: []string{"./d/", abs, "d/sub", "named.txt", "missing.inf"}, Output: "out.jsonl"}
	s := expectChecked(t, b, "d/a.inf", "d/c.hors", "d/sub/b.HRS", "named.txt", "missing.inf")
	if s.Total != 5 || s.Bounded != 4 || s.Errors != 1 {
		t.Errorf("summary %+v", s)
	}
	expectChecked(t, b, "missing.inf")
	expectRows(t, b.Output, 5)

	// The mistyped path's row goes; the results for other files stay.
	b.Paths = []string{abs}
	if s := expectChecked(t, b); s.Others != 3 {
		t.Errorf("summary %+v", s)
	}
	expectRows(t, b.Output, 4)
}

func TestChangesAreRedone(t *testing.T) {
	for _, output := range outputs {
		workspace(t, "a.inf", "b.inf")
		b := Batch{Paths: []string{"."}, Output: output}
		expectChecked(t, b, "a.inf", "b.inf")
		expectChecked(t, b)
		write(t, "a.inf", "SAFE")
		expectChecked(t, b, "a.inf")
		expectRows(t, output, 2)
		if !strings.Contains(read(t, output), "SAFE") {
			t.Error("the old row was kept in place of the new")
		}
		for _, flag := range []string{"each=a,b", "each=b,a", "tree=a,b", "full", "within=a timeout=1s", "within=\x1b", "count=a,b"} {
			b.Settings.Flags = []string{flag}
			expectChecked(t, b, "a.inf", "b.inf")
			expectChecked(t, b)
			expectRows(t, output, 2)
		}
		b.Settings.Flags = []string{"count=b,a"}
		expectChecked(t, b)
	}
}

func TestRowCutShortByBudgetLastsAsLongAsTheBudget(t *testing.T) {
	workspace(t, "a.inf")
	row := Job{Name: "a.inf"}.Row(Digest([]byte("safe")), "unknown", "memory-limit")
	row.Flags = Settings{}.WithBudget(100)
	line, _ := jsonLines{}.encode(row)
	write(t, "out.jsonl", string(line))
	expectChecked(t, Batch{Paths: []string{"."}, Output: "out.jsonl", Budget: 100})
	expectChecked(t, Batch{Paths: []string{"."}, Output: "out.jsonl", Budget: 200}, "a.inf")
}

func TestResumesFromAFileCutAnywhere(t *testing.T) {
	files := []string{"a.inf", "b.inf"}
	for _, output := range outputs {
		workspace(t, files...)
		write(t, "b.inf", "two\nlines, \"quoted\"")
		b := Batch{Paths: []string{"."}, Output: output}
		expectChecked(t, b, files...)
		whole := read(t, output)
		for cut := range len(whole) {
			// Each run syncs the file, so away from the ends of lines a sample will do.
			if cut%13 > 0 && !strings.Contains(whole[max(cut-2, 0):cut+1], "\n") {
				continue
			}
			write(t, output, whole[:cut])
			intact := strings.Count(strings.TrimPrefix(whole[:cut], csvHeader), "\n")
			expectChecked(t, b, files[intact:]...)
			if got := read(t, output); got != whole {
				t.Fatalf("cut at %d: got\n%s", cut, got)
			}
		}
	}
}

func TestKillLeavesReplacedRowsForTheNextRun(t *testing.T) {
	workspace(t, "a.inf", "b.inf")
	b := Batch{Paths: []string{"."}, Output: "out.jsonl"}
	expectChecked(t, b, "a.inf", "b.inf")

	// The file as it stands between two jobs is what a kill would leave.
	var atKill string
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	b.Settings.Flags = []string{"full"}
	b.Runner = &echo{before: func(job Job) {
		if job.Path == "b.inf" {
			atKill = read(t, b.Output)
			cancel()
		}
	}}
	if s, err := b.Run(ctx); err != nil || s.Left() != 1 || !strings.Contains(s.String(), "1 file left") ||
		!strings.HasPrefix(s.String(), "1 of 2 files") || s.Replaced != 1 {
		t.Fatalf("interrupted: %v, %v", s, err)
	}
	expectRows(t, b.Output, 2)

	write(t, b.Output, atKill)
	expectRows(t, b.Output, 3)
	expectChecked(t, b, "b.inf")
	expectRows(t, b.Output, 2)
}

func TestLeavesOtherFilesAlone(t *testing.T) {
	workspace(t, "a.inf")
	const row = `{"batch_format":1,"file":"a.inf"}` + "\n"
	for _, c := range []struct{ output, text, message string }{
		{"x.jsonl", `{"file":"a.inf","verdict":"bounded"}` + "\n", "does not hold batch results"},
		{"x.jsonl", "my notes", "does not hold batch results"},
		{"x.jsonl", "\x00\x00", "does not hold batch results"},
		{"x.jsonl", row + "my notes\n" + row + `{"batch`, "x.jsonl:2: not a row"},
		{"x.jsonl", `{"batch_format":2,"file":["a.inf"]}` + "\n", "format 2"},
		{"x.csv", "name,age\nx,1\n", "does not hold batch results"},
		{"x.csv", "file,size", "does not hold batch results"},
		{"x.csv", "file,more,batch_format\n", "newer"},
		{"x.csv", csvHeader + "a.inf,2\n", "format 2"},
		{"x.txt", "", ".jsonl or .csv"},
	} {
		write(t, c.output, c.text)
		_, err := Batch{Paths: []string{"."}, Output: c.output, Runner: &echo{}}.Run(t.Context())
		if err == nil || !strings.Contains(err.Error(), c.message) || read(t, c.output) != c.text {
			t.Errorf("%q: error %v, and the file is now %q", c.text, err, read(t, c.output))
		}
	}
}

func TestOneBatchAtATimeWritesAFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the results are not locked on Windows")
	}
	workspace(t, "a.inf")
	b := Batch{Paths: []string{"."}, Output: "out.csv", Runner: &echo{}}
	first := b
	var second error
	first.Runner = &echo{before: func(Job) { _, second = b.Run(t.Context()) }}
	if _, err := first.Run(t.Context()); err != nil || second == nil || !strings.Contains(second.Error(), "another batch") {
		t.Errorf("first: %v; second: %v", err, second)
	}
}

func TestOddNamesStayTextAndResume(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("other systems refuse some of these names")
	}
	names := []string{"=1+1.inf", "+a.inf", "-a.inf", "@a.inf", " =a.inf", "\t=a.inf", "a;=b.inf", "1e5", "007", "TRUE",
		"two\nlines.inf", `"quoted".inf`, `"a"`, "a", "latin\xe9.inf", "latin\xe8.inf", "'a.inf", "λ,μ.inf", "\x1b[2J.inf"}
	workspace(t, names...)
	write(t, "a", "=1+1")
	for _, output := range outputs {
		b := Batch{Paths: names, Output: output}
		expectChecked(t, b, names...)
		expectChecked(t, b)
		expectRows(t, output, len(names))
	}
	text := read(t, "out.csv")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || strings.ContainsAny(text, "\t\x1b") || !strings.Contains(text, `"a;=b.inf"`) {
		t.Fatalf("%v in\n%s", err, text)
	}
	for i, row := range rows[1:] {
		for _, cell := range row {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
				t.Errorf("%q would be a formula", cell)
			}
		}
		if _, err := os.Stat(pathOf(row[0])); err != nil || row[0] == names[i] && !strings.HasSuffix(row[0], ".inf") {
			t.Errorf("%q became %q: %v", names[i], row[0], err)
		}
	}
}

// The files in testdata/format1 were written by the first release. Never change them.
func TestResumesFromFormat1(t *testing.T) {
	useFixture(t, "format1")
	write(t, "new.inf", "safe")
	settings := Settings{Flags: []string{"full", "count=a"}, Timeout: time.Minute, MaxMemory: 1 << 30}
	for _, output := range []string{"results.jsonl", "results.csv"} {
		old := read(t, output)
		s := expectChecked(t, Batch{Paths: []string{"."}, Output: output, Settings: settings}, "new.inf")
		if s.Skipped != 3 || s.Unbounded != 1 || s.Bounded != 2 || s.Errors != 1 || !strings.HasPrefix(read(t, output), old) {
			t.Errorf("%s: summary %+v", output, s)
		}
		expectRows(t, output, 4)
	}
}
