package check

import (
	"context"
	"errors"

	"infsat-dl/eval"
	"infsat-dl/internal/base/limit"
)

// limit returns a context that also ends at the limits of time and memory.
func (o Options) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	return limit.Context(ctx, o.Timeout, o.MaxMemory)
}

// swap lets facts go to the store's folder before they reach the limit on memory.
func (o Options) swap() *eval.Swap {
	if memory := limit.Memory(o.MaxMemory); o.Store != "" && memory.Applies() {
		return &eval.Swap{Dir: o.Store, Room: memory.Room()}
	}
	return nil
}

// endedBy reports whether err only says that ctx has ended.
func endedBy(ctx context.Context, err error) bool {
	return ctx.Err() != nil && errors.Is(err, ctx.Err())
}

// reasonOf says why a context has ended.
func reasonOf(ctx context.Context) Reason {
	switch {
	case errors.Is(context.Cause(ctx), limit.ErrMemory):
		return MemoryLimit
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return Timeout
	}
	return Interrupted
}
