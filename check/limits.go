package check

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"time"
)

var errMemoryLimit = errors.New("the memory limit was reached")

// memoryPoll lets the heap overshoot its limit by a few megabytes.
const memoryPoll = 5 * time.Millisecond

// limit returns a context that also ends at the limits of time and memory.
func (o Options) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	stopTimer := func() {}
	if o.Timeout > 0 {
		ctx, stopTimer = context.WithTimeout(ctx, o.Timeout)
	}
	if o.MaxMemory <= 0 {
		return ctx, stopTimer
	}
	limited, cancel := context.WithCancelCause(ctx)
	poll := func() {
		if holdsMoreThan(uint64(o.MaxMemory)) {
			cancel(errMemoryLimit)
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

// holdsMoreThan does not count garbage, which may be an earlier check's. Within
// a tenth of the limit, though, the collector would leave no time for work.
func holdsMoreThan(limit uint64) bool {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64() <= limit {
		return false
	}
	runtime.GC()
	metrics.Read(heap)
	return heap[0].Value.Uint64() > limit-limit/10
}

// endedBy reports whether err only says that ctx has ended.
func endedBy(ctx context.Context, err error) bool {
	return ctx.Err() != nil && errors.Is(err, ctx.Err())
}

// reasonOf says why a context has ended.
func reasonOf(ctx context.Context) Reason {
	switch {
	case errors.Is(context.Cause(ctx), errMemoryLimit):
		return MemoryLimit
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return Timeout
	}
	return Interrupted
}
