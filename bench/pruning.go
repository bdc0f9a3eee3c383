package main

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/scheme"
)

// tooManyFacts ends a run that a missing step has made hopeless.
const tooManyFacts = 3_000_000

// pruning counts facts, not time, and so runs in this process.
func (b *bench) pruning() error {
	entries, err := b.entries("infsat", "hrs")
	if err != nil {
		return err
	}
	note(`Facts derived until the verdict, with the step at the head of each column turned off. After ">", the run was stopped.`)
	header("scheme", "all steps", "new first", "light first", "only calls that happen", "linear types", "subsumption", "compatible bindings", "`--exact`")
	for _, name := range []string{
		"benchmark/cfa/cfa-life2.inf", "benchmark/pr/cfa/cfa-life2.inf", "benchmark/infsat/fib_even_inf.inf",
		"benchmark/mochi/search-e-church.inf", "benchmark/mochi/zip.inf", "Flow/Yes/cfa-life2.hrs",
	} {
		e, err := findEntry(entries, name)
		if err != nil {
			return err
		}
		cells := []string{strings.TrimPrefix(path.Clean(name), "benchmark/")}
		for _, without := range []analysis.Steps{0, analysis.NewFirst, analysis.LightFirst, analysis.Calls, analysis.Linear, analysis.Subsumption, analysis.Compatible, analysis.Pruning} {
			cell, err := b.factsWithout(e, without)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			cells = append(cells, cell)
		}
		row(cells...)
	}
	endTable()
	return nil
}

func (b *bench) factsWithout(e entry, steps analysis.Steps) (string, error) {
	text, err := scheme.Load(e.path)
	if err != nil {
		return "", err
	}
	var options scheme.Options
	if len(e.flags) == 2 && e.flags[0] == "--count" {
		options.Count = e.flags[1:]
	}
	s, err := scheme.Read(b.ctx, e.path, text, options)
	if err != nil {
		return "", err
	}
	a, stopped := analysis.New(analysis.Config{Without: steps}), errors.New("too many facts")
	a.Set(s)
	outcome, err := a.Decide(b.ctx, analysis.Goal{Pause: func() error {
		if a.Stats().Facts > tooManyFacts {
			return stopped
		}
		return nil
	}})
	switch {
	case errors.Is(err, stopped):
		return lowerBound(true, count(tooManyFacts)), nil
	case err == nil && outcome.Unbounded != (e.verdict == check.Unbounded):
		err = fmt.Errorf("the verdict is not %s", e.verdict)
	}
	return count(a.Stats().Facts), err
}
