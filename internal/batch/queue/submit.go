package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
)

// quiet is how long the submitter goes without a row before it looks for lost jobs.
const quiet = 10 * time.Second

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

	mu      sync.Mutex         // guards pending, and calls of done
	pending map[string]request // by job name

	rowsCreated time.Time // tells the stream of rows from a later one of its name
	rowsRead    uint64    // the last sequence number read from it
	saidIdle    bool
}

// A request is a job that has no row yet.
type request struct {
	batch.Job
	name, digest string
}

// Run implements batch.Runner. If it stops early, the jobs stay queued and the
// workers go on.
func (s Submitter) Run(ctx context.Context, jobs []batch.Job, done func(batch.Job, batch.Row) error) error {
	host, _ := os.Hostname()
	output, err := filepath.Abs(s.Output)
	if err != nil {
		return err
	}
	sub := &submission{Conn: s.Conn, batch: nameFor(host, output), done: done, pending: map[string]request{}}
	for _, job := range jobs {
		if err := ctx.Err(); err != nil {
			return err
		}
		if digest, err := job.Digest(); err == nil {
			name := nameFor(job.Name, digest, job.Settings.String())
			sub.pending[name] = request{job, name, digest}
		} else if err := done(job, job.Unfinished(err)); err != nil {
			return err
		}
	}
	for sub.left() > 0 {
		if err := sub.persist(ctx, sub.round); err != nil {
			return sub.scrub(err)
		}
	}
	if err := sub.clear(ctx); err != nil {
		sub.notef("the batch's data stays on the NATS server until it expires: %v", err)
	}
	return nil
}

func (s *submission) left() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.pending)
}

// settle passes on the first row for a job, and ignores any other.
func (s *submission) settle(name string, row batch.Row) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, ok := s.pending[name]
	if !ok {
		return nil
	}
	delete(s.pending, name)
	row.File = r.Name
	if err := s.done(r.Job, row); err != nil {
		return finalError{err}
	}
	return nil
}

// round submits what the server lacks, and collects rows until they stop coming.
// A round that got rows has succeeded, whatever ended it.
func (s *submission) round(ctx context.Context) error {
	before := s.left()
	err := s.reconcile(ctx)
	if s.left() < before && !errors.As(err, new(finalError)) {
		return nil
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
	missing := slices.DeleteFunc(slices.Collect(maps.Values(s.pending)), func(r request) bool { return queued[r.name] })
	slices.SortFunc(missing, func(a, b request) int { return a.ID - b.ID })

	ctx, cancel := context.WithCancelCause(ctx)
	uploaded := make(chan struct{})
	go func() {
		defer close(uploaded)
		if err := s.uploadAll(ctx, missing); err != nil {
			cancel(err)
		}
	}()
	err = s.collect(ctx, rows, func() bool {
		select {
		case <-uploaded:
			return time.Since(rows.latest) > quiet
		default:
			return false
		}
	})
	if err == nil && s.left() > 0 {
		s.noteIfIdle(ctx, jobs)
	}
	cancel(nil)
	<-uploaded
	if cause := context.Cause(ctx); errors.As(cause, new(finalError)) {
		return cause
	}
	return err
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
		if _, wanted := s.pending[name]; wanted {
			queued[name] = true
		} else if err := jobs.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
			return nil, err
		}
	}
	return queued, nil
}

func (s *submission) noteIfIdle(ctx context.Context, jobs jetstream.Stream) {
	workers, err := jobs.Consumer(ctx, workersName)
	idle := errors.Is(err, jetstream.ErrConsumerNotFound) ||
		err == nil && workers.CachedInfo().NumAckPending+workers.CachedInfo().NumWaiting == 0
	if idle && !s.saidIdle {
		s.notef("no worker is taking jobs: start `infsat-dl worker --nats URL` on some machine")
	}
	s.saidIdle = idle
}

// A rowReader follows the batch's stream of rows.
type rowReader struct {
	messages chan jetstream.Msg
	stop     func()
	backlog  uint64    // rows on the server that are not read yet
	latest   time.Time // when the last row came
}

func (s *submission) openRows(ctx context.Context) (*rowReader, error) {
	stream, err := s.ensureStream(ctx, jetstream.StreamConfig{
		Name: rowStreams + s.batch, Subjects: []string{address{s.batch, "*"}.rowSubject()},
	})
	if err != nil {
		return nil, err
	}
	if info := stream.CachedInfo(); !info.Created.Equal(s.rowsCreated) || info.State.LastSeq < s.rowsRead {
		s.rowsCreated, s.rowsRead = info.Created, 0
	}
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, InactiveThreshold: quiet,
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: s.rowsRead + 1,
	})
	if err != nil {
		return nil, err
	}
	rows := &rowReader{messages: make(chan jetstream.Msg), backlog: consumer.CachedInfo().NumPending, latest: time.Now()}
	stopped := make(chan struct{})
	consuming, err := consumer.Consume(func(m jetstream.Msg) {
		select {
		case rows.messages <- m:
		case <-stopped:
		}
	})
	if err != nil {
		return nil, err
	}
	rows.stop = func() {
		close(stopped)
		consuming.Stop()
	}
	return rows, nil
}

// collect settles rows until none is pending or enough says so.
func (s *submission) collect(ctx context.Context, rows *rowReader, enough func() bool) error {
	ticker := time.NewTicker(pause)
	defer ticker.Stop()
	for s.left() > 0 && !enough() {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-ticker.C:
			if rows.backlog > 0 && time.Since(rows.latest) > quiet {
				return errors.New("the NATS server stopped sending rows")
			}
		case m := <-rows.messages:
			meta, err := m.Metadata()
			if err != nil {
				return err
			}
			s.rowsRead, rows.backlog, rows.latest = meta.Sequence.Stream, meta.NumPending, time.Now()
			var row batch.Row
			if json.Unmarshal(m.Data(), &row) != nil || row.Format != batch.Format {
				return finalError{fmt.Errorf("a message on %s is not a row of format %d", m.Subject(), batch.Format)}
			}
			if err := s.settle(addressOf(m.Subject()).job, row); err != nil {
				return err
			}
		}
	}
	return nil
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

// isGone says that a stream, a store or an object does not exist.
func isGone(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrBucketNotFound) ||
		errors.Is(err, jetstream.ErrObjectNotFound)
}
