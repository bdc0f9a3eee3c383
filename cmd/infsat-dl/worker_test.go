package main

import (
	"debug/buildinfo"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"infsat-dl/internal/batch/batchtest"
)

// shortenLease does what the manual offers an operator, so that a test need not
// wait long for a dead worker's job.
func shortenLease(t *testing.T, url string) {
	t.Helper()
	nc, err := nats.Connect(url)
	if err != nil {
		t.Fatal(err)
	}
	defer nc.Close()
	js, err := jetstream.New(nc)
	if err != nil {
		t.Fatal(err)
	}
	batchtest.Eventually(t, "the lease is changed", func() bool {
		workers, err := js.Consumer(t.Context(), "INFSAT1_JOBS", "workers")
		if err == nil {
			config := workers.CachedInfo().Config
			config.AckWait = 3 * time.Second
			_, err = js.UpdateConsumer(t.Context(), "INFSAT1_JOBS", config)
		}
		return err == nil
	})
}

func TestBatchOverNATSSurvivesEveryoneDying(t *testing.T) { disturb(t, killWorkerBatchAndServer) }

func killWorkerBatchAndServer(f batchFolder, files int) (inTime bool) {
	const password = "s3cret"
	t := f.T
	elsewhere := batchFolder{t, t.TempDir()} // workers cannot see the schemes
	queue := batchtest.NewServer(t, func(o *server.Options) { o.Username, o.Password = "alice", password })
	url := "nats://alice:" + password + "@" + queue.Addr().String()
	startWorker := func() *batchProcess { return elsewhere.start("worker", "--nats", url, "--jobs", "2") }
	startBatch := func() *batchProcess { return f.start("batch", "in", "--full", "-o", "out.jsonl", "--nats", url) }
	var ended []outcome
	moreRows := func() { f.awaitRows("out.jsonl", min(f.lines("out.jsonl")+5, files)) }

	worker := startWorker()
	shortenLease(t, url)
	ended = append(ended, worker.end(os.Interrupt))

	submitter, worker := startBatch(), startWorker()
	moreRows()
	ended = append(ended, worker.end(os.Kill))

	worker = startWorker()
	moreRows()
	ended = append(ended, submitter.end(os.Kill))

	submitter = startBatch()
	moreRows()
	queue.Stop()
	if f.lines("out.jsonl") > files-10 { // the last rows may be on their way
		return false
	}
	queue.Start(t)

	f.awaitRows("out.jsonl", files)
	last := submitter.wait()
	last.expect(t, exitBadInput, "12 errors", "connected to the NATS server again")
	stopped := worker.end(os.Interrupt)
	stopped.expect(t, exitOK, "", ": unbounded")
	f.expectUndisturbed("out.jsonl", "--full")

	refused := invoke(t, "", "worker", "--nats", strings.Replace(url, "alice", "bob", 1))
	refused.expect(t, exitBadInput, "", "Authorization")
	for _, o := range append(ended, last, stopped, refused) {
		if strings.Contains(o.stdout+o.stderr, password) {
			t.Errorf("the password was printed:\n%s%s", o.stdout, o.stderr)
		}
	}
	return true
}

func TestNATSServerIsNotInTheProgram(t *testing.T) {
	info, err := buildinfo.ReadFile(binary(t))
	if err != nil {
		t.Fatal(err)
	}
	if modules := info.String(); strings.Contains(modules, "nats-server") || !strings.Contains(modules, "nats.go") {
		t.Errorf("want the client and not the server in:\n%s", modules)
	}
}
