// Package heap tunes the Go runtime for a process whose heap is mostly large
// arrays of numbers that only grow. It affects the whole process, so it is for
// package main to call.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// The collector skips arrays of numbers, so it can afford to run whenever the
	// heap has grown by a small share, though not for less than minGarbage.
	garbagePercent = 15
	minGarbage     = 32 << 20
	// Go's own least heap, at 100 percent.
	baseHeap = 4 << 20
	// How much address space is kept ready in huge pages, at least.
	minReserve = 64 << 20
)

var tuned sync.Once

// Tune paces the collector, unless GOGC is set, and backs the heap with huge
// pages where the system offers them on request. Later calls do nothing.
func Tune() {
	tuned.Do(func() {
		t := &tuner{pace: os.Getenv("GOGC") == "", huge: hugePagesOnRequest()}
		t.adjust()
	})
}

type tuner struct {
	pace, huge bool
	reserved   uint64 // the size of heap up to which pages are huge
}

// adjust runs after every collection.
func (t *tuner) adjust() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	if t.reserved > 0 || !t.huge {
		metrics.Read(live)
	}
	size := uint64(0)
	if live[0].Value.Kind() == metrics.KindUint64 {
		size = live[0].Value.Uint64()
	}
	if t.pace {
		debug.SetGCPercent(max(garbagePercent, int(100*minGarbage/max(size, baseHeap))))
	}
	if t.huge && size+size/4+minGarbage > t.reserved {
		more := max(minReserve, size/2)
		reserve(more)
		t.reserved += more
	}
	runtime.AddCleanup(new(*tuner), (*tuner).adjust, t)
}

// reserve makes the runtime map more memory, marks it for huge pages while it
// is still untouched, and hands it back to be allocated from. A first touch of
// each 4 KiB page otherwise takes a third of a long check, most of all in a
// virtual machine.
func reserve(size uint64) {
	adviseHuge(make([]byte, size))
	runtime.GC()
}
