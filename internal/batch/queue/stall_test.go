package queue

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
)

// A cluster ignores a request about a stream that it is still creating.
func TestUnansweredRequestIsRepeatedUnderADistantDeadline(t *testing.T) {
	s := newSite(t)
	conn := s.connect()
	_, err := conn.nc.SubscribeSync("silent")
	s.must(err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var unanswered error
	s.must(conn.retry(ctx, func(ctx context.Context) error {
		if unanswered != nil {
			return nil
		}
		_, unanswered = conn.js.Publish(ctx, "silent", nil)
		return unanswered
	}))
	if !errors.Is(unanswered, context.DeadlineExceeded) || ctx.Err() != nil {
		t.Errorf("the request ended with %v, and its caller with %v", unanswered, ctx.Err())
	}
}

func TestJobThatTheServerLosesIsSentAgain(t *testing.T) {
	s := newSite(t)
	s.add("")
	wait := s.submit(t.Context())
	s.awaitQueue(1, 1)
	jobs, err := s.connect().ensureJobs(t.Context())
	s.must(err)
	s.must(jobs.Purge(t.Context()))
	s.startWorker()
	s.expectBounded(wait())
}

func TestSchemeThatAClusterLosesIsSentAgain(t *testing.T) {
	s, _ := newClusterSite(t)
	s.add("some text")
	wait := s.submit(t.Context())
	conn := s.connect()
	s.awaitQueue(1, 1)
	s.must(conn.retry(t.Context(), func(ctx context.Context) error {
		bucket := schemeStores + s.batchName()
		store, err := conn.js.Stream(ctx, "OBJ_"+bucket)
		if err != nil {
			return err
		}
		return store.Purge(ctx, jetstream.WithPurgeSubject("$O."+bucket+".C.>")) // the chunks, and not the list of objects
	}))
	s.startWorker()
	s.expectBounded(wait())
}

func (s *site) batchName() string {
	host, _ := os.Hostname()
	return nameFor(host, s.path("out.jsonl"))
}

// createWorkers creates the workers' consumer as an operator might.
func (s *site) createWorkers(config jetstream.ConsumerConfig) jetstream.Stream {
	jobs, err := s.connect().ensureJobs(s.Context())
	s.must(err)
	config.Durable, config.AckPolicy = workersName, jetstream.AckExplicitPolicy
	_, err = jobs.CreateConsumer(s.Context(), config)
	s.must(err)
	return jobs
}

func TestConsumerThatWithholdsAJobIsRenewed(t *testing.T) {
	s := newSite(t)
	jobs := s.createWorkers(jetstream.ConsumerConfig{MaxDeliver: 1})
	s.add("")
	wait := s.submit(t.Context())
	s.must(s.takeByHand(s.connect()).Nak()) // the job stays queued, and is never delivered again
	s.startWorker()
	s.expectBounded(wait())
	consumer, err := jobs.Consumer(t.Context(), workersName)
	if s.must(err); consumer.CachedInfo().Config.MaxDeliver != 1 || !s.noted("gives them to no worker") {
		t.Errorf("the consumer lost its settings, or the user was not told: %+v", consumer.CachedInfo().Config)
	}
}

func TestConsumerThatNeverDeliversEndsTheBatch(t *testing.T) {
	s := newSite(t)
	s.createWorkers(jetstream.ConsumerConfig{FilterSubject: jobSubjects + "other.*"})
	s.add("")
	s.startWorker()
	sub := s.submissionByHand()
	batchtest.Eventually(t, "the batch gives up", func() bool {
		s.must(sub.examineWorkers(t.Context()))
		return sub.left() == 0
	})
	if row := sub.rows[0]; row.SHA256 != "" || !strings.Contains(row.Reason, "to no worker") {
		t.Errorf("got %+v", row)
	}
}

func TestConsumerThatIsBusyOrHeldBackIsLeftAlone(t *testing.T) {
	later := time.Now().Add(time.Hour)
	for name, c := range map[string]struct {
		config        jetstream.ConsumerConfig
		jobs, running int
	}{
		"all jobs run":     {jobs: 1, running: 1},
		"all workers work": {jobs: 3, running: 2},
		"at its limit":     {config: jetstream.ConsumerConfig{MaxAckPending: 1}, jobs: 2, running: 1},
		"paused":           {config: jetstream.ConsumerConfig{PauseUntil: &later}, jobs: 1},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.createWorkers(c.config)
			for range c.jobs {
				s.add("log " + s.path("starts") + "\nawait " + s.path("gate"))
			}
			sub := s.submissionByHand()
			s.startWorker()
			batchtest.Eventually(t, "the worker has all it can get", func() bool {
				return batchtest.Logged(s.path("starts")) == c.running && (c.running == children.Jobs || sub.workers(t.Context()).NumWaiting > 0)
			})
			for range 3 {
				s.must(sub.examineWorkers(t.Context()))
			}
			if sub.renewals > 0 || s.noted("is paused") != (name == "paused") {
				t.Errorf("%d renewals, or a wrong note", sub.renewals)
			}
		})
	}
}

// A handSubmission has queued its jobs, and takes further steps only when a test says so.
type handSubmission struct {
	*submission
	rows []batch.Row
}

func (s *site) submissionByHand() *handSubmission {
	sub := &handSubmission{}
	sub.submission = &submission{Conn: s.connect(), batch: s.batchName(), pending: map[string]*request{}}
	sub.done = func(_ batch.Job, row batch.Row) error {
		sub.rows = append(sub.rows, row)
		return nil
	}
	s.must(sub.prepare(s.Context(), s.jobs))
	s.must(sub.uploadAll(s.Context(), sub.requests(), 1))
	return sub
}
