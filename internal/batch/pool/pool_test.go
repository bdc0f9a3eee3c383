package pool_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
	"infsat-dl/internal/batch/pool"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

// The test binary is its own child.
var command = []string{os.Args[0], "child"}

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "child" {
		_ = pool.Child(pool.Checker{Options: batchtest.Options, Check: batchtest.Obey})
		return
	}
	m.Run()
}

func ExamplePool_Run() {
	jobs := []batch.Job{{ID: 1, Name: "crash", Text: []byte("panic")}, {ID: 2, Name: "fine"}}
	rows := map[string]batch.Row{}
	err := pool.Pool{Command: command, Jobs: 1}.Run(context.Background(), jobs, func(_ batch.Job, row batch.Row) error {
		rows[row.File] = row
		return nil
	})
	fmt.Println(rows["crash"].Reason)
	fmt.Println(rows["fine"].Verdict, err)
	// Output:
	// the process checking this scheme died twice: panic: told to panic
	// bounded <nil>
}

func jobsFor(settings batch.Settings, texts ...string) []batch.Job {
	var jobs []batch.Job
	for i, text := range texts {
		jobs = append(jobs, batch.Job{ID: i, Name: fmt.Sprint("job", i), Text: []byte(text), Settings: settings})
	}
	return jobs
}

// run returns the rows by job, having checked that each job got one of its own.
func run(t *testing.T, p pool.Pool, jobs []batch.Job) []batch.Row {
	t.Helper()
	p.Command = command
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	rows := make([]batch.Row, len(jobs))
	err := p.Run(ctx, jobs, func(job batch.Job, row batch.Row) error {
		if rows[job.ID].File != "" {
			t.Errorf("a second row for %s", job.Name)
		}
		rows[job.ID] = row
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, job := range jobs {
		if digest, _ := job.Digest(); rows[i].File != job.Name || rows[i].SHA256 != digest && rows[i].SHA256 != "" {
			t.Fatalf("%s got the row %+v", job.Name, rows[i])
		}
	}
	return rows
}

func expect(t *testing.T, row batch.Row, verdict, inReason string) {
	t.Helper()
	if row.Verdict != verdict || !strings.Contains(row.Reason, inReason) {
		t.Errorf("%s: got %s (%s), want %s (%s)", row.File, row.Verdict, row.Reason, verdict, inReason)
	}
}

func TestTroubleCostsOnlyItsOwnRow(t *testing.T) {
	t.Parallel()
	for _, processes := range []int{1, 3} {
		texts := make([]string, 600)
		for i := range texts {
			texts[i] = fmt.Sprint(i)
		}
		texts[0], texts[40], texts[41], texts[300], texts[599] = "panic", "kill", "panic", "fail", "kill"
		texts[100] = "once " + filepath.Join(t.TempDir(), "mark") + "\nkill"
		texts[200], texts[201] = "sleep 50ms", "sleep 50ms"
		for i, row := range run(t, pool.Pool{Jobs: processes}, jobsFor(batch.Settings{}, texts...)) {
			switch texts[i] {
			case "panic", "fail":
				expect(t, row, batch.Error, "told to "+texts[i])
			case "kill":
				expect(t, row, batch.Error, "died twice")
			default:
				expect(t, row, "bounded", "safe")
			}
			if died := texts[i] == "panic" || texts[i] == "kill"; died != (row.SHA256 == "") {
				t.Errorf("%q: only the row of a dead process should lack a digest: %+v", texts[i], row)
			}
		}
	}
}

func TestNoJobWaitsBehindALongOne(t *testing.T) {
	t.Parallel()
	// The first job ends only when the second, sent to the same process, has run.
	mark := filepath.Join(t.TempDir(), "mark")
	texts := append([]string{"await " + mark, "log " + mark}, make([]string, 100)...)
	run(t, pool.Pool{Jobs: 2}, jobsFor(batch.Settings{}, texts...))
	if n := batchtest.Logged(mark); n != 1 {
		t.Errorf("the job ran %d times", n)
	}
}

func TestLimitsHoldWhenTheCheckIgnoresThem(t *testing.T) {
	t.Parallel()
	jobs := jobsFor(batch.Settings{MaxMemory: 100 << 20}, "sleep 1h", "", "hold 200\nsleep 1h", "hold 20\nsleep 50ms")
	jobs[0].Settings.Timeout = time.Millisecond
	rows := run(t, pool.Pool{Jobs: 1}, jobs)
	expect(t, rows[0], "unknown", "timeout")
	expect(t, rows[1], "bounded", "safe")
	expect(t, rows[2], "unknown", "memory-limit")
	expect(t, rows[3], "bounded", "safe")
}

func TestJobsThatOverrunTheBudgetTogetherRunAlone(t *testing.T) {
	t.Parallel()
	// Each takes its memory once the other has begun, and holds it long enough to be seen.
	a, b := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
	const orders = "log %s\nawait %s\nhold 150\nsleep 3s"
	rows := run(t, pool.Pool{Jobs: 2, Budget: 250 << 20},
		jobsFor(batch.Settings{}, fmt.Sprintf(orders, a, b), fmt.Sprintf(orders, b, a)))
	expect(t, rows[0], "bounded", "safe")
	expect(t, rows[1], "bounded", "safe")
	if n := batchtest.Logged(a) + batchtest.Logged(b); n != 3 {
		t.Errorf("%d starts, want 3", n)
	}
}

func TestJobOverTheWholeBudget(t *testing.T) {
	t.Parallel()
	rows := run(t, pool.Pool{Jobs: 2, Budget: 100 << 20}, jobsFor(batch.Settings{}, "hold 200\nsleep 1h", "sleep 50ms"))
	expect(t, rows[0], "unknown", "memory-limit")
	expect(t, rows[1], "bounded", "safe")
	if want := "memory-budget=104857600"; rows[0].Flags != want {
		t.Errorf("flags %q, want %q", rows[0].Flags, want)
	}
}

func TestEarlierJobsMemoryIsNotHeldAgainstAScheme(t *testing.T) {
	t.Parallel()
	rows := run(t, pool.Pool{Jobs: 1}, jobsFor(batch.Settings{MaxMemory: 100 << 20}, "leak", "fit", "limit memory-limit", "fit"))
	expect(t, rows[1], "bounded", "safe")
	expect(t, rows[2], "unknown", "memory-limit")
	expect(t, rows[3], "bounded", "safe")
	if rows[2].SHA256 == "" {
		t.Error("a scheme that needs the memory itself must get a lasting row")
	}
}

func TestTimeoutSpentWaitingIsNotDone(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("a process's own processor time is not measured on Windows")
	}
	// None of these computes, so only the shortest timeout is fairly used up.
	jobs := jobsFor(batch.Settings{Timeout: 1500 * time.Millisecond}, "sleep 1500ms\nlimit timeout", "sleep 1h", "sleep 1ms\nlimit timeout")
	jobs[2].Settings.Timeout = time.Millisecond
	for i, row := range run(t, pool.Pool{Jobs: 1}, jobs) {
		if expect(t, row, "unknown", "timeout"); (row.SHA256 != "") != (i == 2) {
			t.Errorf("job %d: %+v", i, row)
		}
	}
}

func TestQuickUnknownIsDone(t *testing.T) {
	t.Parallel()
	if row := run(t, pool.Pool{Jobs: 1}, jobsFor(batch.Settings{Timeout: time.Hour}, "limit unsafe"))[0]; row.SHA256 == "" {
		t.Errorf("the row would not last: %+v", row)
	}
}

func TestNoticesReachTheUser(t *testing.T) {
	t.Parallel()
	var notices string
	rows := run(t, pool.Pool{Jobs: 1, Notice: func(message string) { notices += message }}, jobsFor(batch.Settings{}, "notice mended"))
	if expect(t, rows[0], "bounded", "safe"); notices != "mended" {
		t.Errorf("got %q", notices)
	}
}

func TestUnknownFlagIsNotIgnored(t *testing.T) {
	t.Parallel()
	row := run(t, pool.Pool{Jobs: 1}, jobsFor(batch.Settings{Flags: []string{"future"}}, ""))[0]
	if expect(t, row, batch.Error, "upgrade"); row.SHA256 != "" {
		t.Errorf("the row would last: %+v", row)
	}
}

func TestUnreadableFilesAreNotDone(t *testing.T) {
	t.Parallel()
	huge := filepath.Join(t.TempDir(), "huge")
	if err := errors.Join(os.WriteFile(huge, nil, 0o644), os.Truncate(huge, scheme.MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	rows := run(t, pool.Pool{Jobs: 1}, []batch.Job{
		{ID: 0, Name: "missing", Path: filepath.Join(t.TempDir(), "missing")}, {ID: 1, Name: "device", Path: os.DevNull},
		{ID: 2, Name: "huge", Path: huge},
	})
	expect(t, rows[0], batch.Error, "missing")
	expect(t, rows[1], batch.Error, "not a regular file")
	expect(t, rows[2], batch.Error, "over the limit of")
	for _, row := range rows {
		if row.SHA256 != "" {
			t.Errorf("the row would last: %+v", row)
		}
	}
}

func TestRunStops(t *testing.T) {
	t.Parallel()
	jobs := jobsFor(batch.Settings{}, "", "sleep 1h")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := pool.Pool{Command: command, Jobs: 1}
	if err := p.Run(ctx, jobs, func(batch.Job, batch.Row) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	full := errors.New("disk full")
	if err := p.Run(t.Context(), jobs, func(batch.Job, batch.Row) error { return full }); !errors.Is(err, full) {
		t.Errorf("rows cannot be written: %v", err)
	}
}

func TestTroubleWithEveryJobIsAnErrorNotRows(t *testing.T) {
	t.Parallel()
	noRow := func(_ batch.Job, row batch.Row) error { return fmt.Errorf("got the row %+v", row) }
	jobs := jobsFor(batch.Settings{}, "")
	err := pool.Pool{Command: []string{os.Args[0], "-no-such-flag"}, Jobs: 1}.Run(t.Context(), jobs, noRow)
	if err == nil || !strings.Contains(err.Error(), "do not start") {
		t.Errorf("broken command: %v", err)
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "thesis.tex"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := (pool.Pool{Command: command, Jobs: 1, Store: folder}).Run(t.Context(), jobs, noRow); !errors.Is(err, persist.ErrNotStore) {
		t.Errorf("not a store: %v", err)
	}
}
