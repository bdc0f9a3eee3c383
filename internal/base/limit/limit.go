// Package limit ends a context when its work takes too much time or memory, and
// ends the wait for a call when its context ends.
package limit

import (
	"context"
	"errors"
	"time"
)

// The causes that a limited context ends with.
var (
	ErrTime   = errors.New("the time limit was reached")
	ErrMemory = errors.New("the memory limit was reached")
)

// Context returns a context that also ends after a time, or before the resident
// memory of the process passes maxMemory bytes. A limit that is not positive is
// no limit. In a command, `ulimit -v` and `ulimit -d` limit memory too.
func Context(ctx context.Context, timeout time.Duration, maxMemory int64) (context.Context, context.CancelFunc) {
	stopTimer := func() {}
	if timeout > 0 {
		ctx, stopTimer = context.WithTimeoutCause(ctx, timeout, ErrTime)
	}
	if !Memory(maxMemory).Applies() {
		return ctx, stopTimer
	}
	limited, cancel := context.WithCancelCause(ctx)
	memory := Memory(maxMemory)
	undo := memory.PaceCollector()
	if wait, ok := memory.poll(); ok {
		go memory.watch(limited, cancel, wait)
	} else {
		cancel(ErrMemory)
	}
	return limited, func() { cancel(nil); stopTimer(); undo() }
}
