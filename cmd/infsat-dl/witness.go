package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/report"
)

// witnessFlags are the flags of the witness command.
type witnessFlags struct {
	schemeFlags
	atLeast, maxSteps int64
	json              bool
}

func newWitnessCommand() *cobra.Command {
	var flags witnessFlags
	cmd := &cobra.Command{
		Use:   "witness FILE|- [--at-least N | --max]",
		Short: "Print an outcome with at least N of each letter, or with the largest count",
		Long: `Print a real outcome of a scheme, from the root down. "b/2" takes the second
child of b, and the children of a * terminal are in parentheses.

Exit codes: 0 printed; 1 there is no such outcome, or a limit was reached;
2 bad usage, bad input or a store that cannot be used.`,
		Example: `  infsat-dl witness loop.inf --at-least 3
  infsat-dl witness retry.inf --max
  infsat-dl witness --each read,write --at-least 1000 --json file.hrs`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.Int64Var(&flags.atLeast, "at-least", 1, "the outcome has `N` or more of each letter; 0 asks for any outcome")
	fs.Int64Var(&flags.maxSteps, "max-steps", witness.DefaultMaxSteps, "give up on an outcome that takes more than `N` steps of reduction")
	fs.BoolVar(&flags.json, "json", false, "print one JSON object on one line")
	flags.add(cmd)
	flags.addStore(cmd)
	fs.Lookup("max").Usage = "the outcome has the largest count of a bounded scheme"
	return cmd
}

func (f *witnessFlags) run(cmd *cobra.Command, path string) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	if f.atLeast < 0 || f.maxSteps < 1 {
		return usagef("--at-least must not be negative, and --max-steps must be positive")
	}
	if f.max && (cmd.Flags().Changed("at-least") || len(options.Each) > 1) {
		return usagef("--max needs one letter, and does not go with --at-least")
	}
	wanted, remedy := check.WitnessOptions{AtLeast: f.atLeast, MaxSteps: f.maxSteps}, "raise --max-steps or lower --at-least"
	if f.max {
		options.Max = false // a maximum beyond --max-steps is not worth working out
		wanted, remedy = check.WitnessOptions{Max: true, MaxSteps: f.maxSteps}, "raise --max-steps, or ask for fewer letters with --at-least"
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return err
	}
	ctx, stop := limit.Context(cmd.Context(), options.Timeout, 0) // for the check and the witness together
	defer stop()
	progress := report.NewProgress(cmd.ErrOrStderr())
	options.Progress = progress.Update
	var outcome *check.Witness
	result, err := checkAndInspect(ctx, name, text, options, func(session *check.Session) (err error) {
		outcome, err = session.Witness(ctx, wanted)
		return err
	})
	progress.Clear()
	if result != nil {
		report.Warnings(cmd.ErrOrStderr(), result)
	}
	switch {
	case errors.Is(err, check.ErrNoWitness):
		return exitWith(exitUndecided, err)
	case errors.Is(err, check.ErrNoScheme):
		return exitWith(exitUndecided, fmt.Errorf("no witness: stopped while reading %s (%s)", source.Escape(name), result.Reason))
	case errors.Is(err, check.ErrStepLimit):
		return exitWith(exitUndecided, fmt.Errorf("no witness: %s is %s, but the limit of %d steps was reached; %s",
			source.Escape(name), result.Verdict, f.maxSteps, remedy))
	case errors.Is(err, context.DeadlineExceeded):
		return exitWith(exitUndecided, errors.New("no witness: the time limit was reached"))
	case errors.Is(err, context.Canceled) && cmd.Context().Err() != nil:
		return exitWith(exitUndecided, errors.New("no witness: interrupted"))
	case errors.Is(err, check.ErrStopped):
		return exitWith(exitUndecided, fmt.Errorf("no witness: %w", err))
	case err != nil:
		return err
	case f.json:
		return outcome.WriteJSON(cmd.OutOrStdout())
	}
	return outcome.WriteText(cmd.OutOrStdout())
}
