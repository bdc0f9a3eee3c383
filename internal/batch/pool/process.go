package pool

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"infsat-dl/internal/batch"
)

// A task is a job, with what the pool has learnt of it.
type task struct {
	job     batch.Job
	alone   bool // nothing may run beside it
	crashed bool // it has ended one process already
}

// A stop is the reason why the pool killed a process.
type stop int

const (
	notStopped stop = iota
	overTime
	overMemory
	overBudget
	restart // it asked to be replaced
)

// A process is the parent's view of a child.
type process struct {
	cmd    *exec.Cmd
	outbox chan []batch.Job
	stderr firstBytes

	up      bool      // it has sent its first report
	tasks   []task    // sent and not answered; it is working on the first
	since   time.Time // when it started on the first
	memory  int64     // as last reported for the first; 0 if that is not long yet
	stopped stop
	culprit int // the ID of the job for which it was stopped
}

// An event is a report from a process, or its end.
type event struct {
	from *process
	report
	ended bool
}

// start starts a child. Its reports go to events, and then its end.
func start(command []string, threads int, hello greeting, events chan<- event) (*process, error) {
	// Each message holds an unanswered job, so the outbox never blocks.
	p := &process{cmd: exec.Command(command[0], command[1:]...), outbox: make(chan []batch.Job, maxHeld)}
	p.cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads))
	p.cmd.Stderr = &p.stderr
	stdin, err := p.cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		out := bufio.NewWriterSize(stdin, 32<<10)
		writeLine(out, hello)
		for jobs := range p.outbox {
			for _, job := range jobs {
				writeJob(out, job)
			}
			_ = out.Flush()
		}
		_ = stdin.Close()
	}()
	go func() {
		in := json.NewDecoder(stdout)
		for {
			var r report
			if in.Decode(&r) != nil {
				break
			}
			events <- event{from: p, report: r}
		}
		p.kill() // in case it is alive and wrote nonsense
		_ = p.cmd.Wait()
		events <- event{from: p, ended: true}
	}()
	return p, nil
}

func (p *process) send(tasks []task) {
	if len(p.tasks) == 0 {
		p.since = time.Now()
	}
	p.tasks = append(p.tasks, tasks...)
	jobs := make([]batch.Job, len(tasks))
	for i, t := range tasks {
		jobs[i] = t.job
	}
	p.outbox <- jobs
}

func (p *process) kill() { _ = p.cmd.Process.Kill() }

func (p *process) stop(why stop) {
	p.stopped, p.culprit = why, p.tasks[0].job.ID
	p.kill()
}

// causeOfEnd says why a process that has ended did so.
func (p *process) causeOfEnd() string {
	for line := range strings.Lines(string(p.stderr)) {
		if line = strings.TrimSpace(line); line != "" {
			return line
		}
	}
	return p.cmd.ProcessState.String()
}

// wasRefusedMemory recognises the Go runtime's messages, as under `ulimit -v`.
func (p *process) wasRefusedMemory() bool {
	return slices.ContainsFunc([]string{"out of memory", "cannot allocate memory", "pthread_create failed"},
		func(message string) bool { return strings.Contains(p.causeOfEnd(), message) })
}

// firstBytes keeps the beginning of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(data []byte) (int, error) {
	const kept = 1024
	*b = append(*b, data[:min(len(data), kept-len(*b))]...)
	return len(data), nil
}
