package main

import (
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"
)

// version is the release. A build may set it with -ldflags "-X main.version=…".
var version = "0.1.0"

// subcommands lists every subcommand.
func subcommands() []*cobra.Command {
	return []*cobra.Command{
		newCheckCommand(),
		newSurveyCommand(),
		newVerifyCommand(),
		newWitnessCommand(),
		newClosureCommand(),
		newREPLCommand(),
		newQueryCommand(),
		newCompileCommand(),
		newDBCommand(),
		newRunCommand(),
		newBatchCommand(),
		newBatchChildCommand(),
		newWorkerCommand(),
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "infsat-dl",
		Short: "Decide whether a recursion scheme can emit an event unboundedly often",
		Long: `infsat-dl decides whether a higher-order recursion scheme can emit a counted
event unboundedly often. It reads InfSat (.inf) and HorSat/TRecS (.hrs) files.

` + compatHelp,
		Example: `  infsat-dl check loop.inf
  infsat-dl check --count read --json file.hrs
  infsat-dl check --db facts --watch loop.inf
  infsat-dl -q loop.inf`,
		Version:       fullVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,

		SuggestionsMinimumDistance: 2,
	}
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.AddCommand(subcommands()...)
	return root
}

// isCommand reports whether a first argument is for root, not for the form
// that stands in for InfSat.
func isCommand(root *cobra.Command, arg string) bool {
	builtIn := []string{"help", "completion", cobra.ShellCompRequestCmd, cobra.ShellCompNoDescRequestCmd, "-h", "--help", "--version"}
	return slices.Contains(builtIn, arg) ||
		slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == arg })
}

// fullVersion adds the commit to the release, where the build recorded one.
func fullVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return version + " (" + s.Value[:min(12, len(s.Value))] + ")"
			}
		}
	}
	return version
}
