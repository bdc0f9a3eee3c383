package queue

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

const (
	// uploads is how many schemes are sent at once, to hide the round trips that each takes.
	uploads = 8
	// chunksAhead is how far an upload may run ahead of the server's disk. A server
	// drops what a stream has not taken once that passes 128 MiB.
	chunksAhead = 16
	// objectOverhead is above what the server stores beside an object's chunks.
	objectOverhead = 2 << 10
)

// chunkSize leaves room in a message for headers or for base 64.
func (c *Conn) chunkSize() int {
	const usual = 128 << 10
	return int(max(1, min(usual, c.nc.MaxPayload()/2)))
}

// uploadAll queues the requests, so many at once.
func (s *submission) uploadAll(ctx context.Context, requests []request, atOnce int) error {
	if len(requests) == 0 {
		return nil
	}
	bytes := int64(0)
	for _, r := range requests {
		bytes += r.size + r.size/8 + objectOverhead
	}
	schemes, err := s.ensureSchemes(ctx, s.batch, bytes)
	if err != nil {
		return err
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for _, r := range requests {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error { return s.upload(groupCtx, schemes, r) })
	}
	return group.Wait()
}

// upload stores the scheme and then queues its job.
func (s *submission) upload(ctx context.Context, schemes jetstream.ObjectStore, r request) error {
	file, size, err := r.Open()
	if err != nil {
		return s.settle(r.name, r.Unfinished(err))
	}
	defer func() { _ = file.Close() }()
	ctx, cancel := context.WithTimeout(ctx, s.transferTime(size))
	defer cancel()
	// The client sends chunks without waiting. A stream stores its messages in
	// order, so an empty one that is acknowledged shows that it has caught up.
	paced := &pacedReader{Reader: file, catchUp: func() error {
		_, err := s.js.Publish(ctx, "$O."+schemeStores+s.batch+".C.pace", nil)
		return err
	}}
	meta := jetstream.ObjectMeta{Name: r.name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(s.chunkSize())}}
	info, err := schemes.Put(ctx, meta, paced)
	if err != nil {
		return fmt.Errorf("sending %s to the NATS server: %w", r.Name, err)
	}
	if digest, err := jetstream.DecodeObjectDigest(info.Digest); err != nil || hex.EncodeToString(digest) != r.digest {
		return s.settle(r.name, r.Unfinished(fmt.Errorf("%s changed while the batch was running", r.Name)))
	}
	message, err := json.Marshal(messageFor(r))
	if err != nil {
		return err
	}
	// The server refuses the job if the queue holds it already.
	_, err = s.js.Publish(ctx, address{s.batch, r.name}.jobSubject(), message, jetstream.WithExpectLastSequencePerSubject(0))
	switch {
	case err == nil:
		s.noteSent(r.name)
	case hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence, codeWrongSequence):
		return nil
	case errors.Is(err, nats.ErrMaxPayload):
		return s.settle(r.name, r.Unfinished(fmt.Errorf("the flags for %s are longer than the NATS server's max_payload", r.Name)))
	}
	return err
}

// A pacedReader calls catchUp after every chunksAhead reads.
type pacedReader struct {
	io.Reader
	catchUp func() error
	reads   int
}

func (p *pacedReader) Read(chunk []byte) (int, error) {
	if p.reads++; p.reads%chunksAhead == 0 {
		if err := p.catchUp(); err != nil {
			return 0, err
		}
	}
	return p.Reader.Read(chunk)
}
