package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"infsat-dl/internal/explore/repl"
)

func newREPLCommand() *cobra.Command {
	var flags schemeFlags
	cmd := &cobra.Command{
		Use:   "repl [FILE]",
		Short: "Explore and edit a scheme interactively",
		Long: `Load a scheme, derive all its facts, and then read goals, Datalog rules and commands
from a terminal or a pipe. :help lists the commands. The limits hold for each entry,
and Ctrl-C cancels only the entry that is running.`,
		Example: `  infsat-dl repl loop.inf
  infsat-dl repl --count read --db facts file.hrs
  echo ':explain S' | infsat-dl repl loop.inf`,
		Args: positional("[FILE]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options()
			if err != nil {
				return err
			}
			config := repl.Config{
				Options: options, History: repl.DefaultHistory(),
				In: cmd.InOrStdin(), Out: cmd.OutOrStdout(), Err: cmd.ErrOrStderr(),
			}
			if len(args) > 0 {
				config.File = args[0]
			}
			if config.File == "-" {
				return usagef("the REPL reads its commands from standard input, so the scheme must be a file")
			}
			return runREPL(cmd.Context(), config)
		},
	}
	flags.add(cmd)
	flags.addStore(cmd)
	return cmd
}

// runREPL takes Ctrl-C over from main, whose context the first one ends.
func runREPL(ctx context.Context, config repl.Config) error {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	config.Interrupts = interrupts
	ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop)
	err := repl.Run(ctx, config)
	if ctx.Err() != nil {
		return exitWith(exitUndecided, errors.New("terminated"))
	}
	return err
}
