// Package queue spreads a batch over many machines through NATS JetStream.
//
// All batches share one work queue, from which all workers take jobs. Each batch
// has an object store for its schemes and a stream for its rows, and removes both
// when it ends. A batch's name follows from its output file and a job's from its
// file, contents and flags, so nobody needs to remember anything: after any
// failure the submitter looks at what the server holds and adds what is missing.
// A worker publishes a row before it acknowledges the job, so a job that is
// neither queued nor answered is lost, and one that is answered twice is harmless.
// A worker that cannot do a job drops it and lets the submitter send it again, so
// the server redelivers a job only when its worker has died.
package queue

import (
	"strings"
	"time"

	"infsat-dl/internal/batch"
)

// The names on the server. The 1 is the version of the messages: releases that
// differ in it would not see each other's.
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
	// maxFailures is how many attempts in a row may fail, while connected, before giving up.
	maxFailures = 6
)

// An address names a job on the server. The job's scheme is the object of that
// name in the batch's store.
type address struct{ batch, job string }

func (a address) jobSubject() string { return jobSubjects + a.batch + "." + a.job }
func (a address) rowSubject() string { return rowSubjects + a.batch + "." + a.job }

func addressOf(subject string) address {
	tokens := strings.Split(subject+"...", ".") // the dots make up for missing tokens
	return address{tokens[2], tokens[3]}
}

// nameFor derives a name that is fit for a subject.
func nameFor(parts ...string) string {
	return batch.Digest([]byte(strings.Join(parts, "\x00")))[:32]
}

// transferTime is generous for an object of this size. Without a deadline the
// client would allow any object five seconds.
func (c *Conn) transferTime(size int64) time.Duration {
	const slowestBytesPerSecond = 100_000
	least := time.Minute
	if c.inCluster() { // a change of leader loses messages in silence, and only this deadline shows it
		least = 15 * time.Second
	}
	return least + time.Duration(size/slowestBytesPerSecond)*time.Second
}
