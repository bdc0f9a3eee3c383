package queue

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/pool"
	"infsat-dl/internal/scheme"
)

const (
	// From its suspectDelivery on, a job has its worker to itself, so that a job
	// which kills workers cannot use up the deliveries of others.
	suspectDelivery = 3
	// After maxDeliveries with no row, a job gets an error row.
	maxDeliveries = 5
	// pollTime is the life of one request for a job.
	pollTime = 5 * time.Second
	// putBackTime is what a worker that is told to stop spends on putting a job back.
	putBackTime = 2 * time.Second
)

// A Worker checks the jobs of all batches on a server.
type Worker struct {
	Conn *Conn
	Pool pool.Pool
	// Lease is how long a job stays with a silent worker; 0 is 30 seconds. The
	// first worker that a server sees sets it for all.
	Lease time.Duration
	// Answered, if set, is called with each row delivered, from any goroutine.
	Answered func(batch.Row)
}

// A workerRun is one call of Worker.Run.
type workerRun struct {
	Worker
	jobs    chan batch.Job
	answers sync.Map // job ID → chan batch.Row
}

// Run works until ctx ends, and then puts its unfinished jobs back in the queue.
func (w Worker) Run(ctx context.Context) error {
	s := &workerRun{Worker: w, jobs: make(chan batch.Job)}
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return w.Pool.Serve(groupCtx, s.jobs, func(job batch.Job, row batch.Row) error {
			if answer, ok := s.answers.LoadAndDelete(job.ID); ok {
				answer.(chan batch.Row) <- row
			}
			return nil
		})
	})
	group.Go(func() error { return s.take(groupCtx, group) })
	if err := group.Wait(); ctx.Err() == nil {
		return w.Conn.scrub(err)
	}
	return nil
}

// take asks for a job whenever there is room for one, and never ahead: a job
// that waited here could be running elsewhere.
func (s *workerRun) take(ctx context.Context, group *errgroup.Group) error {
	room := semaphore.NewWeighted(int64(s.Pool.Jobs))
	var consumer jetstream.Consumer
	for id := 0; ; id++ {
		if err := room.Acquire(ctx, 1); err != nil {
			return err
		}
		var m jetstream.Msg
		for m == nil {
			err := s.Conn.retry(ctx, func(ctx context.Context) (err error) {
				if consumer == nil {
					if consumer, err = s.Conn.ensureWorkers(ctx, s.Lease); isFull(err) {
						return transientError{err}
					} else if err != nil {
						return err
					}
				}
				if m, err = next(ctx, consumer); m == nil {
					consumer = nil // the server may have lost it
				}
				return err
			})
			if err != nil {
				return err
			}
		}
		meta, err := m.Metadata()
		if err != nil {
			return err
		}
		release := s.keepAlive(m, consumer.CachedInfo().Config.AckWait)
		held := int64(1)
		if meta.NumDelivered >= suspectDelivery && meta.NumDelivered <= maxDeliveries &&
			room.Acquire(ctx, int64(s.Pool.Jobs-1)) == nil {
			held = int64(s.Pool.Jobs)
		}
		group.Go(func() error {
			defer room.Release(held)
			defer release()
			s.handle(ctx, id, m, meta.NumDelivered)
			return nil
		})
	}
}

// next returns a job, or nil if none came in time.
func next(ctx context.Context, consumer jetstream.Consumer) (jetstream.Msg, error) {
	poll, cancel := context.WithTimeout(ctx, pollTime)
	defer cancel()
	m, err := consumer.Next(jetstream.FetchContext(poll))
	if ctx.Err() == nil && (errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded)) {
		return nil, nil
	}
	return m, err
}

// keepAlive renews the job's lease until release is called.
func (s *workerRun) keepAlive(m jetstream.Msg, lease time.Duration) (release func()) {
	released := make(chan struct{})
	go func() {
		ticker := time.NewTicker(lease / 4)
		defer ticker.Stop()
		for {
			select {
			case <-released:
				return
			case <-ticker.C:
				_ = m.InProgress() // at worst the job is done twice
				s.Conn.sayRunning(addressOf(m.Subject()), lease)
			}
		}
	}()
	return func() { close(released) }
}

// handle sees a job through. Where an acknowledgement is lost the job comes again.
func (s *workerRun) handle(ctx context.Context, id int, m jetstream.Msg, delivery uint64) {
	var queued jobMessage
	if err := json.Unmarshal(m.Data(), &queued); err != nil {
		s.Conn.notef("dropping a message on %s that is not a job: %v", m.Subject(), err)
		_ = m.Term()
		return
	}
	at := addressOf(m.Subject())
	job := batch.Job{ID: id, Name: queued.Name, Settings: queued.settings()}
	var row batch.Row
	var err error
	if delivery > maxDeliveries {
		row = job.Unfinished(fmt.Errorf("%d workers took this scheme, and none came back with a result", maxDeliveries))
	} else if job.Text, err = s.download(ctx, at); err == nil {
		row, err = s.check(ctx, job)
	}
	if err == nil {
		err = s.deliver(ctx, queued, at, row)
	}
	switch {
	case err == nil:
		_ = m.Ack()
		if s.Answered != nil {
			s.Answered(row)
		}
	case isGone(err):
		// The batch has ended. If not, its submitter will send the job again.
		_ = m.Term()
	case ctx.Err() != nil:
		s.putBack(ctx, m)
	default:
		// Refusing the job would use up one of its maxDeliveries. Its submitter will send it again.
		s.Conn.notef("%s: %v", job.Name, err)
		_ = m.Term()
	}
}

// putBack queues the job anew, since a refusal would count as a failed delivery.
func (s *workerRun) putBack(ctx context.Context, m jetstream.Msg) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), putBackTime)
	defer cancel()
	if _, err := s.Conn.js.Publish(ctx, m.Subject(), m.Data()); err == nil {
		_ = m.DoubleAck(ctx)
	}
}

func (s *workerRun) check(ctx context.Context, job batch.Job) (batch.Row, error) {
	answer := make(chan batch.Row, 1)
	s.answers.Store(job.ID, answer)
	select {
	case s.jobs <- job:
	case <-ctx.Done():
	}
	select {
	case row := <-answer:
		return row, nil
	case <-ctx.Done():
		return batch.Row{}, ctx.Err()
	}
}

func (s *workerRun) download(ctx context.Context, at address) (text []byte, err error) {
	// In a cluster, the replica that answers may not have the scheme yet.
	triesLeft := 0
	if s.Conn.inCluster() {
		triesLeft = 2
	}
	err = s.Conn.retry(ctx, func(ctx context.Context) error {
		if text, err = s.get(ctx, at); isGone(err) {
			if triesLeft--; triesLeft < 0 {
				return finalError{err}
			}
		}
		return err
	})
	return text, err
}

func (s *workerRun) get(ctx context.Context, at address) ([]byte, error) {
	schemes, err := s.Conn.js.ObjectStore(ctx, schemeStores+at.batch)
	if err != nil {
		return nil, err
	}
	info, err := schemes.GetInfo(ctx, at.job)
	if err != nil {
		return nil, err
	}
	deadline := time.Now().Add(s.Conn.transferTime(int64(info.Size)))
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	text, err := readObject(ctx, schemes, info)
	if err != nil && !time.Now().Before(deadline) {
		// If the server has lost the chunks, no wait brings them back. The submitter does.
		return nil, finalError{errors.New("the NATS server lists the scheme but did not send it in time")}
	}
	return text, err
}

func readObject(ctx context.Context, schemes jetstream.ObjectStore, info *jetstream.ObjectInfo) ([]byte, error) {
	object, err := schemes.Get(ctx, info.Name)
	if err != nil {
		return nil, err
	}
	// A read heeds the deadline but not cancellation, so it gets a goroutine.
	text := bytes.NewBuffer(make([]byte, 0, min(info.Size, scheme.MaxBytes)+bytes.MinRead))
	read := make(chan error, 1)
	go func() {
		_, err := text.ReadFrom(object) // the client checks the digest at the end
		read <- errors.Join(err, object.Close())
	}()
	select {
	case err := <-read:
		return text.Bytes(), err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// deliver stores a row on the server, or failing that hands it to its submitter.
func (s *workerRun) deliver(ctx context.Context, queued jobMessage, at address, row batch.Row) error {
	message, err := json.Marshal(row)
	if err != nil {
		return err
	}
	if queued.Check == nil && int64(len(message)) > s.Conn.nc.MaxPayload() { // the first release takes no notices
		job := batch.Job{Name: queued.Name, Settings: queued.settings()}
		message, _ = json.Marshal(job.Unfinished(errors.New("the row is longer than the NATS server's max_payload: upgrade infsat-dl")))
	}
	refusal := s.publish(ctx, at, message)
	if refusal == nil || isGone(refusal) || ctx.Err() != nil {
		return refusal
	}
	if err := s.Conn.retry(ctx, func(ctx context.Context) error { return s.Conn.handOver(ctx, at, message) }); err != nil {
		return fmt.Errorf("the NATS server refused the row (%w), and %w", refusal, err)
	}
	return nil
}

func (s *workerRun) publish(ctx context.Context, at address, row []byte) error {
	return s.Conn.retry(ctx, func(ctx context.Context) error {
		_, err := s.Conn.js.Publish(ctx, at.rowSubject(), row)
		if isFull(err) || errors.Is(err, nats.ErrMaxPayload) {
			return finalError{err}
		}
		if errors.Is(err, jetstream.ErrNoStreamResponse) {
			if _, err := s.Conn.js.Stream(ctx, rowStreams+at.batch); isGone(err) {
				return finalError{err}
			}
		}
		return err
	})
}
