package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/report"
)

// verboseFlags are InfSat's flags for more output.
var verboseFlags = []string{"vprep", "vsat", "vtype", "vproof", "vfinal", "viter", "vprof", "v", "vv"}

func (f *compatFlags) wants(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return *f.verbose[name] })
}

// check checks a scheme and prints the detail that the -v flags ask for.
func (f *compatFlags) check(cmd *cobra.Command, name string, text []byte, options check.Options) (*check.Result, error) {
	out := cmd.OutOrStdout()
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
	result, err := f.checkAndDump(cmd, name, text, options, progress)
	progress.Clear()
	if err != nil {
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

// checkAndDump gives the detail a --timeout of its own, so that a check that ran out
// of time can still be looked into. Cutting it short leaves the verdict as it is.
func (f *compatFlags) checkAndDump(
	cmd *cobra.Command, name string, text []byte, options check.Options, progress *report.Progress,
) (*check.Result, error) {
	ctx := cmd.Context()
	stages := check.DumpOptions{
		Rules: f.wants("vprep", "v", "vv"), Relations: f.wants("vsat", "vv"), Typings: f.wants("vtype", "vfinal", "vv"),
		Derivations: f.wants("vproof", "vv"), Graph: f.wants("vfinal", "v", "vv"),
	}
	if stages == (check.DumpOptions{}) {
		return check.Source(ctx, name, text, options)
	}
	stages.Notation = f.notation
	return checkAndInspect(ctx, name, text, options, func(session *check.Session) error {
		progress.Clear()
		if ctx.Err() != nil {
			return nil
		}
		switch err := session.Dump(ctx, cmd.OutOrStdout(), stages); {
		case errors.Is(err, check.ErrStopped):
			cmd.PrintErrln("infsat-dl: the detail was cut short")
		case !errors.Is(err, check.ErrNoScheme):
			return err
		}
		return nil
	})
}
