package queue

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A finalError is not worth another attempt.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// A transientError is worth any number of attempts.
type transientError struct{ error }

func (e transientError) Unwrap() error { return e.error }

// The server's codes for errors, where the client has no name for them.
const (
	codeAccountFull       jetstream.ErrorCode = 10002
	codeClusterIncomplete jetstream.ErrorCode = 10004
	codeUnavailable       jetstream.ErrorCode = 10008
	codeNotLeader         jetstream.ErrorCode = 10009
	codeServerFull        jetstream.ErrorCode = 10023
	codeNoStorage         jetstream.ErrorCode = 10047
	codeNoCluster         jetstream.ErrorCode = 10074
	codeStoreFailed       jetstream.ErrorCode = 10077
	codeMaxBytesRequired  jetstream.ErrorCode = 10113
	codeStreamOffline     jetstream.ErrorCode = 10118
	codeConsumerOffline   jetstream.ErrorCode = 10119
	codeMaxBytesTooLarge  jetstream.ErrorCode = 10122
	codeSequenceNotReady  jetstream.ErrorCode = 10163
	codeWrongSequence     jetstream.ErrorCode = 10164
	codeTooManyRequests   jetstream.ErrorCode = 10167
)

// codeOf is the server's code for an error, or 0 if the server gave none.
func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	if refusal, ok := errors.AsType[*nats.APIError](err); ok { // reading an object uses the client's older API
		return jetstream.ErrorCode(refusal.ErrorCode)
	}
	return 0
}

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	return slices.Contains(codes, codeOf(err))
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// isGone says that a stream, a store or an object does not exist.
func isGone(err error) bool {
	return isAny(err, jetstream.ErrStreamNotFound, jetstream.ErrBucketNotFound, jetstream.ErrObjectNotFound)
}

// isFull says that the server, the account or a stream has no room.
func isFull(err error) bool {
	return hasCode(err, codeAccountFull, codeServerFull, codeNoStorage) ||
		hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum")
}

// isOutage says that the server is busy, or that a cluster is short of a node or
// is choosing a leader. A single server that is connected always answers.
func (c *Conn) isOutage(err error) bool {
	return hasCode(err, codeClusterIncomplete, codeUnavailable, codeNotLeader, codeStreamOffline,
		codeConsumerOffline, codeSequenceNotReady, codeTooManyRequests) ||
		c.inCluster() && isAny(err, context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders,
			jetstream.ErrNoStreamResponse, jetstream.ErrNoHeartbeat, jetstream.ErrServerShutdown,
			jetstream.ErrConsumerLeadershipChanged, errRowsStopped)
}

func (c *Conn) inCluster() bool { return c.nc.ConnectedClusterName() != "" }
