package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/internal/compile"
	"infsat-dl/internal/report"
	"infsat-dl/internal/scheme"
)

func newCompileCommand() *cobra.Command {
	var flags schemeFlags
	cmd := &cobra.Command{
		Use:   "compile FILE|-",
		Short: "Print the Horn clauses of a scheme",
		Long: `Print the Horn clauses that check evaluates: the typing rules, which are the same
for every scheme, and then the ground clauses of each reachable rule.`,
		Example: `  infsat-dl compile loop.inf
  infsat-dl compile --exact --count read file.hrs`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.readScheme(cmd, args[0])
			if err != nil {
				return err
			}
			prune := !flags.exact
			mode := compile.Mode{Linear: prune && compile.AllowsLinear(s), Subsumption: prune, Compatible: prune}
			return report.Clauses(cmd.OutOrStdout(), s, mode)
		},
	}
	flags.add(cmd)
	return cmd
}

// readScheme reads the scheme at path, or on standard input, within the time limit.
func (f *schemeFlags) readScheme(cmd *cobra.Command, path string) (*scheme.Scheme, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return nil, err
	}
	ctx := cmd.Context()
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	s, err := scheme.Read(ctx, name, text, scheme.Options{Count: o.Count, Each: o.Each, Tree: o.Tree})
	if err != nil && ctx.Err() != nil {
		return nil, exitWith(exitUndecided, fmt.Errorf("stopped while reading %s", name))
	}
	return s, err
}
