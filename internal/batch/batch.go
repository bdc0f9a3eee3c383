// Package batch checks many schemes and keeps one row for each in a results
// file, from which an interrupted run resumes. A Runner does the checking:
// package pool on this machine, package queue on many.
package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"infsat-dl/check"
)

// A Batch says what to check, and where the rows go.
type Batch struct {
	Paths    []string // files and folders
	Output   string   // a name that ends in .jsonl or .csv
	Settings Settings
	Runner   Runner
	// Budget is the Runner's memory budget, if it has one. Rows that another
	// budget cut short are not done.
	Budget int64
	// Progress may be nil.
	Progress *Progress
}

// A Summary counts the files of a batch, including those done by earlier runs.
type Summary struct {
	Files                               int
	Unbounded, Bounded, Unknown, Errors int
	Skipped                             int // done before this run
	Others                              int // rows kept for files outside this batch
	Elapsed                             time.Duration
}

// Left is the number of files that have no current row.
func (s Summary) Left() int {
	return s.Files - s.Unbounded - s.Bounded - s.Unknown - s.Errors
}

func (s *Summary) count(verdict string) {
	switch check.Verdict(verdict) {
	case check.Unbounded:
		s.Unbounded++
	case check.Bounded:
		s.Bounded++
	case check.Unknown:
		s.Unknown++
	default:
		s.Errors++
	}
}

// Run checks the files that are not done yet. If ctx ends first, that is no
// error: the summary then has files left.
func (b Batch) Run(ctx context.Context) (Summary, error) {
	start := time.Now()
	dir, err := os.Getwd()
	if err != nil {
		return Summary{}, err
	}
	files := find(b.Paths, places(dir))
	if len(files) == 0 {
		return Summary{}, errors.New("no schemes to check: folders are searched for .inf, .hrs and .hors files")
	}
	out, err := openOutput(b.Output, places(dir))
	if err != nil {
		return Summary{}, err
	}
	jobs, summary := b.plan(ctx, files, out)
	if len(jobs) > 0 && ctx.Err() == nil {
		b.Progress.start(summary)
		err = b.Runner.Run(ctx, jobs, func(_ Job, row Row) error {
			if err := out.add(row); err != nil {
				return fmt.Errorf("writing results: %w", err)
			}
			summary.count(row.Verdict)
			b.Progress.update(summary, row)
			return nil
		})
		b.Progress.stop()
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	err = errors.Join(err, out.close())
	summary.Elapsed = time.Since(start)
	return summary, err
}

// plan makes a job of each file that has no row for its contents and these flags.
func (b Batch) plan(ctx context.Context, files []string, out *output) ([]Job, Summary) {
	summary := Summary{Files: len(files)}
	flags, flagsWithBudget := b.Settings.String(), b.Settings.WithBudget(b.Budget)
	var jobs []Job
	inBatch := make(map[string]bool, len(files))
	for i, path := range files {
		job := Job{ID: i, Name: nameOf(path), Path: path, Settings: b.Settings}
		place := out.places.of(path)
		inBatch[place] = true
		old := out.rows[place]
		if old.digest != "" && (old.flags == flags || old.flags == flagsWithBudget) && ctx.Err() == nil {
			if digest, err := job.Digest(); err == nil && digest == old.digest {
				summary.count(old.verdict)
				summary.Skipped++
				continue
			}
		}
		jobs = append(jobs, job)
	}
	for place, old := range out.rows {
		switch {
		case inBatch[place]:
		case old.digest == "": // holds no result: most often a mistyped path
			out.drop(place)
		default:
			summary.Others++
		}
	}
	return jobs, summary
}
