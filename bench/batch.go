package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"infsat-dl/check"
)

const (
	smallSchemes = 10_000
	largeSchemes = 16
	largeCopies  = 20
)

// batchInput is a folder of schemes, with the verdict of each.
type batchInput struct {
	folder string
	files  []string
	want   map[string]check.Verdict
}

func (b *bench) batch() error {
	small, err := b.batchInput("small", smallSchemes, writeSmallScheme)
	if err != nil {
		return err
	}
	large, err := b.batchInput("large", largeSchemes, func(path string, _ int) (check.Verdict, error) {
		return check.Bounded, b.family(path, matrixScheme, largeCopies)
	})
	if err != nil {
		return err
	}
	samples, err := medians(b.runs,
		b.inProcess(small), b.batcher(small), b.batcher(small, "--jobs", "1"),
		b.batcher(large, "--full", "--jobs", "1"), b.batcher(large, "--full", "--jobs", "2"))
	if err != nil {
		return err
	}
	loop, batch, oneJob, largeOne, largeTwo := samples[0], samples[1], samples[2], samples[3], samples[4]

	note("The small schemes have 4 to 13 rules. The loop calls `check.File` on each within this program and writes nothing. "+
		"Each larger scheme is %d copies of %s, under `--full`.", largeCopies, filepath.Base(matrixScheme))
	header("schemes", "checked by", "time")
	row(count(smallSchemes)+" small", "a loop in one process", loop.time())
	row(count(smallSchemes)+" small", "`batch`", batch.time())
	row(count(smallSchemes)+" small", "`batch --jobs 1`", oneJob.time())
	row(count(largeSchemes)+" larger", "`batch --jobs 1`", largeOne.time())
	row(count(largeSchemes)+" larger", "`batch --jobs 2`", largeTwo.time())
	targets()
	target("Small schemes take at most 2× the time of one process", batch.ratioText(loop), batch.ratio(loop) <= 2)
	target("The same with `--jobs 1`", oneJob.ratioText(loop), oneJob.ratio(loop) <= 2)
	target("Two jobs are at least 1.6× as fast as one", largeOne.ratioText(largeTwo), largeOne.ratio(largeTwo) >= 1.6)
	endTable()
	return nil
}

// writeSmallScheme writes a loop that doubles a function: a counted one for
// even i, the identity for odd i.
func writeSmallScheme(path string, i int) (check.Verdict, error) {
	body, verdict := "a x", check.Unbounded
	if i%2 == 1 {
		body, verdict = "x", check.Bounded
	}
	steps := i / 2 % 10
	text := fmt.Appendf(nil, "Grammar.\nS%d -> Grow F0.\nGrow f -> b (f e) (Grow (Twice f)).\nTwice f x -> f (f x).\n", i)
	for step := range steps {
		text = fmt.Appendf(text, "F%d x -> F%d x.\n", step, step+1)
	}
	return verdict, os.WriteFile(path, fmt.Appendf(text, "F%d x -> %s.\nEnd.\n", steps, body), 0o644)
}

func (b *bench) batchInput(name string, n int, write func(path string, i int) (check.Verdict, error)) (batchInput, error) {
	in := batchInput{folder: b.path("batch-" + name), want: map[string]check.Verdict{}}
	err := os.Mkdir(in.folder, 0o755)
	for i := 0; i < n && err == nil; i++ {
		path := filepath.Join(in.folder, fmt.Sprint(i, ".inf"))
		in.files = append(in.files, path)
		in.want[path], err = write(path, i)
	}
	return in, err
}

func (b *bench) inProcess(in batchInput) trial {
	return func() (sample, error) {
		start := time.Now()
		for _, path := range in.files {
			result, err := check.File(b.ctx, path, check.Options{})
			if err == nil {
				err = requireVerdict(*result, in.want[path])
			}
			if err != nil {
				return sample{}, err
			}
		}
		return sample{wall: time.Since(start)}, nil
	}
}

// batcher runs a batch from the start, and requires the right row for each file.
func (b *bench) batcher(in batchInput, flags ...string) trial {
	output := b.path("batch.jsonl")
	return func() (sample, error) {
		s, err := b.succeed(append([]string{b.binary, "batch", in.folder, "--output", output}, flags...)...)
		if err != nil {
			return s, err
		}
		text, err := os.ReadFile(output)
		if err := errors.Join(err, os.Remove(output)); err != nil {
			return s, err
		}
		seen := map[string]bool{}
		for line := range bytes.Lines(text) {
			var result check.Result
			if err := json.Unmarshal(line, &result); err != nil {
				return s, err
			}
			if err := requireVerdict(result, in.want[result.File]); err != nil {
				return s, err
			}
			seen[result.File] = true
		}
		if rows := bytes.Count(text, []byte("\n")); rows != len(in.files) || len(seen) != rows {
			return s, fmt.Errorf("%d rows for %d of %d files", rows, len(seen), len(in.files))
		}
		return s, nil
	}
}
