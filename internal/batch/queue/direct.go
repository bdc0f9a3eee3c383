package queue

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
)

// A notice goes straight from a worker to a job's submitter, and needs no room on the server.
type notice struct {
	// RunningFor says that the job is being checked, and for how long to assume so. It
	// keeps a job that has expired from the queue from being sent again.
	RunningFor time.Duration `json:"running_for,omitempty"`

	// The rest is a part of a row that the server would not store.
	Transfer string `json:"transfer,omitempty"` // the same in all parts
	Offset   int    `json:"offset,omitempty"`
	Size     int    `json:"size,omitempty"` // of the whole row
	Part     []byte `json:"part,omitempty"`
}

func (a address) noticeSubject() string { return a.rowSubject() + ".direct" }

// partTime is how long a worker waits for the submitter to take a part.
const partTime = 5 * time.Second

func (c *Conn) sayRunning(at address, trust time.Duration) {
	message, _ := json.Marshal(notice{RunningFor: trust})
	_ = c.nc.Publish(at.noticeSubject(), message) // at worst the job is done twice
}

// handOver gives a row to its submitter, which has recorded it if there is no error.
func (c *Conn) handOver(ctx context.Context, at address, row []byte) error {
	n := notice{Transfer: rand.Text(), Size: len(row)}
	for n.Part = range slices.Chunk(row, c.chunkSize()) {
		message, _ := json.Marshal(n)
		waiting, cancel := context.WithTimeout(ctx, partTime)
		_, err := c.nc.RequestWithContext(waiting, at.noticeSubject(), message)
		cancel()
		if err != nil { // not wrapped: silence here is no outage of the server
			return fmt.Errorf("its batch did not take it: %v", err)
		}
		n.Offset += len(n.Part)
	}
	return nil
}

// listen takes notices until stop is called. It calls fail if a row cannot be recorded.
func (s *submission) listen(fail context.CancelCauseFunc) (stop func(), err error) {
	partial := map[string][]byte{} // by transfer
	subscription, err := s.nc.Subscribe(address{s.batch, "*"}.noticeSubject(), func(m *nats.Msg) {
		var n notice
		if json.Unmarshal(m.Data, &n) != nil {
			return
		}
		job, row := addressOf(m.Subject).job, partial[n.Transfer]
		if n.RunningFor > 0 {
			s.noteRunning(job, time.Now().Add(n.RunningFor))
			return
		}
		delete(partial, n.Transfer)
		if n.Offset != len(row) { // the first parts went to an earlier run
			return
		}
		if row = append(row, n.Part...); len(row) < n.Size {
			partial[n.Transfer] = row
		} else if err := s.receive(m.Subject, row); err != nil {
			fail(err)
			return
		}
		_ = m.Respond(nil) // at worst the row comes twice
	})
	if err != nil {
		return nil, err
	}
	return func() { _ = subscription.Unsubscribe() }, nil
}
