// Package batch checks many schemes and keeps one row for each question in a
// results file, from which an interrupted run resumes. A Runner does the
// checking: package pool on this machine, package queue on many.
package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

// A Batch says what to check, and where the rows go.
type Batch struct {
	// Paths are files and folders, to be checked with Settings. A batch has
	// either these or Questions.
	Paths     []string
	Settings  Settings
	Questions []Question

	Output string // a name that ends in .jsonl or .csv
	Runner Runner
	// Budget is the Runner's memory budget, if it has one. Rows that a smaller
	// budget cut short are not done.
	Budget int64
	// Progress may be nil.
	Progress *Progress
}

// Run checks what is not done yet. If ctx ends first, that is no error: the
// summary then has some left.
func (b Batch) Run(ctx context.Context) (Summary, error) {
	start := time.Now()
	dir, err := os.Getwd()
	if err != nil {
		return Summary{}, err
	}
	items := b.items(workingDir(dir))
	if len(items) == 0 {
		return Summary{}, errors.New("no schemes to check: folders are searched for .inf, .hrs and .hors files")
	}
	out, err := openOutput(b.Output, workingDir(dir))
	if err != nil {
		return Summary{}, err
	}
	summary := Summary{Total: len(items), Table: len(b.Questions) > 0, Others: b.plan(ctx, items, out)}
	var pending []*item
	for _, it := range items {
		if it.row == nil {
			pending = append(pending, it)
		} else {
			summary.count(it.row.Row)
			summary.Skipped++
		}
	}
	if len(pending) > 0 && ctx.Err() == nil {
		err = b.check(ctx, pending, out, &summary)
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	err = errors.Join(err, out.close())
	summary.conclude(items)
	summary.Elapsed = time.Since(start)
	return summary, err
}

// check gets a row for each pending item.
func (b Batch) check(ctx context.Context, pending []*item, out *output, summary *Summary) error {
	byID := make(map[int]*item, len(pending))
	lost, bytes := 0, int64(0)
	for _, it := range pending {
		byID[it.ID] = it
		lost, bytes = lost+it.answersLost(), bytes+it.size
	}
	if lost > 0 {
		b.Progress.Note("replacing " + otherQuestions(lost))
	}
	b.Progress.start(*summary, bytes)
	defer b.Progress.stop()

	done := func(job Job, row Row) (err error) {
		it := byID[job.ID]
		row.FromTable = summary.Table
		if it.expectsMax() { // the row keeps the flags of its line
			row.Flags = strings.TrimSpace(it.Settings.question() + strings.TrimPrefix(row.Flags, job.Settings.question()))
		}
		if it.row, err = out.add(row); err != nil {
			return fmt.Errorf("writing results: %w", err)
		}
		out.drop(it.replaces...)
		summary.Replaced += it.answersLost()
		summary.count(row)
		b.Progress.update(*summary, row, it.size)
		return nil
	}
	var jobs []Job
	for _, it := range pending {
		if it.mistake() == nil {
			jobs = append(jobs, it.job())
		} else if err := done(it.Job, it.Unfinished(it.mistake())); err != nil {
			return err
		}
	}
	return b.Runner.Run(ctx, jobs, done)
}
