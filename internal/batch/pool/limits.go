package pool

import (
	"errors"
	"fmt"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/batch"
)

// A check normally stops itself at its limits, which gives a row with details.
// The functions here are for the checks that do not stop in time.

// overshoot is allowed beyond a quarter of the limit, since a check takes a
// moment to stop however small its limit is.
const overshoot = 32 << 20

// starved reports whether a check that timed out had the processor for less than
// half of its time, having waited for a busy machine or a locked store. Its row
// then says little about the scheme. Waits of under a second are everyday noise.
func starved(timeout, used time.Duration) bool {
	return timeout-used > max(timeout/2, time.Second)
}

func (d *dispatcher) enforceTimeouts() {
	for _, p := range d.processes {
		if !p.up || len(p.tasks) == 0 || p.stopped != notStopped {
			continue
		}
		// With a store, a check that is out of time still has its facts to save.
		allowance := grace
		if d.Store != "" {
			allowance = time.Minute
		}
		if limit := p.tasks[0].job.Settings.Timeout; limit > 0 && time.Since(p.since)-allowance > limit {
			p.stop(overTime)
		}
	}
}

// enforceMemory acts on a new figure from the process.
func (d *dispatcher) enforceMemory(reporter *process) {
	if reporter.stopped != notStopped {
		return
	}
	if limit := reporter.tasks[0].job.Settings.MaxMemory; limit > 0 && reporter.memory-limit > limit/4+overshoot {
		reporter.stop(overMemory)
		return
	}
	largest, total := reporter, int64(0)
	for _, p := range d.processes {
		if p.stopped == notStopped {
			total += p.memory
			if p.memory > largest.memory {
				largest = p
			}
		}
	}
	if d.Budget > 0 && total > d.Budget {
		largest.stop(overBudget)
	}
}

// settle gives a row or another try to the task that an ended process was working on,
// and hands its other tasks out again.
func (d *dispatcher) settle(p *process) error {
	if !p.up {
		if d.failedStarts++; d.failedStarts >= maxFailedStarts*d.Jobs {
			return fmt.Errorf("processes to check schemes do not start: %s", p.causeOfEnd())
		}
	}
	if len(p.tasks) == 0 {
		return nil
	}
	t := p.tasks[0]
	d.again = append(d.again, p.tasks[1:]...)
	unknown := string(check.Unknown)
	var row batch.Row
	switch {
	case !p.up, p.stopped != notStopped && p.culprit != t.job.ID:
		// It never began, or the culprit finished just as it was stopped.
		d.retry(t)
		return nil
	case p.stopped == restart:
		fresh, err := d.addProcess()
		if err == nil {
			fresh.send([]task{t})
		}
		return err
	case p.stopped == overTime:
		row = t.job.Row("", unknown, string(check.Timeout))
		if state := p.cmd.ProcessState; starved(t.job.Settings.Timeout, state.UserTime()+state.SystemTime()) {
			return d.done(t.job, row)
		}
	case p.stopped == overMemory:
		row = t.job.Row("", unknown, string(check.MemoryLimit))
	case p.stopped == overBudget && (t.alone || p.memory > d.Budget):
		row = t.job.Row("", unknown, string(check.MemoryLimit))
		row.Flags = t.job.Settings.WithBudget(d.Budget)
	case p.stopped == overBudget:
		t.alone = true
		d.retry(t)
		return nil
	case !t.crashed:
		// Perhaps the scheme is not to blame. A signal is most often the system
		// running short of memory, so then it gets the machine to itself.
		t.crashed = true
		t.alone = t.alone || !p.cmd.ProcessState.Exited() || p.wasRefusedMemory()
		d.retry(t)
		return nil
	case p.wasRefusedMemory():
		// That limit is not among the flags, so the row must not count as done.
		return d.done(t.job, t.job.Row("", unknown, string(check.MemoryLimit)))
	default:
		return d.done(t.job, t.job.Unfinished(errors.New("the process checking this scheme died twice: "+p.causeOfEnd())))
	}
	row.SHA256, _ = t.job.Digest() // without it, the next run tries again
	return d.done(t.job, row)
}

func (d *dispatcher) retry(t task) {
	if t.alone {
		d.alone = append(d.alone, t)
	} else {
		d.again = append(d.again, t)
	}
}
