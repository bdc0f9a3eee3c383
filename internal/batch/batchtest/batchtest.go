// Package batchtest has what the tests of batch runs share: a NATS server on
// loopback, and a stand-in for the checker that misbehaves on demand. Only tests
// import it, so the server stays out of the program.
package batchtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"infsat-dl/check"
	"infsat-dl/internal/batch"
)

// patience is far more than anything here needs, even on a loaded machine.
const patience = 90 * time.Second

// Eventually waits for a condition, and fails the test if it does not come.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatal("gave up waiting until", what)
		}
	}
}

// A Server is a real NATS server with JetStream. It stops when the test ends.
type Server struct {
	*server.Server
	Options server.Options // for the next Start
}

// NewServer starts a server with the given options on a free loopback port.
func NewServer(t testing.TB, configure ...func(*server.Options)) *Server {
	t.Helper()
	s := &Server{Options: server.Options{
		Host: "127.0.0.1", Port: freePort(t), JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true,
	}}
	for _, change := range configure {
		change(&s.Options)
	}
	s.Start(t)
	t.Cleanup(s.Stop)
	return s
}

// NewCluster starts three servers that share their streams, and waits for a leader.
func NewCluster(t testing.TB) []*Server {
	t.Helper()
	ports := []int{freePort(t), freePort(t), freePort(t)}
	var routes []*url.URL
	for _, port := range ports {
		routes = append(routes, &url.URL{Scheme: "nats", Host: fmt.Sprint("127.0.0.1:", port)})
	}
	var nodes []*Server
	for i, port := range ports {
		nodes = append(nodes, NewServer(t, func(o *server.Options) {
			o.ServerName, o.Routes = fmt.Sprint("node", i), routes
			o.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port}
		}))
	}
	Eventually(t, "the cluster has formed", func() bool {
		return slices.ContainsFunc(nodes, func(s *Server) bool { return len(s.JetStreamClusterPeers()) == len(nodes) })
	})
	return nodes
}

// freePort is below the range that systems hand out by themselves, so that no
// other socket takes it while the server restarts.
func freePort(t testing.TB) int {
	t.Helper()
	var port int
	Eventually(t, "a port is free", func() bool {
		port = 10_000 + rand.IntN(20_000)
		listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && listener.Close() == nil
	})
	return port
}

// Start starts the server again, at the same address.
func (s *Server) Start(t testing.TB) {
	t.Helper()
	var err error
	if s.Server, err = server.NewServer(s.Options.Clone()); err != nil {
		t.Fatal(err)
	}
	s.SetLogger(failureLog{t}, false, false)
	s.Server.Start()
	if !s.ReadyForConnections(patience) {
		t.Fatal("the NATS server did not start")
	}
}

// failureLog shows why a server does not start, and nothing else.
type failureLog struct{ t testing.TB }

func (l failureLog) Fatalf(format string, args ...any) { l.t.Logf("NATS server: "+format, args...) }
func (failureLog) Errorf(string, ...any)               {}
func (failureLog) Warnf(string, ...any)                {}
func (failureLog) Noticef(string, ...any)              {}
func (failureLog) Debugf(string, ...any)               {}
func (failureLog) Tracef(string, ...any)               {}

// Stop returns when the server has gone.
func (s *Server) Stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

var leaked [][]byte

// Options stands in for the command's reading of flags. It knows all but "future".
func Options(s batch.Settings) (check.Options, error) {
	if slices.Contains(s.Flags, "future") {
		return check.Options{}, errors.New("unknown flag: --future")
	}
	return check.Options{}, nil
}

// Obey stands in for check.Source. It takes the text as orders, one to a line,
// and heeds no limit. Its result has the text's length as Rules.
//
//	fail          return an error about the input
//	limit REASON  give the verdict unknown
//	notice TEXT   tell the user
//	leak          take memory for the life of the process
//	fit           run out of memory if the process has leaked any
//	explain N     add N bytes to the result
//	panic         crash the process
//	kill          end the process by a signal
//	once FILE     stop obeying here if FILE exists, else create it
//	log FILE      add a byte to FILE
//	await FILE    wait until FILE exists
//	hold N        take N MiB of memory
//	sleep D       wait for the duration D
func Obey(_ context.Context, name string, text []byte, options check.Options) (*check.Result, error) {
	result := &check.Result{File: name, Verdict: check.Bounded, Reason: check.Safe, Rules: len(text)}
	var held []byte
	for line := range strings.Lines(string(text)) {
		var err error
		switch order, argument, _ := strings.Cut(strings.TrimSpace(line), " "); order {
		case "fail":
			err = check.Errors{{File: name, Message: "told to fail"}}
		case "limit":
			result.Verdict, result.Reason = check.Unknown, check.Reason(argument)
		case "notice":
			options.Notice(argument)
		case "leak":
			leaked = append(leaked, bytes.Repeat([]byte{1}, 40<<20))
		case "fit":
			if len(leaked) > 0 {
				result.Verdict, result.Reason = check.Unknown, check.MemoryLimit
			}
		case "explain":
			n, _ := strconv.Atoi(argument)
			result.Explanation = []string{strings.Repeat("x", n)}
		case "panic":
			panic("told to panic")
		case "kill":
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			time.Sleep(patience)
		case "once":
			if exists(argument) {
				return result, nil
			}
			err = addByte(argument)
		case "log":
			err = addByte(argument)
		case "await":
			for !exists(argument) {
				time.Sleep(5 * time.Millisecond)
			}
		case "hold":
			n, _ := strconv.Atoi(argument)
			held = bytes.Repeat([]byte{1}, n<<20)
		case "sleep":
			d, _ := time.ParseDuration(argument)
			time.Sleep(d)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	runtime.KeepAlive(held)
	return result, nil
}

// Logged is the number of times that "log path" was obeyed.
func Logged(path string) int {
	text, _ := os.ReadFile(path)
	return len(text)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func addByte(path string) error {
	file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(".")
	return errors.Join(err, file.Close())
}
