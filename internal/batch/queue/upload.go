package queue

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// uploads at once hide the round trips that each takes.
const uploads = 8

func (s *submission) uploadAll(ctx context.Context, requests []request) error {
	schemes, err := s.js.ObjectStore(ctx, schemeStores+s.batch)
	if isGone(err) {
		schemes, err = s.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: schemeStores + s.batch, TTL: keepFor})
	}
	if err != nil {
		return fmt.Errorf("opening the object store: %w", err)
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(uploads)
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
	ctx, cancel := context.WithTimeout(ctx, transferTime(size))
	defer cancel()
	info, err := schemes.Put(ctx, jetstream.ObjectMeta{Name: r.name}, file)
	if err != nil {
		return fmt.Errorf("sending %s to the NATS server: %w", r.Name, err)
	}
	if digest, err := jetstream.DecodeObjectDigest(info.Digest); err != nil || hex.EncodeToString(digest) != r.digest {
		return s.settle(r.name, r.Unfinished(fmt.Errorf("%s changed while the batch was running", r.Name)))
	}
	message, err := json.Marshal(order{Name: r.Name, SHA256: r.digest, Settings: r.Settings})
	if err != nil {
		return err
	}
	// The server refuses the job if the queue holds it already.
	_, err = s.js.Publish(ctx, address{s.batch, r.name}.jobSubject(), message, jetstream.WithExpectLastSequencePerSubject(0))
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) && refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence {
		return nil
	}
	return err
}
