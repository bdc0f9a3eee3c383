package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/report"
)

// compatSections has the -v flags, and what each adds to the output.
var compatSections = map[string]report.Sections{
	"vprep": report.Rules, "vsat": report.Relations, "vtype": report.Typings, "vproof": report.Proofs,
	"vfinal": report.Typings | report.Graph, "v": report.Rules | report.Graph,
	"vv":    report.Rules | report.Relations | report.Typings | report.Proofs | report.Graph,
	"viter": 0, "vprof": 0,
}

func (f *compatFlags) wants(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return *f.verbose[name] })
}

// check checks a scheme and prints the detail that the -v flags ask for.
func (f *compatFlags) check(cmd *cobra.Command, name string, text []byte, options check.Options) (*check.Result, error) {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	progress := report.NewProgress(cmd.ErrOrStderr())
	rounds := func(s check.Stats) {
		// If the output is broken, a later write says so.
		_, _ = fmt.Fprintf(out, "After round %d: %d facts.\n", s.Rounds, s.Facts)
	}
	if f.wants("viter", "vv") {
		options.Progress = rounds
	} else if !f.quiet {
		options.Progress = progress.Update
	}
	var sections report.Sections
	for flag, more := range compatSections {
		if f.wants(flag) {
			sections |= more
		}
	}
	var detailErr error
	if sections != 0 {
		ctx = analysis.Observe(ctx, func(a *analysis.Analysis) {
			if progress.Clear(); ctx.Err() == nil {
				detailErr = f.printDetail(cmd, a, sections)
			}
		})
	}
	result, err := check.Source(ctx, name, text, options)
	progress.Clear()
	if err = cmp.Or(err, detailErr); err != nil {
		return nil, err
	}
	if f.wants("viter", "vv") {
		rounds(result.Stats)
	}
	if f.wants("vprof", "v", "vv") {
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		err = printf(cmd, "Time: %.6f s. Memory: %s taken from the system, %d collections.\n",
			result.Stats.Seconds, report.Size(int64(memory.Sys)), memory.NumGC)
	}
	return result, err
}

// printDetail has a --timeout of its own, so that a check that ran out of time
// can still be looked into. Cutting it short leaves the verdict as it is.
func (f *compatFlags) printDetail(cmd *cobra.Command, a *analysis.Analysis, sections report.Sections) error {
	ctx, stop := limit.Context(cmd.Context(), f.timeout, 0)
	defer stop()
	err := report.Detail(ctx, cmd.OutOrStdout(), a, sections, report.Notation(f.notation))
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		cmd.PrintErrln("infsat-dl: the detail was cut short")
		return nil
	}
	return err
}
