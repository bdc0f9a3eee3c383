package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/report"
	"infsat-dl/internal/scheme"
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
		Use:   "witness FILE|- --at-least N",
		Short: "Print an outcome of an unbounded scheme with at least N of each letter",
		Long: `Print a real outcome of an unbounded scheme, from the root down. "b/2" takes the
second child of b, and the children of a * terminal are in parentheses.

Exit codes: 0 printed; 1 the scheme is not shown to be unbounded, or a limit was
reached; 2 bad usage, bad input or a store that cannot be used.`,
		Example: `  infsat-dl witness loop.inf --at-least 3
  infsat-dl witness --each read,write --at-least 1000 --json file.hrs`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.Int64Var(&flags.atLeast, "at-least", 1, "the outcome has `N` or more of each letter")
	fs.Int64Var(&flags.maxSteps, "max-steps", witness.DefaultMaxSteps, "give up on an outcome that takes more than `N` steps of reduction")
	fs.BoolVar(&flags.json, "json", false, "print one JSON object on one line")
	flags.add(cmd)
	flags.addStore(cmd)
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
	defer f.limitMemory()()
	name, text, err := readInput(cmd, path)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	if options.Timeout > 0 { // for the check and the witness together
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.Timeout)
		defer cancel()
	}
	progress := report.NewProgress(cmd.ErrOrStderr())
	options.Certificate, options.Progress = true, progress.Update
	result, err := check.Source(ctx, name, text, options)
	progress.Clear()
	if err != nil {
		return err
	}
	if result.Verdict != check.Unbounded {
		return exitWith(exitUndecided, fmt.Errorf("no witness: the verdict on %s is %s (%s), and only an unbounded scheme has one",
			source.Escape(name), result.Verdict, result.Reason))
	}
	outcome, err := f.unroll(ctx, result, text)
	switch {
	case errors.Is(err, witness.ErrStepLimit):
		return exitWith(exitUndecided, fmt.Errorf("no witness: %s is unbounded, but the limit of %d steps was reached; raise --max-steps or lower --at-least",
			source.Escape(name), f.maxSteps))
	case errors.Is(err, context.DeadlineExceeded):
		return exitWith(exitUndecided, errors.New("no witness: the time limit was reached"))
	case errors.Is(err, context.Canceled):
		return exitWith(exitUndecided, errors.New("no witness: interrupted"))
	case err != nil:
		return err
	case f.json:
		return outcome.WriteJSON(cmd.OutOrStdout())
	}
	return outcome.WriteText(cmd.OutOrStdout())
}

func (f *witnessFlags) unroll(ctx context.Context, result *check.Result, text []byte) (*witness.Outcome, error) {
	c, err := certificate.Parse(result.Certificate)
	if err != nil {
		return nil, err
	}
	s, err := scheme.Read(ctx, result.File, text, c.Options())
	if err != nil {
		return nil, err
	}
	return witness.Find(ctx, s, c, f.atLeast, f.maxSteps)
}
