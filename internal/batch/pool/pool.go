// Package pool checks schemes in long-lived child processes, so that a scheme
// that crashes, hangs or exhausts memory costs one row and one new process.
//
// One goroutine owns all the state. It sends each child several jobs ahead, as
// a round trip costs about as much as a small scheme, and a child that meets a
// long job gives the others back. A child answers in order and at once, so when
// it dies the cause is the oldest job that it holds.
package pool

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"infsat-dl/internal/batch"
	"infsat-dl/persist"
)

const (
	// maxHeld is the most jobs that a child holds. It gets more when half are done.
	maxHeld = 32
	// grace is the time a check has to end by itself, past its timeout or once
	// it is cancelled.
	grace = 2 * time.Second
	// After maxFailedStarts in a row for each of Jobs, the command is taken not to work at all.
	maxFailedStarts = 5
)

// A Pool is a batch.Runner for this machine.
type Pool struct {
	Command []string // starts a process that calls Child
	Jobs    int      // how many schemes to check at once; at least 1
	// Budget, if positive, limits the bytes of all running checks together. Past
	// it the largest is stopped, and later runs alone.
	Budget int64
	Store  string // a store that the children share, or ""
	// Notice, if set, is given the checks' notices for the user.
	Notice func(message string)
}

// Run implements batch.Runner.
func (p Pool) Run(ctx context.Context, jobs []batch.Job, done func(batch.Job, batch.Row) error) error {
	waiting := make([]task, len(jobs))
	for i, job := range jobs {
		waiting[i].job = job
	}
	return (&dispatcher{Pool: p, done: done, fresh: waiting}).run(ctx, nil)
}

// Serve is Run for jobs that arrive over time, until the channel is closed.
// It takes all that come: the sender decides how many may be outstanding.
func (p Pool) Serve(ctx context.Context, jobs <-chan batch.Job, done func(batch.Job, batch.Row) error) error {
	return (&dispatcher{Pool: p, done: done}).run(ctx, jobs)
}

// checkStore finds once what would otherwise be an error in every row.
func (p Pool) checkStore(ctx context.Context) error {
	if p.Store == "" {
		return nil
	}
	store, err := persist.Open(ctx, p.Store, persist.Options{Create: true})
	if errors.Is(err, persist.ErrLocked) {
		return nil // the children wait their turn
	} else if err != nil {
		return err
	}
	return store.Close()
}

type dispatcher struct {
	Pool
	done   func(batch.Job, batch.Row) error
	events chan event

	processes    []*process
	again        []task // came back from a process; these go first
	fresh        []task
	alone        []task // go before all, one at a time, once every process is idle
	failedStarts int
}

func (d *dispatcher) run(ctx context.Context, incoming <-chan batch.Job) error {
	if err := d.checkStore(ctx); err != nil {
		return err
	}
	d.events = make(chan event, maxHeld)
	defer d.shutDown()
	ticker := time.NewTicker(10 * reportEvery)
	defer ticker.Stop()
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := d.dispatch(); err != nil {
			return err
		}
		if incoming == nil && d.busy() == 0 {
			return nil
		}
		select {
		case <-ctx.Done():
		case job, open := <-incoming:
			if open {
				d.fresh = append(d.fresh, task{job: job})
			} else {
				incoming = nil
			}
		case e := <-d.events:
			if err := d.handle(e); err != nil {
				return err
			}
		case <-ticker.C:
			d.enforceTimeouts()
		}
	}
}

// busy counts the processes that hold jobs or are about to end.
func (d *dispatcher) busy() int {
	n := 0
	for _, p := range d.processes {
		if len(p.tasks) > 0 || p.stopped != notStopped {
			n++
		}
	}
	return n
}

// dispatch hands out waiting tasks. If any still wait, some process is busy.
func (d *dispatcher) dispatch() error {
	if slices.ContainsFunc(d.processes, func(p *process) bool { return len(p.tasks) > 0 && p.tasks[0].alone }) {
		return nil
	}
	if len(d.alone) > 0 && d.busy() > 0 {
		return nil
	}
	for len(d.alone)+len(d.again)+len(d.fresh) > 0 {
		p, err := d.leastLoaded()
		if p == nil {
			return err
		}
		if len(d.alone) > 0 {
			p.send(d.alone[:1])
			d.alone = slices.Delete(d.alone, 0, 1)
			return nil
		}
		from := &d.again
		if len(d.again) == 0 {
			from = &d.fresh
		}
		// Near the end, leave the other processes their share.
		n := min(maxHeld-len(p.tasks), max(1, len(*from)/d.Jobs))
		p.send((*from)[:n])
		clear((*from)[:n])
		*from = (*from)[n:]
	}
	return nil
}

// leastLoaded picks or starts the process for the next tasks; nil if all are full.
func (d *dispatcher) leastLoaded() (*process, error) {
	var best *process
	for _, p := range d.processes {
		hasRoom := p.stopped == notStopped && p.memory == 0 && len(p.tasks) <= maxHeld/2
		if hasRoom && (best == nil || len(p.tasks) < len(best.tasks)) {
			best = p
		}
	}
	if len(d.processes) >= d.Jobs || best != nil && len(best.tasks) == 0 {
		return best, nil
	}
	return d.addProcess()
}

func (d *dispatcher) addProcess() (*process, error) {
	cores := max(1, runtime.GOMAXPROCS(0)/d.Jobs)
	// A second thread lets a child read and report while it checks.
	p, err := start(d.Command, max(2, cores), greeting{Store: []byte(d.Store), Budget: d.Budget, Cores: cores}, d.events)
	if err != nil {
		return nil, fmt.Errorf("starting a process to check schemes: %w", err)
	}
	d.processes = append(d.processes, p)
	return p, nil
}

func (d *dispatcher) handle(e event) error {
	p := e.from
	switch {
	case e.ended:
		d.forget(p)
		return d.settle(p)
	case !p.up:
		p.up, p.since, d.failedStarts = true, time.Now(), 0
	case e.Notice != "":
		if d.Notice != nil {
			d.Notice(e.Notice)
		}
	case e.Restart:
		p.stop(restart)
	case e.Row != nil:
		job := p.tasks[0].job
		p.tasks[0] = task{}
		p.tasks, p.since, p.memory = p.tasks[1:], time.Now(), 0
		return d.done(job, *e.Row)
	default:
		p.tasks = slices.DeleteFunc(p.tasks, func(t task) bool {
			returned := slices.Contains(e.Returned, t.job.ID)
			if returned {
				d.again = append(d.again, t)
			}
			return returned
		})
		p.memory = e.Memory
		d.enforceMemory(p)
	}
	return nil
}

func (d *dispatcher) forget(p *process) {
	close(p.outbox)
	d.processes = slices.DeleteFunc(d.processes, func(q *process) bool { return q == p })
}

// shutDown ends the children's input, and waits for them to go.
func (d *dispatcher) shutDown() {
	for _, p := range d.processes {
		close(p.outbox)
	}
	deadline := time.After(grace)
	for left := len(d.processes); left > 0; {
		select {
		case e := <-d.events:
			if e.ended {
				left--
			}
		case <-deadline:
			for _, p := range d.processes {
				p.kill()
			}
		}
	}
}
