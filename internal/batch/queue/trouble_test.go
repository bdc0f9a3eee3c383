package queue

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
)

func (s *site) expectBounded(rows []batch.Row) {
	s.Helper()
	for _, row := range rows {
		if row.Verdict != "bounded" {
			s.Errorf("%s: %s: %s", row.File, row.Verdict, row.Reason)
		}
	}
}

func (s *site) expectOnlyTheQueueLeft() {
	s.Helper()
	if info, err := s.connect().js.AccountInfo(s.Context()); err != nil || info.Streams != 1 || info.Store != 0 {
		s.Errorf("more than an empty queue is left: %+v, %v", info, err)
	}
}

func (s *site) noted(text string) (found bool) {
	for note := range s.notes.Range {
		found = found || strings.Contains(note.(string), text)
	}
	return found
}

func TestSchemesAndRowsPastMaxPayload(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.MaxPayload = 64 << 10 })
	s.add(strings.Repeat("x", 1<<20), "explain 300000\nlog "+s.path("starts"))
	s.startWorker()
	rows := s.submit(t.Context())()
	if s.expectBounded(rows); !t.Failed() && (len(rows[1].Explanation[0]) != 300_000 || batchtest.Logged(s.path("starts")) != 1) {
		t.Error("the long row was cut, or its job repeated")
	}
}

func TestRowThatAFullServerRefusesStillArrives(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.JetStreamMaxStore = 100_000 })
	s.add("log " + s.path("starts") + "\nawait " + s.path("gate"))
	s.startWorker()
	wait := s.submit(t.Context())
	batchtest.Eventually(t, "the job runs", func() bool { return batchtest.Logged(s.path("starts")) == 1 })
	js := s.connect().js
	_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "other"})
	s.must(err)
	batchtest.Eventually(t, "another user has filled the server", func() bool {
		_, err := js.Publish(t.Context(), "other", make([]byte, 50_000))
		return err != nil
	})
	s.must(os.WriteFile(s.path("gate"), nil, 0o644))
	s.expectBounded(wait())
}

func TestBatchLargerThanTheServerGoesInWaves(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.JetStreamMaxStore = 1 << 20 })
	s.add(slices.Repeat([]string{strings.Repeat("x", 200_000)}, 12)...)
	s.startWorker()
	s.expectBounded(s.submit(t.Context())())
	s.expectOnlyTheQueueLeft()
}

func TestBatchThatFailsOnAFullServerLeavesNothing(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.JetStreamMaxStore = 1 << 20 })
	s.add(strings.Repeat("x", 2<<20), strings.Repeat("x", 200_000), "")
	s.startWorker()
	var done []string
	err := Submitter{Conn: s.connect(), Output: s.path("out.csv")}.Run(t.Context(), s.jobs, func(_ batch.Job, row batch.Row) error {
		done = append(done, row.File+" "+row.Verdict)
		return nil
	})
	if slices.Sort(done); err == nil || !strings.Contains(err.Error(), "is full") || !slices.Equal(done, []string{"job1 bounded", "job2 bounded"}) {
		t.Errorf("got %q, %v", done, err)
	}
	s.expectOnlyTheQueueLeft()
}

func TestAccountThatRequiresMaxBytes(t *testing.T) {
	s := newSite(t)
	limits := server.JetStreamAccountLimits{
		MaxMemory: -1, MaxStore: 2 << 20, MaxStreams: -1, MaxConsumers: -1, MaxAckPending: -1, MaxBytesRequired: true,
	}
	s.must(s.server.GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits}))
	s.add(slices.Repeat([]string{strings.Repeat("x", 500_000)}, 6)...)
	s.startWorker()
	s.expectBounded(s.submit(t.Context())())
}

func TestUploadsDoNotOverrunTheServer(t *testing.T) {
	// Small chunks and a small buffer stand in for large schemes.
	s := newSite(t, func(o *server.Options) {
		o.MaxPayload, o.StreamMaxBufferedSize = 16<<10, 2<<20
	})
	s.add(slices.Repeat([]string{strings.Repeat("x", 6<<20)}, uploads)...)
	s.startWorker()
	if s.expectBounded(s.submit(t.Context())()); s.noted("too many requests") {
		t.Error("the server dropped chunks")
	}
}

func TestClusterThatLosesANode(t *testing.T) {
	s, nodes := newClusterSite(t)
	s.add(slices.Repeat([]string{"await " + s.path("gate")}, 6)...)
	conn := s.connect()
	s.startWorker()
	wait := s.submit(t.Context())
	var jobs jetstream.Stream
	batchtest.Eventually(t, "the jobs are queued", func() bool {
		var err error
		jobs, err = conn.js.Stream(t.Context(), jobStream)
		return err == nil && jobs.CachedInfo().State.Msgs >= 6
	})
	for _, node := range nodes {
		if node.Name() == jobs.CachedInfo().Cluster.Leader {
			node.Stop()
		}
	}
	s.must(os.WriteFile(s.path("gate"), nil, 0o644))
	s.expectBounded(wait())
}

func TestStreamWithOneCopyIsWaitedFor(t *testing.T) {
	s, nodes := newClusterSite(t)
	jobs, err := s.connect().js.CreateStream(t.Context(), jetstream.StreamConfig{
		Name: jobStream, Subjects: []string{jobSubjects + ">"}, Retention: jetstream.WorkQueuePolicy,
	})
	s.must(err)
	holder := slices.IndexFunc(nodes, func(n *batchtest.Server) bool { return n.Name() == jobs.CachedInfo().Cluster.Leader })
	s.url = nodes[(holder+1)%len(nodes)].ClientURL()
	nodes[holder].Stop()
	s.add("")
	s.startWorker()
	wait := s.submit(t.Context())
	batchtest.Eventually(t, "the outage is reported", func() bool { return s.noted("waiting for the NATS server") })
	time.Sleep(maxFailures * (maxFailures + 1) / 2 * pause) // longer than any refusal is tried again
	nodes[holder].Start(t)
	s.expectBounded(wait())
}

func TestJobThatOutlastsItsPlaceInTheQueue(t *testing.T) {
	s := newSite(t)
	s.add(fmt.Sprintf("log %s\nsleep %s", s.path("starts"), quiet+4*time.Second))
	s.startWorker()
	wait := s.submit(t.Context())
	batchtest.Eventually(t, "the job runs", func() bool { return batchtest.Logged(s.path("starts")) == 1 })
	jobs, err := s.connect().ensureJobs(t.Context())
	s.must(err)
	s.must(jobs.Purge(t.Context())) // as its age would
	if s.expectBounded(wait()); batchtest.Logged(s.path("starts")) != 1 {
		t.Error("the job was started again while it ran")
	}
}

func TestWorkerOfTheFirstRelease(t *testing.T) {
	s := newSite(t)
	s.add("", "")
	s.jobs[0].Settings = batch.Settings{Flags: []string{"full", "count=a,b"}, Timeout: time.Second}
	s.jobs[1].Settings = batch.Settings{Flags: []string{"full", "prefixes"}}
	wait := s.submit(t.Context())
	conn := s.connect()
	for range s.jobs {
		m := s.takeByHand(conn)
		var o jobMessage
		s.must(json.Unmarshal(m.Data(), &o))
		if want := `"settings":{"count":["a","b"],"full":true,"timeout":1000000000}`; o.Name == "job0" && !strings.Contains(string(m.Data()), want) {
			t.Errorf("the message is %s", m.Data())
		}
		o.Check = nil // which that release does not read
		row, _ := json.Marshal(batch.Job{Name: o.Name, Settings: o.settings()}.Row(o.SHA256, "bounded", "safe"))
		_, err := conn.js.Publish(t.Context(), addressOf(m.Subject()).rowSubject(), row)
		s.must(err)
	}
	rows := wait()
	if s.expectBounded(rows[:1]); rows[1].SHA256 != "" || !strings.Contains(rows[1].Reason, "too old for the flags full prefixes") {
		t.Errorf("got %+v", rows[1])
	}
}
