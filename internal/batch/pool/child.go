package pool

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/batch"
	"infsat-dl/persist"
)

// pulse is how often a long job reports. It bounds how far a job overshoots
// its memory, and how long another waits behind it while a core is idle.
const pulse = 10 * time.Millisecond

// A Checker is check.Source, or a test's stand-in.
type Checker func(ctx context.Context, name string, text []byte, options check.Options) (*check.Result, error)

type child struct {
	greeting
	check Checker
	jobs  chan batch.Job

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
	c := &child{check: checker, jobs: make(chan batch.Job, depth), out: json.NewEncoder(os.Stdout)}
	if err := readLine(in, &c.greeting); err != nil {
		return fmt.Errorf("only batch and worker can start this command: %w", err)
	}
	c.send(report{})

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		for job := range c.jobs {
			if ctx.Err() == nil {
				c.run(ctx, job)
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

func (c *child) run(ctx context.Context, job batch.Job) {
	start := time.Now()
	c.mu.Lock()
	c.started = start
	c.mu.Unlock()

	row := c.answer(ctx, job)

	c.mu.Lock()
	defer c.mu.Unlock()
	c.started = time.Time{}
	c.send(report{Row: &row})
	// One job's garbage must not count against the next job's limit.
	if time.Since(start) > pulse && memoryInUse() > keptMemory(job.Settings.MaxMemory) {
		debug.FreeOSMemory()
	}
}

// keptMemory is how much a child may hold on to between jobs.
func keptMemory(limit int64) int64 {
	const usual = 64 << 20
	if limit > 0 {
		return min(limit/4, usual)
	}
	return usual
}

func (c *child) answer(ctx context.Context, job batch.Job) batch.Row {
	// Near a limit, collect garbage more often before giving up.
	limit := int64(math.MaxInt64)
	for _, bound := range []int64{job.Settings.MaxMemory, c.Budget - c.Budget/8} {
		if bound > 0 {
			limit = min(limit, bound)
		}
	}
	if debug.SetMemoryLimit(-1) != limit {
		debug.SetMemoryLimit(limit)
	}

	text, err := read(job)
	if err != nil {
		return job.Unfinished(err)
	}
	digest := batch.Digest(text)
	options := job.Settings.Options()
	options.Store, options.ShareStore = string(c.Store), len(c.Store) > 0
	result, err := c.check(ctx, job.Name, text, options)
	switch {
	case errors.As(err, new(*persist.Error)):
		return job.Unfinished(err)
	case err != nil:
		return job.Row(digest, batch.Error, err.Error())
	}
	row := job.Row(digest, string(result.Verdict), string(result.Reason))
	row.Result = result
	return row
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
	text := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = text.ReadFrom(file)
	return text.Bytes(), err
}

// watch reports on a long job, and gives back the jobs that wait behind it.
func (c *child) watch(ctx context.Context) {
	ticker := time.NewTicker(pulse)
	defer ticker.Stop()
	for ctx.Err() == nil {
		<-ticker.C
		c.mu.Lock()
		if !c.started.IsZero() && time.Since(c.started) >= pulse {
			r := report{Memory: memoryInUse()}
			// Holding mu keeps run from finishing, so nobody else receives.
			for len(c.jobs) > 0 {
				r.Returned = append(r.Returned, (<-c.jobs).ID)
			}
			c.send(r)
		}
		c.mu.Unlock()
	}
}
