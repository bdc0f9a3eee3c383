package batch_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"infsat-dl/internal/batch"
)

// giveUp is the simplest Runner. Packages pool and queue have the real ones.
type giveUp struct{}

func (giveUp) Run(_ context.Context, jobs []batch.Job, done func(batch.Job, batch.Row) error) error {
	for _, job := range jobs {
		digest, err := job.Digest()
		if err != nil {
			return err
		}
		if err := done(job, job.Row(digest, "unknown", "timeout")); err != nil {
			return err
		}
	}
	return nil
}

func ExampleBatch_Run() {
	dir, _ := os.MkdirTemp("", "batch")
	defer func() { _ = os.RemoveAll(dir) }()

	b := batch.Batch{Paths: []string{"testdata/format1"}, Output: filepath.Join(dir, "out.csv"), Runner: giveUp{}}
	for range 2 {
		summary, err := b.Run(context.Background())
		fmt.Println(summary.Total, "files,", summary.Skipped, "already done,", err)
	}
	// Output:
	// 3 files, 0 already done, <nil>
	// 3 files, 3 already done, <nil>
}
