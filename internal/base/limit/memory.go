package limit

import (
	"context"
	"math"
	"runtime/debug"
	"time"

	"infsat-dl/internal/base/heap"
)

// Shares of a memory limit. Work takes a moment to stop, so it is told to before
// the limit is reached.
const (
	// A context ends if the process holds more than fullShare even after a collection.
	// Any nearer to the limit, the collector would leave no time for work.
	fullShare = 0.90
	// reclaimAt is the share at which that collection is forced.
	reclaimAt = 0.94
)

// Memory is a limit on the resident bytes of the process, as Context takes it.
type Memory int64

// used is the share of the limit that the process holds, garbage included, or
// of what a ulimit leaves if that is nearer. With no limit it is 0.
func (m Memory) used() float64 {
	used, _ := m.measure()
	return used
}

// reclaim gives all garbage back to the system, and then returns used. It costs
// a collection.
func (m Memory) reclaim() float64 {
	debug.FreeOSMemory()
	return m.used()
}

// Fits reports whether the process can take size more bytes within the limit.
// Ask before a large allocation, which no context could interrupt.
func (m Memory) Fits(size int64) bool {
	fits := func() bool {
		_, room := m.measure()
		return size <= room
	}
	if fits() {
		return true
	}
	debug.FreeOSMemory()
	return fits()
}

// measure returns the share of the limit that is used, and the bytes that are left.
func (m Memory) measure() (used float64, room int64) {
	room = math.MaxInt64
	compare := func(size, limit int64) {
		used, room = max(used, float64(size)/float64(limit)), min(room, limit-size)
	}
	if m > 0 {
		compare(heap.Resident(), int64(m))
	}
	if ceiling := heap.Ceiling(); ceiling > 0 {
		compare(heap.Held(), ceiling)
	}
	return used, room
}

// PaceCollector keeps garbage from taking the process past the limit, until undo is
// called. It is for work that must not be stopped; Context does it for the rest.
func (m Memory) PaceCollector() (undo func()) { return heap.KeepUnder(m.collectorTarget()) }

// collectorTarget is the size for the Go runtime at which the process holds fullShare.
func (m Memory) collectorTarget() int64 {
	// The program's code is resident too, and the runtime does not count it.
	const code = 10 << 20
	target := int64(math.MaxInt64)
	if m > 0 {
		target = max(int64(fullShare*float64(m))-code, int64(m)/2)
	}
	if ceiling := heap.Ceiling(); ceiling > 0 {
		target = min(target, int64(fullShare*float64(ceiling)))
	}
	return target
}

// poll reports whether work may go on, and how soon to look again.
func (m Memory) poll() (wait time.Duration, ok bool) {
	// fastestGrowth, in bytes a millisecond, is that of copying into huge pages.
	const fastestGrowth = 8 << 20
	used, room := m.measure()
	if used > reclaimAt && m.reclaim() > fullShare {
		return 0, false
	}
	return time.Duration(min(max(room/fastestGrowth, 1), 50)) * time.Millisecond, true
}

func (m Memory) watch(ctx context.Context, cancel context.CancelCauseFunc, wait time.Duration) {
	timer := time.NewTimer(wait)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		// Past a ulimit's ceiling there is no time to collect: the work would go
		// on meanwhile, and crash.
		ok := Memory(0).used() <= 1
		if ok {
			wait, ok = m.poll()
		}
		if !ok {
			cancel(ErrMemory)
			return
		}
		timer.Reset(wait)
	}
}
