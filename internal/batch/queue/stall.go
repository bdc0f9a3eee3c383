package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// maxRenewals is how often the workers' consumer is created anew, with no row between, before giving up.
const maxRenewals = 3

// A position is how far the workers' consumer has got.
type position struct {
	created    int64 // tells the consumer from a later one of its name
	deliveries uint64
}

// workers says what the workers are doing. It is empty if the server does not say.
func (s *submission) workers(ctx context.Context) *jetstream.ConsumerInfo {
	consumer, err := s.js.Consumer(ctx, jobStream, workersName)
	if err != nil {
		return &jetstream.ConsumerInfo{}
	}
	return consumer.CachedInfo()
}

// examineWorkers looks for the reason why no rows come. It tells the user if no
// worker is there, and replaces a consumer that two calls find stalled in the same position.
func (s *submission) examineWorkers(ctx context.Context) error {
	workers := s.workers(ctx)
	idle := workers.Paused || workers.NumAckPending+workers.NumWaiting == 0
	switch {
	case !idle || s.saidIdle:
	case workers.Paused:
		s.notef("the consumer %s of the stream %s is paused on the NATS server", workersName, jobStream)
	default:
		s.notef("no worker is taking jobs: start `infsat-dl worker --nats URL` on some machine")
	}
	if s.saidIdle = idle; idle {
		return nil
	}
	// The queue is read second, or a job that has just ended would seem to be left in it.
	jobs, err := s.js.Stream(ctx, jobStream)
	if err != nil || !isStalled(workers, jobs.CachedInfo().State.Msgs) {
		return err
	}
	if at := (position{workers.Created.UnixNano(), workers.Delivered.Consumer}); at != s.stalledAt {
		s.stalledAt = at
		return nil
	}
	if s.renewals++; s.renewals > maxRenewals {
		return s.giveUpWaiting()
	}
	s.notef("the NATS server holds jobs and gives them to no worker; creating its consumer %s again", workersName)
	return renew(ctx, jobs, workers.Config)
}

// isStalled says that workers are asking for jobs, and the consumer withholds
// some of those queued, though its settings allow it to deliver more.
func isStalled(workers *jetstream.ConsumerInfo, queued uint64) bool {
	limit := workers.Config.MaxAckPending
	return workers.NumWaiting > 0 && queued > uint64(workers.NumAckPending) && (limit <= 0 || workers.NumAckPending < limit)
}

// renew replaces the consumer by one with the same settings, which starts from
// the oldest job. At worst, those that are running are done twice.
func renew(ctx context.Context, jobs jetstream.Stream, config jetstream.ConsumerConfig) error {
	if err := jobs.DeleteConsumer(ctx, workersName); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	if _, err := jobs.CreateConsumer(ctx, config); err != nil && !errors.Is(err, jetstream.ErrConsumerExists) {
		return err
	}
	return nil
}

// giveUpWaiting leaves the jobs that are not running to the next run.
func (s *submission) giveUpWaiting() error {
	for _, r := range s.requests() {
		if time.Now().Before(r.runningUntil) {
			continue
		}
		withheld := fmt.Errorf("the NATS server gives %s to no worker: look at the consumer %s of the stream %s", r.Name, workersName, jobStream)
		if err := s.settle(r.name, r.Unfinished(withheld)); err != nil {
			return err
		}
	}
	return nil
}
