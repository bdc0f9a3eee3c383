package main

import (
	"slices"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/report"
)

// closureFlags are the flags of the closure command.
type closureFlags struct {
	schemeFlags
	letters []string
	json    bool
}

// notForAClosure are the flags of a check that have no meaning for a closure.
var notForAClosure = []string{"count", "each", "full", "max", "assume-safe"}

func newClosureCommand() *cobra.Command {
	var flags closureFlags
	cmd := &cobra.Command{
		Use:   "closure FILE|- --letters T1,T2",
		Short: "Show in what order, and how often, some terminals can occur",
		Long: `Print the downward closure of a scheme's outcomes: all that is left of them when
any terminals are left out. It is a union of ideals, such as "open? (read|write)* close?".
One ideal can have up to 8 stars. The limits hold for the whole search, and after
one the ideals shown so far are printed, marked as incomplete.

Exit codes: 0 complete; 1 incomplete; 2 bad usage, bad input, or a warning under --strict.`,
		Example: `  infsat-dl closure file.hrs --letters open,read,close
  infsat-dl closure server.hrs --letters accept,log --prefixes --json`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.Var((*nameList)(&flags.letters), "letters", "the words keep only the terminals `T1,T2`")
	fs.BoolVar(&flags.json, "json", false, "print one JSON object on one line")
	flags.add(cmd)
	flags.addJobs(cmd)
	for _, name := range notForAClosure {
		cobra.CheckErr(fs.MarkHidden(name))
	}
	return cmd
}

func (f *closureFlags) run(cmd *cobra.Command, path string) error {
	if i := slices.IndexFunc(notForAClosure, cmd.Flags().Changed); i >= 0 {
		return usagef("--%s is for check; a closure takes its terminals from --letters", notForAClosure[i])
	}
	if len(f.letters) == 0 {
		return usagef("name the terminals with --letters T1,T2")
	}
	options, err := f.options()
	if err != nil {
		return err
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return err
	}
	progress := report.NewProgress(cmd.ErrOrStderr())
	closure, err := check.DownwardClosure(cmd.Context(), name, text, check.ClosureOptions{Options: options, Letters: f.letters, Report: progress.UpdateClosure})
	progress.Clear()
	if err != nil {
		return err
	}
	if f.json {
		err = writeJSON(cmd.OutOrStdout(), closure)
	} else {
		err = report.Closure(cmd.OutOrStdout(), closure)
	}
	report.Warnings(cmd.ErrOrStderr(), &check.Result{File: name, Warnings: closure.Warnings})
	if err == nil && !closure.Complete {
		return exitWith(exitUndecided, nil)
	}
	return err
}
