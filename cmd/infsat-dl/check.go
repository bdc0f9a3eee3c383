package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/report"
)

// checkFlags are the flags of the check command.
type checkFlags struct {
	schemeFlags
	json, watch bool
	expect      string
	atMost      count
	evidence    evidenceFlags
}

func newCheckCommand() *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check FILE|-",
		Short: "Decide whether a scheme is bounded",
		Long: `Decide whether the outcomes of a scheme can have unboundedly many counted
terminals. FILE is in InfSat's or HorSat's syntax; - is standard input.

Exit codes: 0 decided, either way; 1 unknown; 2 bad usage, bad input, a store that
cannot be used, or a warning under --strict; 3 decided, against --expect or --at-most.`,
		Example: `  infsat-dl check loop.inf
  infsat-dl check --count read --json file.hrs
  infsat-dl check --each read,write --timeout 30s file.hrs
  infsat-dl check --expect bounded loop.inf
  infsat-dl check --count retry --at-most 3 file.hrs
  infsat-dl check --certificate loop.json --graph loop.svg loop.inf
  infsat-dl check --html loop.html loop.inf
  infsat-dl check --db facts --watch loop.inf`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	flags.add(cmd)
	flags.addJobs(cmd)
	flags.addStore(cmd)
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.BoolVar(&flags.watch, "watch", false, "stay running, and answer again whenever the file is saved")
	fs.BoolVar(&flags.json, "json", false, "print one JSON object on one line")
	fs.StringVar(&flags.expect, "expect", "", "exit with 3 unless the verdict is `bounded|unbounded`")
	flags.atMost.addAtMost(cmd)
	flags.evidence.add(cmd)
	verdicts := []string{string(check.Bounded), string(check.Unbounded)}
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("expect", cobra.FixedCompletions(verdicts, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

// addAtMost registers --at-most, for check and batch.
func (c *count) addAtMost(cmd *cobra.Command) {
	cmd.Flags().Var(c, "at-most", "exit with 3 if some outcome has a count of more than `N`")
}

func (f *checkFlags) run(cmd *cobra.Command, path string) error {
	options, err := f.options()
	expecting, expected := cmd.Flags().Changed("expect"), check.Verdict(f.expect)
	switch {
	case err != nil:
		return err
	case expecting && expected != check.Bounded && expected != check.Unbounded:
		return usagef("--expect wants bounded or unbounded, not %q", f.expect)
	case f.watch && (expecting || f.atMost.n != nil):
		return usagef("--watch has no last verdict for --expect or --at-most to test")
	case f.watch && path == "-":
		return usagef("--watch needs a file, not standard input")
	}
	if err := f.evidence.validate(cmd, path, f.watch); err != nil {
		return err
	}
	options.AtMost = f.atMost.n
	if f.watch {
		return f.watchFile(cmd, path, options)
	}

	name, text, err := readInput(cmd, path)
	if errors.Is(err, limit.ErrMemory) {
		return exitWith(exitUndecided, f.print(cmd, &check.Result{File: name, Verdict: check.Unknown, Reason: check.MemoryLimit}))
	} else if err != nil {
		return err
	}
	progress := report.NewProgress(cmd.ErrOrStderr())
	options.Progress = progress.Update
	result, err := f.evidence.source(cmd.Context(), name, text, options)
	progress.Clear()
	if err != nil {
		return err
	}
	if err := errors.Join(f.print(cmd, result), f.evidence.finish(cmd, result)); err != nil {
		return err
	}
	switch {
	case result.Exceeds != nil && *result.Exceeds:
		return exitWith(exitUnexpected, fmt.Errorf("expected at most %s, but %s has an outcome with more", &f.atMost, name))
	case result.Verdict == check.Unknown:
		return exitWith(exitUndecided, nil)
	case f.atMost.n != nil && result.Exceeds == nil:
		return exitWith(exitUndecided, fmt.Errorf("it is not known whether %s has an outcome with more than %s", name, &f.atMost))
	case expecting && result.Verdict != expected:
		return exitWith(exitUnexpected, fmt.Errorf("expected %s, but %s is %s", expected, name, result.Verdict))
	}
	return nil
}

func (f *checkFlags) print(cmd *cobra.Command, result *check.Result) error {
	defer report.Warnings(cmd.ErrOrStderr(), result) // last, where they are seen
	if f.json {
		return writeJSON(cmd.OutOrStdout(), result)
	}
	return report.Result(cmd.OutOrStdout(), result)
}
