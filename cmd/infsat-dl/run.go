package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"infsat-dl/datalog"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/explore/souffle"
)

func newRunCommand() *cobra.Command {
	var options souffle.Options
	var jobs jobsFlag
	cmd := &cobra.Command{
		Use:   "run PROGRAM.dl|-",
		Short: "Run a Datalog program in Soufflé's syntax",
		Long: `Run a Datalog program in a subset of Soufflé's syntax. An .input relation is read
from NAME.facts and an .output relation is written to NAME.csv, sorted, with tabs
between the values. Input may be compressed with gzip or be in UTF-16; rfc4180=true
reads and writes quoted CSV. A feature of Soufflé outside the subset is refused by name.`,
		Example: `  infsat-dl run paths.dl -F facts -D out
  infsat-dl run paths.dl -D -`,
		Args: positional("PROGRAM.dl"),
		RunE: func(cmd *cobra.Command, args []string) error {
			name, text, err := readInput(cmd, args[0])
			if err != nil {
				return err
			}
			program, err := datalog.Load(name, text)
			if err != nil {
				return err
			}
			options.Jobs, options.Stdout = int(jobs), cmd.OutOrStdout()
			options.Warn = func(warning *datalog.Error) { cmd.PrintErrln(warning) }
			if file, ok := options.Stdout.(*os.File); ok {
				options.Terminal = term.IsTerminal(int(file.Fd()))
			}
			ctx, stop := limit.Context(cmd.Context(), 0, 0) // for a ulimit
			defer stop()
			switch err = souffle.Run(ctx, program, options); {
			case err != nil && errors.Is(context.Cause(ctx), limit.ErrMemory):
				return limit.ErrMemory
			case err != nil && ctx.Err() != nil:
				return exitWith(exitUndecided, errors.New("interrupted"))
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&options.FactDir, "fact-dir", "F", ".", "read .facts files from `DIR`")
	cmd.Flags().StringVarP(&options.OutputDir, "output-dir", "D", ".", "write .csv files to `DIR`, or with - to standard output")
	jobs.add(cmd)
	return cmd
}
