// Package queue spreads a batch over many machines through NATS JetStream.
//
// All batches share one work queue, from which all workers take jobs. Each batch
// has an object store for its schemes and a stream for its rows, and removes both
// when it ends. A batch's name follows from its output file and a job's from its
// file, contents and flags, so nobody needs to remember anything: after any
// failure the submitter looks at what the server holds and adds what is missing.
// A worker publishes a row before it acknowledges the job, so a job that is
// neither queued nor answered is lost, and one that is answered twice is harmless.
package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
)

// The names on the server. The 1 is the version of the messages: releases that
// differ in it do not meet.
const (
	jobStream    = "INFSAT1_JOBS"
	jobSubjects  = "infsat1.jobs."
	workersName  = "workers"
	rowStreams   = "INFSAT1_ROWS_"
	rowSubjects  = "infsat1.rows."
	schemeStores = "infsat1-"
)

const (
	// defaultLease is how long a job stays with a worker that has gone silent.
	defaultLease = 30 * time.Second
	// keepFor clears away what an abandoned batch leaves. A live one submits it again.
	keepFor = 7 * 24 * time.Hour
	// pause is the time between attempts at something that failed.
	pause = 500 * time.Millisecond
	// maxFailures in a row, while connected, mean that trying again will not help.
	maxFailures = 6
)

// An order is a job as it stands in the queue.
type order struct {
	Name     string         `json:"name"`
	SHA256   string         `json:"sha256"`
	Settings batch.Settings `json:"settings"`
}

// An address names a job on the server. The job's scheme is the object of that
// name in the batch's store.
type address struct{ batch, job string }

func (a address) jobSubject() string { return jobSubjects + a.batch + "." + a.job }
func (a address) rowSubject() string { return rowSubjects + a.batch + "." + a.job }

func addressOf(subject string) address {
	_, rest, _ := strings.Cut(subject, ".")
	_, rest, _ = strings.Cut(rest, ".")
	batchName, job, _ := strings.Cut(rest, ".")
	return address{batchName, job}
}

// nameFor derives a name that is fit for a subject.
func nameFor(parts ...string) string {
	return batch.Digest([]byte(strings.Join(parts, "\x00")))[:32]
}

// ensureStream leaves an existing stream as it is, as its operator may have tuned it.
func (c *Conn) ensureStream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		config.MaxAge = keepFor
		stream, err = c.js.CreateStream(ctx, config)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the stream %s: %w", config.Name, err)
	}
	return stream, nil
}

func (c *Conn) ensureJobs(ctx context.Context) (jetstream.Stream, error) {
	return c.ensureStream(ctx, jetstream.StreamConfig{
		Name: jobStream, Subjects: []string{jobSubjects + ">"}, Retention: jetstream.WorkQueuePolicy,
	})
}

func (c *Conn) ensureWorkers(ctx context.Context, lease time.Duration) (jetstream.Consumer, error) {
	jobs, err := c.ensureJobs(ctx)
	if err != nil {
		return nil, err
	}
	consumer, err := jobs.Consumer(ctx, workersName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		// There is no MaxDeliver: the server would drop the job and tell nobody.
		return jobs.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: workersName, AckPolicy: jetstream.AckExplicitPolicy,
			AckWait: cmp.Or(lease, defaultLease), MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
	}
	return consumer, err
}

// transferTime is generous for an object of this size. Without a deadline the
// client would allow any object five seconds.
func transferTime(size int64) time.Duration {
	const slowestBytesPerSecond = 100_000
	return time.Minute + time.Duration(size/slowestBytesPerSecond)*time.Second
}
