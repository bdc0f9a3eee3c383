package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is the release. A build may set it with -ldflags "-X main.version=…".
var version = "0.1.0"

// subcommands lists every subcommand.
func subcommands() []*cobra.Command {
	return []*cobra.Command{
		newRunCommand(),
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "infsat-dl",
		Short: "Decide whether a recursion scheme can emit an event unboundedly often",
		Long: `infsat-dl decides whether a higher-order recursion scheme can emit a counted
event unboundedly often. It reads InfSat (.inf) and HorSat/TRecS (.hrs) files.`,
		Example: `  infsat-dl check loop.inf
  infsat-dl check --count read --json file.hrs`,
		Version:       fullVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.AddCommand(subcommands()...)
	return root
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
