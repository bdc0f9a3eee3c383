package pool

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/base/heap"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/batch"
)

// reportEvery is how often a long job reports. It bounds how far a job overshoots
// its memory, and how long another waits behind it while a core is idle.
const reportEvery = 10 * time.Millisecond

// A Checker is how a child checks schemes.
type Checker struct {
	// Options reads a job's flags. It fails on one that it does not know.
	Options func(batch.Settings) (check.Options, error)
	// Check is check.Source, or a test's stand-in.
	Check func(ctx context.Context, name string, text []byte, options check.Options) (*check.Result, error)
}

type child struct {
	greeting
	Checker
	jobs chan batch.Job
	used bool // it has run a job

	mu      sync.Mutex // guards the rest
	out     *json.Encoder
	started time.Time // of the current job; zero between jobs
}

// Child is the whole life of a pool's process: it checks the jobs that come on
// standard input. The caller must exit when it returns, since a check may still
// be running.
func Child(checker Checker) error {
	// Ctrl-C reaches the whole process group. The parent decides what it means.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	in := bufio.NewReader(os.Stdin)
	c := &child{Checker: checker, jobs: make(chan batch.Job, maxHeld), out: json.NewEncoder(os.Stdout)}
	if err := readLine(in, &c.greeting); err != nil {
		return fmt.Errorf("only batch and worker can start this command: %w", err)
	}
	if c.Budget > 0 { // near it, collect garbage more often before being stopped
		defer heap.KeepUnder(c.Budget - c.Budget/8)()
	}
	c.send(report{})

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		for job := range c.jobs {
			if ctx.Err() == nil && !c.run(ctx, job) {
				cancel()
			}
		}
	}()
	go c.watch(ctx)
	for {
		job, err := readJob(in)
		if err != nil {
			break // the parent has finished, or died
		}
		c.jobs <- job
	}
	cancel()
	close(c.jobs)
	select {
	case <-finished:
	case <-time.After(grace):
	}
	return nil
}

// send ignores errors: without a parent, standard input ends too.
func (c *child) send(r report) { _ = c.out.Encode(r) }

// run reports whether the process may go on to another job.
func (c *child) run(ctx context.Context, job batch.Job) bool {
	start := time.Now()
	c.mu.Lock()
	c.started = start
	c.mu.Unlock()

	// Earlier jobs leave memory behind that the runtime cannot give back.
	maxMemory := job.Settings.MaxMemory
	burdened := c.used && (heap.Ceiling() > 0 || maxMemory > 0 && heap.Resident() > maxMemory/20)
	row := c.answer(ctx, job)
	c.used = true

	c.mu.Lock()
	defer c.mu.Unlock()
	c.started = time.Time{}
	if burdened && ranOutOfMemory(row, job.Settings, time.Since(start)) {
		c.send(report{Restart: true})
		return false
	}
	c.send(report{Row: &row})
	if time.Since(start) > reportEvery && heap.Resident() > keptMemory(maxMemory) {
		debug.FreeOSMemory()
	}
	return true
}

// keptMemory is how much a child may hold on to between jobs.
func keptMemory(maxMemory int64) int64 {
	const usual = 64 << 20
	if maxMemory > 0 {
		return min(maxMemory/4, usual)
	}
	return usual
}

func (c *child) answer(ctx context.Context, job batch.Job) batch.Row {
	options, err := c.Options(job.Settings)
	if err != nil {
		return job.Unfinished(fmt.Errorf("the infsat-dl that took this job cannot use its flags, so upgrade it: %w", err))
	}
	options.Store, options.ShareStore = string(c.Store), len(c.Store) > 0
	options.Jobs = c.Cores
	options.Notice = func(message string) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.send(report{Notice: message})
	}
	text, err := read(job)
	if errors.Is(err, limit.ErrMemory) {
		return job.Row("", string(check.Unknown), string(check.MemoryLimit))
	} else if err != nil {
		return job.Unfinished(err)
	}
	digest := batch.Digest(text)
	start, usedBefore := time.Now(), processorTime()
	result, err := c.Check(ctx, job.Name, text, options)
	if errors.As(err, new(check.Errors)) {
		return job.Row(digest, batch.Error, err.Error())
	} else if err != nil { // not the input's fault: the store's, say
		return job.Unfinished(err)
	}
	row := job.Row(digest, string(result.Verdict), string(result.Reason))
	row.Result = result
	if took := time.Since(start); ranOutOfMemory(row, job.Settings, took) {
		// A ulimit is not among the row's flags, so if one may be the cause, the row
		// loses its digest and the next run tries again.
		if ceiling := heap.Ceiling(); ceiling > 0 && (job.Settings.MaxMemory == 0 || ceiling < 2*job.Settings.MaxMemory) {
			row.SHA256 = ""
		}
	} else if row.CutShort() && took >= job.Settings.Timeout && starved(job.Settings.Timeout, processorTime()-usedBefore) {
		row.SHA256 = ""
	}
	return row
}

// ranOutOfMemory reports whether it was memory that cut a check short.
func ranOutOfMemory(row batch.Row, s batch.Settings, took time.Duration) bool {
	if row.Verdict == string(check.Unknown) {
		return row.Reason == string(check.MemoryLimit)
	}
	return row.CutShort() && (s.MaxMemory > 0 || heap.Ceiling() > 0) && (s.Timeout == 0 || took < s.Timeout)
}

func read(job batch.Job) ([]byte, error) {
	if job.Path == "" {
		return job.Text, nil
	}
	file, size, err := job.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return limit.ReadAll(file, size, nil)
}

// watch reports on a long job, and gives back the jobs that wait behind it.
func (c *child) watch(ctx context.Context) {
	ticker := time.NewTicker(reportEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		<-ticker.C
		c.mu.Lock()
		if !c.started.IsZero() && time.Since(c.started) >= reportEvery {
			r := report{Memory: heap.Resident()}
			// Holding mu keeps run from finishing, so nobody else receives.
			for len(c.jobs) > 0 {
				r.Returned = append(r.Returned, (<-c.jobs).ID)
			}
			c.send(r)
		}
		c.mu.Unlock()
	}
}
