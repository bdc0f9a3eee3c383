package queue

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
	"infsat-dl/internal/batch/pool"
)

const testLease = 2 * time.Second

// The test binary is its own child.
var children = pool.Pool{Command: []string{os.Args[0], "child"}, Jobs: 2}

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "child" {
		_ = pool.Child(pool.Checker{Options: batchtest.Options, Check: batchtest.Obey})
		return
	}
	m.Run()
}

// A site is a server, with the files of one batch.
type site struct {
	*testing.T
	server *batchtest.Server
	url    string
	dir    string
	jobs   []batch.Job
	notes  sync.Map // what its connections have told the user
}

func newSite(t *testing.T, configure ...func(*server.Options)) *site {
	t.Parallel()
	server := batchtest.NewServer(t, configure...)
	return &site{T: t, server: server, url: server.ClientURL(), dir: t.TempDir()}
}

func newClusterSite(t *testing.T) (*site, []*batchtest.Server) {
	t.Parallel()
	nodes := batchtest.NewCluster(t)
	return &site{T: t, server: nodes[0], url: nodes[0].ClientURL(), dir: t.TempDir()}, nodes
}

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) add(texts ...string) {
	for _, text := range texts {
		name := fmt.Sprint("job", len(s.jobs))
		s.must(os.WriteFile(s.path(name), []byte(text), 0o644))
		s.jobs = append(s.jobs, batch.Job{ID: len(s.jobs), Name: name, Path: s.path(name)})
	}
}

func (s *site) connect() *Conn {
	conn, err := Connect(Server{URL: s.url}, func(note string) { s.notes.Store(note, true) })
	s.must(err)
	s.Cleanup(conn.Close)
	return conn
}

// startWorker returns a function that stops the worker cleanly.
func (s *site) startWorker() (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	ended := make(chan error, 1)
	worker := Worker{Conn: s.connect(), Pool: children, Lease: testLease}
	go func() { ended <- worker.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			s.Error("the worker failed:", err)
		}
	})
	s.Cleanup(stop)
	return stop
}

// submit starts the batch. Its wait returns the rows, having checked that each job got one.
func (s *site) submit(ctx context.Context) (wait func() []batch.Row) {
	rows := make([]batch.Row, len(s.jobs))
	ended := make(chan error, 1)
	submitter := Submitter{Conn: s.connect(), Output: s.path("out.jsonl")}
	go func() {
		ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
		defer cancel()
		ended <- submitter.Run(ctx, s.jobs, func(job batch.Job, row batch.Row) error {
			if rows[job.ID].File != "" {
				return errors.New("a second row for " + job.Name)
			}
			rows[job.ID] = row
			return nil
		})
	}()
	return func() []batch.Row {
		s.Helper()
		if err := <-ended; ctx.Err() == nil {
			s.must(err)
			for i, job := range s.jobs {
				if digest, _ := job.Digest(); rows[i].File != job.Name || rows[i].SHA256 != digest && rows[i].Verdict != batch.Error {
					s.Fatalf("%s got the row %+v", job.Name, rows[i])
				}
			}
		}
		return rows
	}
}

// awaitQueue waits until the queue holds n jobs, and has ever had total.
func (s *site) awaitQueue(n, total uint64) {
	s.Helper()
	conn := s.connect()
	batchtest.Eventually(s, fmt.Sprint(n, " of ", total, " jobs are queued"), func() bool {
		jobs, err := conn.js.Stream(s.Context(), jobStream)
		return err == nil && jobs.CachedInfo().State.Msgs == n && jobs.CachedInfo().State.LastSeq == total
	})
}

// takeByHand receives a job as a worker would.
func (s *site) takeByHand(conn *Conn) jetstream.Msg {
	consumer, err := conn.ensureWorkers(s.Context(), testLease)
	s.must(err)
	m, err := consumer.Next(jetstream.FetchMaxWait(time.Minute))
	s.must(err)
	return m
}

func TestBatchOfAllSizesLeavesNothingBehind(t *testing.T) {
	s := newSite(t)
	large := strings.Repeat("far above the server's limit on a message ", 200_000)
	s.add("", "twin", "twin", "fail", "panic", large)
	s.jobs = append(s.jobs, batch.Job{ID: len(s.jobs), Name: "missing", Path: s.path("missing")})
	s.startWorker()
	s.startWorker()
	rows := s.submit(t.Context())()
	var verdicts []string
	for _, row := range rows {
		verdicts = append(verdicts, row.Verdict)
	}
	if got := strings.Join(verdicts, " "); got != "bounded bounded bounded error error bounded error" || rows[5].Rules != len(large) {
		t.Errorf("got %s: %+v", got, rows)
	}
	info, err := s.connect().js.AccountInfo(t.Context())
	if err != nil || info.Streams != 1 {
		t.Errorf("more than the queue is left: %+v, %v", info, err)
	}
}

func TestLongJobKeepsItsLease(t *testing.T) {
	s := newSite(t)
	s.add(fmt.Sprintf("log %s\nsleep %s", s.path("starts"), 2*testLease))
	s.startWorker()
	s.startWorker()
	s.submit(t.Context())()
	if n := batchtest.Logged(s.path("starts")); n != 1 {
		t.Errorf("the job started %d times", n)
	}
}

func TestSilentWorkersJobIsDeliveredAgain(t *testing.T) {
	s := newSite(t)
	s.add("")
	wait := s.submit(t.Context())
	s.takeByHand(s.connect())
	s.startWorker()
	if row := wait()[0]; row.Verdict != "bounded" {
		t.Errorf("got %+v", row)
	}
}

func TestJobThatKeepsKillingWorkersEndsAsAnError(t *testing.T) {
	s := newSite(t)
	s.add("log " + s.path("starts"))
	wait := s.submit(t.Context())
	conn := s.connect()
	for range maxDeliveries {
		s.must(s.takeByHand(conn).Nak()) // as a death, without the wait for the lease
	}
	s.startWorker()
	if row := wait()[0]; row.SHA256 != "" || !strings.Contains(row.Reason, "5 workers") || batchtest.Logged(s.path("starts")) > 0 {
		t.Errorf("got %+v", row)
	}
}

func TestStoppedWorkerReturnsItsJobAsNew(t *testing.T) {
	s := newSite(t)
	s.add(fmt.Sprintf("once %s\nsleep 1h", s.path("starts")))
	wait := s.submit(t.Context())
	stop := s.startWorker()
	batchtest.Eventually(t, "the job runs", func() bool { return batchtest.Logged(s.path("starts")) == 1 })
	stop()
	s.awaitQueue(1, 2)
	s.startWorker()
	if row := wait()[0]; row.Verdict != "bounded" {
		t.Errorf("got %+v", row)
	}
}

func TestDuplicatesGiveOneRow(t *testing.T) {
	s := newSite(t)
	s.add("log "+s.path("starts"), "await "+s.path("gate"))
	wait := s.submit(t.Context())
	s.awaitQueue(2, 2)
	conn := s.connect()
	jobs, err := conn.ensureJobs(t.Context())
	s.must(err)
	for sequence := range uint64(2) {
		m, err := jobs.GetMsg(t.Context(), sequence+1)
		s.must(err)
		if strings.Contains(string(m.Data), "job0") {
			_, err = conn.js.Publish(t.Context(), m.Subject, m.Data)
			s.must(err)
		}
	}
	s.startWorker()
	s.awaitQueue(1, 3)
	s.must(os.WriteFile(s.path("gate"), nil, 0o644))
	wait()
	if n := batchtest.Logged(s.path("starts")); n < 2 {
		t.Errorf("the job ran %d times, so there was no duplicate", n)
	}
}

func TestRestartedSubmitterRepeatsNothing(t *testing.T) {
	s := newSite(t)
	s.add("log "+s.path("starts"), "log "+s.path("starts"), "log "+s.path("starts")+"\nawait "+s.path("gate"))
	ctx, cancel := context.WithCancel(t.Context())
	wait := s.submit(ctx)
	s.awaitQueue(3, 3)
	cancel()
	wait()

	// Two jobs are answered while nobody listens, and one is still running.
	s.startWorker()
	s.awaitQueue(1, 3)
	s.add("log " + s.path("gate"))
	s.submit(t.Context())()
	s.awaitQueue(0, 4)
}

func TestChangedFlagsWithdrawQueuedJobs(t *testing.T) {
	s := newSite(t)
	s.add("")
	ctx, cancel := context.WithCancel(t.Context())
	wait := s.submit(ctx)
	s.awaitQueue(1, 1)
	cancel()
	wait()

	s.jobs[0].Settings.Flags = []string{"full"}
	wait = s.submit(t.Context())
	s.awaitQueue(1, 2)
	s.startWorker()
	if row := wait()[0]; row.Flags != "full" {
		t.Errorf("got %+v", row)
	}
}

func TestServerThatLosesEverything(t *testing.T) {
	s := newSite(t)
	s.add("await "+s.path("gate"), "await "+s.path("gate"), "", "")
	wait := s.submit(t.Context())
	s.startWorker()
	batchtest.Eventually(t, "the server holds jobs", func() bool {
		info, err := s.server.Jsz(nil)
		return err == nil && info.Messages >= 6
	})
	s.server.Stop()
	s.server.Options.StoreDir = s.path("empty")
	s.server.Start(t)
	s.must(os.WriteFile(s.path("gate"), nil, 0o644))
	wait()
}
