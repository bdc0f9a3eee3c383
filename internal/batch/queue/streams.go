package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// clusterReplicas keep a stream working while one node is down.
	clusterReplicas = 3
	// messageBytes is the size of a stream of jobs or rows, where the account
	// requires one. It holds some tens of thousands.
	messageBytes = 32 << 20
	// messageShare is the part of the account's storage that such a stream may reserve.
	messageShare = 16
	leastBytes   = 16 << 10
)

// create makes a stream, replicated if the server allows. Where the account
// requires a size it reserves the wanted one, or as much as it can get of
// one part in share of the account's storage.
func (c *Conn) create(ctx context.Context, wanted, share int64, attempt func(replicas int, maxBytes int64) error) error {
	const unlimited = -1
	replicas, maxBytes := 1, int64(unlimited)
	if c.inCluster() {
		replicas = clusterReplicas
	}
	var notReplicated error
	for {
		switch err := attempt(replicas, maxBytes); {
		case err == nil:
			if notReplicated != nil && !hasCode(notReplicated, codeNoCluster) {
				c.notef("keeping only one copy on the NATS cluster: %v", notReplicated)
			}
			return nil
		case maxBytes == unlimited && hasCode(err, codeMaxBytesRequired):
			maxBytes = max(leastBytes, min(wanted, cmp.Or(c.quota(ctx, replicas)/share, wanted)))
		case maxBytes > leastBytes && (isFull(err) || hasCode(err, codeMaxBytesTooLarge)):
			maxBytes = maxBytes / 4 * 3
		case replicas > 1 && codeOf(err) != 0 && !c.isOutage(err) && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			replicas, maxBytes, notReplicated = 1, unlimited, err
		default:
			return err
		}
	}
}

// quota is the account's storage, or 0 if it has no limit that we can see.
func (c *Conn) quota(ctx context.Context, replicas int) int64 {
	info, err := c.js.AccountInfo(ctx)
	if err != nil {
		return 0
	}
	return max(0, info.Limits.MaxStore, info.Tiers[fmt.Sprint("R", replicas)].Limits.MaxStore)
}

// ensureStream leaves an existing stream as it is, as its operator may have tuned it.
func (c *Conn) ensureStream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		config.MaxAge, config.Discard = keepFor, jetstream.DiscardNew // a full stream must say so
		err = c.create(ctx, messageBytes, messageShare, func(replicas int, maxBytes int64) error {
			config.Replicas, config.MaxBytes = replicas, maxBytes
			stream, err = c.js.CreateStream(ctx, config)
			return err
		})
	}
	if err != nil {
		return nil, fmt.Errorf("opening the stream %s: %w", config.Name, err)
	}
	return stream, nil
}

// ensureSchemes opens a batch's object store, which is to hold so many bytes.
func (c *Conn) ensureSchemes(ctx context.Context, batch string, bytes int64) (jetstream.ObjectStore, error) {
	config := jetstream.ObjectStoreConfig{Bucket: schemeStores + batch, TTL: keepFor}
	schemes, err := c.js.ObjectStore(ctx, config.Bucket)
	if isGone(err) {
		err = c.create(ctx, bytes, 1, func(replicas int, maxBytes int64) error {
			config.Replicas, config.MaxBytes = replicas, maxBytes
			schemes, err = c.js.CreateObjectStore(ctx, config)
			return err
		})
	}
	if err != nil {
		return nil, fmt.Errorf("opening the object store: %w", err)
	}
	return schemes, nil
}

func (c *Conn) ensureJobs(ctx context.Context) (jetstream.Stream, error) {
	return c.ensureStream(ctx, jetstream.StreamConfig{
		Name: jobStream, Subjects: []string{jobSubjects + ">"}, Retention: jetstream.WorkQueuePolicy,
	})
}

func (c *Conn) ensureWorkers(ctx context.Context, lease time.Duration) (jetstream.Consumer, error) {
	jobs, err := c.ensureJobs(ctx)
	if err != nil {
		return nil, err
	}
	consumer, err := jobs.Consumer(ctx, workersName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		// There is no MaxDeliver: the server would drop the job and tell nobody.
		return jobs.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: workersName, AckPolicy: jetstream.AckExplicitPolicy,
			AckWait: cmp.Or(lease, defaultLease), MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
	}
	return consumer, err
}
