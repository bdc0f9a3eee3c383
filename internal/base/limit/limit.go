// Package limit ends a context when its work takes too much time or memory, and
// ends the wait for a call when its context ends.
package limit

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"time"
)

// The causes that a limited context ends with.
var (
	ErrTime   = errors.New("the time limit was reached")
	ErrMemory = errors.New("the memory limit was reached")
)

// memoryPoll lets the heap overshoot its limit by a few megabytes.
const memoryPoll = 5 * time.Millisecond

// Context returns a context that also ends after a time, or when the process
// holds more than some bytes. A limit that is not positive is no limit.
func Context(ctx context.Context, timeout time.Duration, maxMemory int64) (context.Context, context.CancelFunc) {
	stopTimer := func() {}
	if timeout > 0 {
		ctx, stopTimer = context.WithTimeoutCause(ctx, timeout, ErrTime)
	}
	if maxMemory <= 0 {
		return ctx, stopTimer
	}
	limited, cancel := context.WithCancelCause(ctx)
	poll := func() {
		if holdsMoreThan(uint64(maxMemory)) {
			cancel(ErrMemory)
		}
	}
	poll()
	go func() {
		ticker := time.NewTicker(memoryPoll)
		defer ticker.Stop()
		for {
			select {
			case <-limited.Done():
				return
			case <-ticker.C:
				poll()
			}
		}
	}()
	return limited, func() { cancel(nil); stopTimer() }
}

// holdsMoreThan does not count garbage, which may be earlier work's. Within a
// tenth of the limit, though, the collector would leave no time for work.
func holdsMoreThan(limit uint64) bool {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64() <= limit {
		return false
	}
	runtime.GC()
	metrics.Read(heap)
	return heap[0].Value.Uint64() > limit-limit/10
}
