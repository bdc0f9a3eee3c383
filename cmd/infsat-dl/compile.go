package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"infsat-dl/compile"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/explore/export"
	"infsat-dl/internal/scheme"
)

func newCompileCommand() *cobra.Command {
	var flags schemeFlags
	var exportDir string
	cmd := &cobra.Command{
		Use:   "compile FILE|-",
		Short: "Print the Horn clauses of a scheme",
		Long: `Print the Horn clauses that check evaluates: the typing rules, which are the same
for every scheme, and then the ground clauses of each reachable rule.

With --export, derive all facts as --exact --full does, and write a folder with
program.dl and its .facts files, from which run or Soufflé derives T_G again.`,
		Example: `  infsat-dl compile loop.inf
  infsat-dl compile --exact --count read file.hrs
  infsat-dl compile loop.inf --export out && infsat-dl run out/program.dl -F out -D out`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("export") && exportDir == "" {
				return usagef("--export needs a folder")
			}
			s, err := flags.readScheme(cmd, args[0])
			if err != nil {
				return err
			}
			mode := types.FirstMode(s, flags.exact)
			if mode.Outcomes, err = flags.selection().Compile(); err != nil {
				return err
			}
			if exportDir != "" {
				return flags.export(cmd, s, mode.Outcomes, exportDir)
			}
			return compile.New(s, types.NewTable(mode), nil).Print(cmd.OutOrStdout())
		},
	}
	flags.addLetters(cmd)
	flags.addMode(cmd)
	flags.addLimits(cmd)
	cmd.Flags().StringVar(&exportDir, "export", "", "write a program and facts for another Datalog engine to `DIR`")
	cobra.CheckErr(cmd.MarkFlagDirname("export"))
	return cmd
}

func (f *schemeFlags) export(cmd *cobra.Command, s *scheme.Scheme, outcomes types.Outcomes, dir string) error {
	ctx, stop := limit.Context(cmd.Context(), f.timeout, int64(f.maxMemory))
	defer stop()
	err := export.Write(ctx, dir, s, export.Options{Sets: len(f.each) > 0, Outcomes: outcomes})
	if err != nil && ctx.Err() != nil {
		return exitWith(exitUndecided, fmt.Errorf("nothing was exported: %w", err))
	} else if err != nil {
		return err
	}
	return printf(cmd, "wrote %s and its facts\n", source.Escape(filepath.Join(dir, export.ProgramFile)))
}

// readScheme reads the scheme at path, or on standard input, within the limits.
func (f *schemeFlags) readScheme(cmd *cobra.Command, path string) (*scheme.Scheme, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return nil, err
	}
	ctx, stop := limit.Context(cmd.Context(), o.Timeout, o.MaxMemory)
	defer stop()
	s, err := scheme.Read(ctx, name, text, scheme.Options{Count: o.Count, Each: o.Each, Tree: o.Tree, Ordered: f.selection().Mentions()})
	if err != nil && ctx.Err() != nil {
		return nil, exitWith(exitUndecided, fmt.Errorf("stopped while reading %s: %w", name, context.Cause(ctx)))
	}
	return s, err
}
