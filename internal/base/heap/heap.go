// Package heap tunes the Go runtime for a process whose heap is mostly large
// arrays of numbers that only grow. It affects the whole process, so it is for
// package main to call.
package heap

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"
	"unsafe"
)

const (
	// The collector skips arrays of numbers, so it can afford to run whenever the
	// heap has grown by a small share, though not for less than minGarbage.
	garbagePercent = 10
	minGarbage     = 32 << 20
	baseHeap       = 4 << 20 // Go's least heap, at 100 percent

	minReserve = 128 << 20
	// Reserving costs a collection, which the shortest runs would not win back.
	reserveAfter = 5 * time.Millisecond
)

// Tune paces the collector, unless GOGC is set, and backs the heap with huge
// pages where the system offers them on request.
func Tune() {
	t := &tuner{pace: os.Getenv("GOGC") == ""}
	t.setPace(0)
	time.AfterFunc(reserveAfter, func() {
		t.huge = hugePagesOnRequest()
		t.adjust()
	})
}

type tuner struct {
	pace, huge bool
	reserved   uint64 // the size of heap up to which pages are huge
}

func (t *tuner) setPace(live uint64) {
	if t.pace {
		debug.SetGCPercent(max(garbagePercent, int(100*minGarbage/max(live, baseHeap))))
	}
}

// adjust runs again after every collection.
func (t *tuner) adjust() {
	// A reservation would count against a memory limit.
	t.huge = t.huge && debug.SetMemoryLimit(-1) == math.MaxInt64
	if live := liveBytes(); t.huge && live+live/2+minGarbage > t.reserved {
		// It has to be larger than all the free space, to be mapped anew.
		more := max(minReserve, live)
		reserve(more)
		t.reserved = max(t.reserved, live) + more
	}
	t.setPace(liveBytes())
	runtime.AddCleanup(new(*tuner), (*tuner).adjust, t)
}

func liveBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// reserve makes the runtime map more memory, marks it for huge pages while it
// is still untouched, and hands it back to be allocated from. First touches of
// small pages can otherwise take a third of a check, most of all in a virtual machine.
func reserve(size uint64) {
	var slab strings.Builder // unlike make, it never clears what it allocates
	slab.Grow(int(size))
	slab.WriteByte(0)
	adviseHuge(unsafe.Slice(unsafe.StringData(slab.String()), size))
	runtime.GC()
}
