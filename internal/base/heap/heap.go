// Package heap measures the memory of the process, and tunes the Go runtime for
// a heap that is mostly large arrays of numbers that only grow.
package heap

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// The collector skips arrays of numbers, so it can afford to run whenever the
	// heap has grown by a small share, though not for less than minGarbage.
	garbagePercent = 10
	minGarbage     = 32 << 20
	baseHeap       = 4 << 20 // Go's least heap, at 100 percent

	firstReserve = minGarbage - baseHeap // any more would start a collection of its own
	minReserve   = 128 << 20
	// Reserving costs a collection, which the shortest runs would not win back.
	reserveAfter = 15 * time.Millisecond
	smallInput   = 6 << 10
	// Even resuming from a store takes this much, and ends before a collection would reserve it.
	heapPerInputByte = 6
)

// tuned says that the process is one of our commands, and not a program that
// imports us and has its own plans for the runtime.
var tuned atomic.Bool

// Tune paces the collector, unless GOGC is set, and backs the heap with huge
// pages where the system offers them on request. It also turns on Ceiling and
// KeepUnder. It affects the whole process, so it is for package main to call.
func Tune() {
	tuned.Store(true)
	tuning.pace = os.Getenv("GOGC") == ""
	tuning.setPace(0)
	time.AfterFunc(reserveAfter, tuning.start)
}

// Expect says that the process is about to work on an input of so many bytes. If that
// is more than a small one, the heap gets its huge pages now, while that is cheapest.
// Before Tune it does nothing.
func Expect(size int) {
	if tuned.Load() && size >= smallInput {
		tuning.start()
		tuning.expect(int64(size) * heapPerInputByte)
	}
}

// LimitCores keeps the whole process, the collector too, on at most n cores at a
// time. Before Tune it does nothing.
func LimitCores(n int) {
	if tuned.Load() && n < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(n)
	}
}

var tuning tuner

type tuner struct {
	started    sync.Once
	lock       sync.Mutex // guards reserved, once started
	pace, huge bool
	reserved   int64 // the size of heap up to which pages are huge
}

// start makes the first reservation, which lasts until the first collection.
func (t *tuner) start() {
	t.started.Do(func() {
		if t.huge = canReserve(); t.huge {
			t.reserveMore(firstReserve, liveBytes())
		}
		runtime.AddCleanup(new(*tuner), (*tuner).adjust, t)
	})
}

func (t *tuner) expect(size int64) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.huge && size > t.reserved+minGarbage {
		t.reserveMore(size, liveBytes())
	}
}

// reserveMore reserves unless that would come near a limit, where the collector would
// take the reservation for memory in use.
func (t *tuner) reserveMore(more, live int64) {
	if size := max(t.reserved, live) + more; size < debug.SetMemoryLimit(-1)/4*3 {
		reserve(more)
		t.reserved = size
	}
}

func (t *tuner) setPace(live int64) {
	if t.pace {
		debug.SetGCPercent(max(garbagePercent, int(100*minGarbage/max(live, baseHeap))))
	}
}

// adjust runs again after every collection.
func (t *tuner) adjust() {
	t.lock.Lock()
	defer t.lock.Unlock()
	if live := liveBytes(); t.huge && live+live/2+minGarbage > t.reserved {
		t.reserveMore(max(minReserve, live), live) // larger than all the free space, to be mapped anew
	}
	t.setPace(liveBytes())
	runtime.AddCleanup(new(*tuner), (*tuner).adjust, t)
}

func liveBytes() int64 {
	live, _ := Live()
	return live
}

// reserve makes the runtime map more memory, marks it for huge pages while it
// is still untouched, and hands it back to be allocated from. First touches of
// small pages can otherwise take a third of a check, most of all in a virtual
// machine. Untouched memory is not resident, so it counts against no limit of ours.
func reserve(size int64) {
	adviseHuge(uncleared(int(size)))
	runtime.GC()
}

// targets are the sizes that callers of KeepUnder have asked for. The least holds.
var targets struct {
	sync.Mutex
	sizes   []int64
	initial int64 // the runtime's limit before the first, as from GOMEMLIMIT
}

// KeepUnder makes the collector work to keep the runtime's memory under size
// bytes, until undo is called. Before Tune it does nothing.
func KeepUnder(size int64) (undo func()) {
	if !tuned.Load() {
		return func() {}
	}
	targets.Lock()
	defer targets.Unlock()
	if len(targets.sizes) == 0 {
		targets.initial = debug.SetMemoryLimit(-1)
	}
	targets.sizes = append(targets.sizes, size)
	applyTargets()
	return sync.OnceFunc(func() {
		targets.Lock()
		defer targets.Unlock()
		i := slices.Index(targets.sizes, size)
		targets.sizes = slices.Delete(targets.sizes, i, i+1)
		applyTargets()
	})
}

func applyTargets() {
	least := int64(math.MaxInt64)
	for _, size := range targets.sizes {
		least = min(least, size)
	}
	debug.SetMemoryLimit(min(least, targets.initial))
}
