package queue

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

var errRowsStopped = errors.New("the NATS server stopped sending rows")

// A rowReader follows the batch's stream of rows.
type rowReader struct {
	stream   jetstream.Stream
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
	rows := &rowReader{stream: stream, messages: make(chan jetstream.Msg), backlog: consumer.CachedInfo().NumPending, latest: time.Now()}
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
				return errRowsStopped
			}
		case m := <-rows.messages:
			meta, err := m.Metadata()
			if err != nil {
				return err
			}
			s.rowsRead, rows.backlog, rows.latest = meta.Sequence.Stream, meta.NumPending, time.Now()
			if err := s.receive(m.Subject(), m.Data()); err != nil {
				return err
			}
		}
	}
	return nil
}
