package persist

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"syscall"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/base/fault"
)

// The program has partitioned and plain relations, symbols, recursion and negation.
const networks = `
	.type Net <: number
	.decl link(n: Net, from: symbol, to: symbol)
	.decl reach(n: Net, host: symbol)
	.decl anywhere(host: symbol)
	.decl cutOff(n: Net, host: symbol)
	reach(n, h) :- link(n, "gate", h).
	reach(n, h) :- reach(n, g), link(n, g, h).
	anywhere(h) :- reach(_, h).
	cutOff(n, h) :- link(n, _, h), !reach(n, h).`

// With the smallest grain, even these few facts are stored in several parts.
var networkOptions = eval.Options{Incremental: true, PartitionType: "Net", Grain: 1}

func newEngine(t testing.TB, text string, options eval.Options) *eval.Engine {
	t.Helper()
	program, err := datalog.Load("test.dl", []byte(text))
	must(t, err)
	e, err := eval.New(program, options)
	must(t, err)
	return e
}

type link struct {
	net      eval.Value
	from, to string
}

func (l link) in(e *eval.Engine) []eval.Value {
	return []eval.Value{l.net, e.Symbols.Intern(l.from), e.Symbols.Intern(l.to)}
}

func engineWith(t testing.TB, links ...link) *eval.Engine {
	e := newEngine(t, networks, networkOptions)
	for _, l := range links {
		e.Relation("link").Insert(l.in(e)...)
	}
	saturate(t, e)
	return e
}

func saturate(t testing.TB, e *eval.Engine) {
	t.Helper()
	_, err := e.Run(t.Context(), eval.Limits{})
	must(t, err)
}

// wantFacts compares an engine with one that has never been stored.
func wantFacts(t *testing.T, e *eval.Engine, links ...link) {
	t.Helper()
	lines := func(e *eval.Engine) (lines []string) {
		saturate(t, e)
		for _, name := range []string{"reach", "anywhere", "cutOff"} {
			for row := range e.Relation(name).Rows() {
				lines = append(lines, fmt.Sprint(name, row[:len(row)-1], e.Symbols.Name(row[len(row)-1])))
			}
		}
		must(t, e.Err())
		return slices.Sorted(slices.Values(lines))
	}
	if got, want := lines(e), lines(engineWith(t, links...)); !slices.Equal(got, want) {
		t.Fatalf("got  %v\nwant %v", got, want)
	}
}

func resume(t testing.TB, s *Store, key string) (*eval.Engine, *Snapshot) {
	t.Helper()
	snapshot, err := s.Load(key)
	must(t, err)
	e := newEngine(t, networks, networkOptions)
	must(t, snapshot.Resume(e))
	return e, snapshot
}

// star gives each of n networks one link, to a host of its own.
func star(n int) (links []link) {
	for net := range eval.Value(n) {
		links = append(links, link{net, "gate", fmt.Sprint("host", net)})
	}
	return links
}

func TestResumedEqualsCold(t *testing.T) {
	t.Parallel()
	rng, dir := rand.New(rand.NewPCG(7, 8)), t.TempDir()
	hosts := []string{"gate", "a", "b", "", "é\x00"}
	var links []link
	s, e := open(t, dir), engineWith(t)
	snapshot := NewSnapshot(e)
	for range 120 {
		for range rng.IntN(8) {
			l := link{eval.Value(rng.IntN(8) * 17), hosts[rng.IntN(len(hosts))], hosts[rng.IntN(len(hosts))]}
			if at := slices.Index(links, l); at >= 0 {
				links = slices.Delete(links, at, at+1)
				e.Relation("link").Retract(l.in(e)...)
			} else {
				links = append(links, l)
				e.Relation("link").Insert(l.in(e)...)
			}
		}
		_, err := e.Run(t.Context(), eval.Limits{Firings: e.Stats().Firings + int64(1+rng.IntN(10))})
		must(t, err)
		switch rng.IntN(12) {
		case 0: // a second snapshot must not hide changes from the first
			must(t, s.Save(Entry{Key: "copy"}, NewSnapshot(e)))
			copied, _ := resume(t, s, "copy")
			wantFacts(t, copied, links...)
		case 1:
			must(t, s.DropAll())
		case 2:
			must(t, s.Drop("x"))
		case 3:
			must(t, snapshot.KeepInMemory())
			must(t, s.Close())
			s = open(t, dir)
		case 4:
			wantFacts(t, e, links...)
		}
		must(t, s.Save(Entry{Key: "x"}, snapshot))
		if rng.IntN(3) == 0 {
			e, snapshot = resume(t, s, "x")
		}
	}
	wantFacts(t, e, links...)
}

func TestFactsOfAnotherProgramAreRefused(t *testing.T) {
	s := open(t, t.TempDir())
	must(t, s.Save(Entry{Key: "x"}, NewSnapshot(engineWith(t, star(3)...))))
	snapshot, err := s.Load("x")
	must(t, err)
	for name, e := range map[string]*eval.Engine{
		"another constant": newEngine(t, strings.Replace(networks, "gate", "door", 1), networkOptions),
		"another clause":   newEngine(t, networks+`anywhere("gate").`, networkOptions),
		"no partitions":    newEngine(t, networks, eval.Options{Incremental: true}),
		"traced":           newEngine(t, networks, eval.Options{Incremental: true, PartitionType: "Net", Traced: []string{"reach"}}),
	} {
		if err := snapshot.Resume(e); !errors.Is(err, eval.ErrOtherProgram) {
			t.Errorf("%s: %v", name, err)
		}
		saturate(t, e) // it is still usable
	}
	interned, plain := newEngine(t, networks, networkOptions), newEngine(t, networks, eval.Options{PartitionType: "Net"})
	interned.Symbols.Intern("early")
	for want, e := range map[string]*eval.Engine{"Insert or Run": engineWith(t), "Intern": interned, "Incremental": plain} {
		if err := snapshot.Resume(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %s, got %v", want, err)
		}
	}
	if s.Save(Entry{Key: "y"}, NewSnapshot(plain)) == nil || s.Save(Entry{Key: "y"}, snapshot) == nil {
		t.Error("saved without an incremental engine")
	}
	if _, err := s.Load("y"); !errors.Is(err, ErrNoFacts) {
		t.Errorf("a key with no facts: %v", err)
	}
	respaced := newEngine(t, "// the same\n"+strings.ReplaceAll(networks, "\t", " "), networkOptions)
	must(t, snapshot.Resume(respaced))
	wantFacts(t, respaced, star(3)...)
}

func TestAnEditReadsAndWritesLittle(t *testing.T) {
	dir, links := t.TempDir(), star(100*groupSize)
	s, first := open(t, dir), NewSnapshot(engineWith(t, links...))
	for i := range 100 {
		first.Section("extra").Write(i, randomBytes(i, 100))
	}
	must(t, s.Save(Entry{Key: "x"}, first))
	for b := range first.blocks {
		if b.data != nil {
			t.Fatal("a saved block is still in memory")
		}
	}

	steps := map[fault.Step]int{}
	stop := fault.Inject(dir, func(step fault.Step) error { steps[step]++; return nil })
	e, snapshot := resume(t, s, "x")
	links = append(links, link{40, "host40", "new"})
	e.Relation("link").Insert(links[len(links)-1].in(e)...)
	saturate(t, e)
	snapshot.Section("extra").Write(7, []byte("changed"))
	snapshot.Section("extra").Truncate(99)
	must(t, s.Save(Entry{Key: "x"}, snapshot))
	stop()
	if steps[fault.Read] > 20 || steps[fault.Write] > 4 {
		t.Errorf("steps: %v", steps)
	}

	e, snapshot = resume(t, s, "x")
	wantFacts(t, e, links...)
	extra := snapshot.Section("extra")
	for i, want := range map[int][]byte{7: []byte("changed"), 98: randomBytes(98, 100)} {
		if got, err := extra.Read(i); err != nil || !slices.Equal(got, want) || extra.Len() != 99 {
			t.Errorf("piece %d of %d: %q, %v", i, extra.Len(), got, err)
		}
	}
}

func TestFailedSaveCanBeTriedAgain(t *testing.T) {
	t.Parallel()
	links := star(3 * groupSize)
	for failAt, steps := 1, 1; steps >= failAt-1; failAt++ {
		dir := t.TempDir()
		s, e := open(t, dir), engineWith(t, links...)
		snapshot := NewSnapshot(e)
		snapshot.Section("extra").Write(0, []byte("kept"))
		steps = 0
		stop := fault.Inject(dir, func(fault.Step) error {
			if steps++; steps == failAt {
				return syscall.EIO
			}
			return nil
		})
		if err := s.Save(Entry{Key: "x"}, snapshot); (err != nil) != (steps >= failAt) {
			t.Fatalf("step %d of %d failed, and Save returned %v", failAt, steps, err)
		}
		stop()
		must(t, s.Save(Entry{Key: "x"}, snapshot))
		e, _ = resume(t, s, "x")
		wantFacts(t, e, links...)
		must(t, s.Close())
	}
}

// The package's documentation warns of /debug/vars, and of nothing else.
func TestPagesOnTheDefaultMux(t *testing.T) {
	for page, want := range map[string]bool{"/debug/vars": true, "/debug/requests": false, "/debug/events": false, "/debug/pprof/": false} {
		if _, pattern := http.DefaultServeMux.Handler(httptest.NewRequest(http.MethodGet, page, nil)); (pattern != "") != want {
			t.Errorf("%s is served by %q", page, pattern)
		}
	}
}
