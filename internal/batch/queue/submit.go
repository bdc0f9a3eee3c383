package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
)

const (
	// quiet is how long the submitter goes without a row before it looks for lost jobs.
	quiet = 10 * time.Second
	// maxSends is how often a job is queued and lost before it gets an error row.
	maxSends = 5
)

// A Submitter is a batch.Runner that has workers check the schemes.
type Submitter struct {
	Conn *Conn
	// Output is the results file. With the machine's name it identifies the
	// batch, so that a new run finds the jobs and rows of the last.
	Output string
}

// A submission is one run of a Submitter.
type submission struct {
	*Conn
	batch string
	done  func(batch.Job, batch.Row) error

	mu      sync.Mutex          // guards pending, and calls of done
	pending map[string]*request // by job name

	rowsCreated time.Time // tells the stream of rows from a later one of its name
	rowsRead    uint64    // the last sequence number read from it

	saidIdle  bool
	stalledAt position // where the workers' consumer last withheld jobs
	renewals  int      // of that consumer, since the last row

	// full is how the server last refused an upload for want of room, if it ever
	// has. From then on the jobs go in waves, each as large as fits.
	full error
}

// A request is a job that has no row yet.
type request struct {
	batch.Job
	name, digest string
	size         int64
	sends        int
	runningUntil time.Time // by its worker's last notice
}

// Run implements batch.Runner. If ctx ends, the jobs stay queued and the workers go on.
func (s Submitter) Run(ctx context.Context, jobs []batch.Job, done func(batch.Job, batch.Row) error) error {
	host, _ := os.Hostname()
	output, err := filepath.Abs(s.Output)
	if err != nil {
		return err
	}
	sub := &submission{Conn: s.Conn, batch: nameFor(host, output), done: done, pending: map[string]*request{}}
	if err := sub.prepare(ctx, jobs); err != nil {
		return err
	}
	err = sub.run(ctx)
	// What a failed batch left would take the room of all others. But if the
	// trouble is on this side, as with a full disk, its rows are worth keeping.
	if ctx.Err() == nil && !errors.As(err, new(finalError)) {
		if err := sub.clear(hiddenDeadline{ctx}); err != nil {
			sub.notef("the batch's data stays on the NATS server until it expires: %v", err)
		}
	}
	if isFull(err) {
		err = fmt.Errorf("the NATS server is full, and no worker is making room: %w", err)
	}
	return sub.scrub(err)
}

func (s *submission) prepare(ctx context.Context, jobs []batch.Job) error {
	known := map[string]request{} // by path, as a table may ask many questions of one file
	for _, job := range jobs {
		if err := ctx.Err(); err != nil {
			return err
		}
		r, ok := known[job.Path]
		if !ok {
			digest, err := job.Digest()
			if err != nil {
				if err := s.done(job, job.Unfinished(err)); err != nil {
					return err
				}
				continue
			}
			r.digest = digest
			if info, err := os.Stat(job.Path); err == nil {
				r.size = info.Size()
			}
			known[job.Path] = r
		}
		r.Job, r.name = job, nameFor(job.Name, r.digest, job.Settings.String())
		for s.pending[r.name] != nil { // two lines of a table can come to the same check
			r.name = nameFor(r.name)
		}
		s.pending[r.name] = &r
	}
	return nil
}

func (s *submission) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	stop, err := s.listen(fail)
	if err != nil {
		return err
	}
	defer func() {
		stop()
		s.mu.Lock()
		defer s.mu.Unlock()
		clear(s.pending) // a row that is on its way in must not be recorded any more
	}()
	for err == nil && s.left() > 0 {
		err = s.retry(ctx, s.round)
	}
	if cause := context.Cause(ctx); errors.As(cause, new(finalError)) {
		return cause
	}
	return err
}

func (s *submission) left() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.pending)
}

// requests are the pending ones, in the batch's order.
func (s *submission) requests() []request {
	s.mu.Lock()
	defer s.mu.Unlock()
	requests := make([]request, 0, len(s.pending))
	for _, r := range s.pending {
		requests = append(requests, *r)
	}
	slices.SortFunc(requests, func(a, b request) int { return a.ID - b.ID })
	return requests
}

// withPending calls use if the job has no row yet.
func (s *submission) withPending(name string, use func(*request)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r, ok := s.pending[name]; ok {
		use(r)
	}
}

func (s *submission) noteSent(name string) { s.withPending(name, func(r *request) { r.sends++ }) }

func (s *submission) noteRunning(name string, until time.Time) {
	s.withPending(name, func(r *request) { r.runningUntil = until })
}

// receive settles a job with a worker's message.
func (s *submission) receive(subject string, message []byte) error {
	var row batch.Row
	if json.Unmarshal(message, &row) != nil || row.Format != batch.Format {
		return finalError{fmt.Errorf("a message on %s is not a row of format %d", subject, batch.Format)}
	}
	return s.settle(addressOf(subject).job, row)
}

// settle passes on the first row for a job, and ignores any other.
func (s *submission) settle(name string, row batch.Row) (err error) {
	s.withPending(name, func(r *request) {
		delete(s.pending, name)
		if !answers(row, r.Settings) {
			row = r.Unfinished(fmt.Errorf("a worker is too old for the flags %s: upgrade infsat-dl on all workers", r.Settings))
		}
		row.File = r.Name
		if err = s.done(r.Job, row); err != nil {
			err = finalError{err}
		}
	})
	return err
}

// round submits what the server lacks, and collects rows until they stop coming.
// A round that got rows has succeeded, whatever ended it.
func (s *submission) round(ctx context.Context) error {
	before := s.left()
	err := s.reconcile(ctx)
	if isFull(err) {
		s.full = err
	}
	switch {
	case errors.As(err, new(finalError)):
		return err
	case s.left() < before || s.left() == 0:
		s.renewals = 0
		return nil
	case isFull(err) && s.workers(ctx).NumAckPending > 0: // what they finish makes room
		return transientError{err}
	}
	return err
}

func (s *submission) reconcile(ctx context.Context) error {
	jobs, err := s.ensureJobs(ctx)
	if err != nil {
		return err
	}
	// The queue is read before the rows: a job that has left it has its row by then.
	queued, err := s.queued(ctx, jobs)
	if err != nil {
		return err
	}
	rows, err := s.openRows(ctx)
	if err != nil {
		return err
	}
	defer rows.stop()
	if err := s.collect(ctx, rows, func() bool { return rows.backlog == 0 }); err != nil {
		return err
	}
	missing, err := s.missing(queued)
	switch {
	case err != nil:
		return err
	case s.full == nil || len(missing) == 0:
		return s.send(ctx, rows, missing, uploads)
	case len(queued) > 0: // the last wave is not over
		return cmp.Or(s.collect(ctx, rows, func() bool { return time.Since(rows.latest) > pause }), s.full)
	}
	if err := s.makeRoom(ctx, rows); err != nil {
		return err
	}
	// A scheme that can never fit must not hold up those that can.
	slices.SortStableFunc(missing, func(a, b request) int { return cmp.Compare(a.size, b.size) })
	return s.send(ctx, rows, missing, 1)
}

// missing lists the jobs to send, and gives up on those that were lost too often.
func (s *submission) missing(queued map[string]bool) (missing []request, err error) {
	for _, r := range s.requests() {
		switch {
		case queued[r.name] || time.Now().Before(r.runningUntil):
		case r.sends < maxSends:
			missing = append(missing, r)
		default:
			lost := fmt.Errorf("%s was queued %d times and no row came back; the workers' logs may say why", r.Name, maxSends)
			if err := s.settle(r.name, r.Unfinished(lost)); err != nil {
				return nil, err
			}
		}
	}
	return missing, nil
}

// send uploads requests while it collects rows, until no more rows come.
func (s *submission) send(ctx context.Context, rows *rowReader, requests []request, atOnce int) error {
	ctx, cancel := context.WithCancelCause(ctx)
	uploaded := make(chan struct{})
	go func() {
		defer close(uploaded)
		if err := s.uploadAll(ctx, requests, atOnce); err != nil {
			cancel(err)
		}
	}()
	err := s.collect(ctx, rows, func() bool {
		select {
		case <-uploaded:
			return ctx.Err() == nil && time.Since(rows.latest) > quiet
		default:
			return false
		}
	})
	if err == nil && s.left() > 0 {
		err = s.examineWorkers(ctx)
	}
	cancel(nil)
	<-uploaded
	if cause := context.Cause(ctx); errors.As(cause, new(finalError)) {
		return cause
	}
	return err
}

// makeRoom removes the schemes, when no queued job needs them, and the rows that were read.
func (s *submission) makeRoom(ctx context.Context, rows *rowReader) error {
	if err := s.js.DeleteObjectStore(ctx, schemeStores+s.batch); err != nil && !isGone(err) {
		return err
	}
	if s.rowsRead == 0 {
		return nil
	}
	return rows.stream.Purge(ctx, jetstream.WithPurgeSequence(s.rowsRead+1))
}

// queued lists this batch's jobs in the queue. It withdraws those that are not
// wanted any more, as after a change of flags.
func (s *submission) queued(ctx context.Context, jobs jetstream.Stream) (map[string]bool, error) {
	info, err := jobs.Info(ctx, jetstream.WithSubjectFilter(address{s.batch, "*"}.jobSubject()))
	if err != nil {
		return nil, err
	}
	queued := map[string]bool{}
	for subject := range info.State.Subjects {
		name := addressOf(subject).job
		if s.withPending(name, func(*request) { queued[name] = true }); queued[name] {
			continue
		}
		if err := jobs.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
			return nil, err
		}
	}
	return queued, nil
}

// clear removes all that the batch has on the server.
func (s *submission) clear(ctx context.Context) error {
	jobs, err := s.js.Stream(ctx, jobStream)
	if err == nil {
		err = jobs.Purge(ctx, jetstream.WithPurgeSubject(address{s.batch, "*"}.jobSubject()))
	}
	errs := []error{err, s.js.DeleteObjectStore(ctx, schemeStores+s.batch), s.js.DeleteStream(ctx, rowStreams+s.batch)}
	return errors.Join(slices.DeleteFunc(errs, isGone)...)
}
