package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"infsat-dl/check"
	"infsat-dl/internal/explore/dump"
	"infsat-dl/internal/report"
)

// InfSat's exit codes, where they differ from those of the subcommands.
const (
	exitQuietBounded = 42
	exitInfSatError  = 255
)

const compatHelp = `With no command, infsat-dl stands in for InfSat:

  infsat-dl [-q] [-f] [-maxiters N] [-tf full|shortened|short] [-v...] [FILE]

It reads standard input if there is no FILE. It exits with 0 for unbounded, 1 for
unknown and 255 for an error; bounded is 42 with -q, which prints nothing, and 0
without. -f is --assume-safe. For detail: -vprep (rules and sorts), -viter (rounds),
-vsat (facts), -vtype (typings), -vproof (derivations), -vfinal (typings and graph),
-vprof (time and memory), -v (rules, graph, time and memory), -vv (all).`

// compatFlags are the flags of the form with no subcommand.
type compatFlags struct {
	schemeFlags
	quiet     bool
	maxRounds int
	notation  string
	verbose   map[string]*bool
}

// newCompatCommand returns the form with no subcommand, and args as it parses
// them. It is apart from root because InfSat's long flags have one dash.
func newCompatCommand(root *cobra.Command, args []string) (*cobra.Command, []string) {
	f := compatFlags{verbose: map[string]*bool{}}
	cmd := &cobra.Command{
		Use: root.Name(), Version: root.Version, SilenceErrors: true, SilenceUsage: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			code, err := f.run(cmd, args)
			if err == nil {
				return exitWith(code, nil)
			}
			return exitWith(exitInfSatError, withCommandHint(root, args, err))
		},
	}
	cmd.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		root.SetOut(cmd.OutOrStdout())
		root.HelpFunc()(root, nil)
	})
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
			err = unknownFlag(unknown)
		}
		return exitWith(exitInfSatError, withCommandHint(root, withoutValues(cmd.Flags(), args), usageError{err}))
	})
	f.add(cmd)
	f.addStore(cmd)
	fs := cmd.Flags()
	fs.BoolVar(&f.quiet, "q", false, "")
	fs.BoolVar(&f.assumeSafe, "f", false, "")
	fs.IntVar(&f.maxRounds, "maxiters", 0, "")
	fs.StringVar(&f.notation, "tf", string(dump.Full), "")
	for _, name := range verboseFlags {
		f.verbose[name] = fs.Bool(name, false, "")
	}
	for _, ignored := range []string{"noftty", "nofntty", "nohvo"} {
		fs.Bool(ignored, false, "")
	}
	fs.Bool("help", false, "")
	fs.Bool("version", false, "")

	dashed := slices.Clone(args)
	for i, arg := range args {
		if arg == "--" {
			break
		}
		name, _, _ := strings.Cut(arg, "=")
		if name, ok := strings.CutPrefix(name, "-"); ok && fs.Lookup(name) != nil {
			dashed[i] = "-" + arg
		}
	}
	return cmd, dashed
}

// unknownFlag words the error anew, as pflag takes "-qf" for a run of short flags.
func unknownFlag(e *pflag.NotExistError) error {
	name := cmp.Or(e.GetSpecifiedShortnames(), e.GetSpecifiedName())
	if newCheckCommand().Flag(name) != nil {
		return fmt.Errorf("--%s needs the command check, as in: infsat-dl check FILE --%[1]s", name)
	} else if e.GetSpecifiedShortnames() != "" {
		return fmt.Errorf("unknown flag: -%s", name)
	}
	return e
}

// withoutValues drops the arguments that are values of flags, as a terminal may have the name of a command.
func withoutValues(flags *pflag.FlagSet, args []string) (kept []string) {
	for i := 0; i < len(args); i++ {
		kept = append(kept, args[i])
		if flag := flags.Lookup(strings.TrimLeft(args[i], "-")); strings.HasPrefix(args[i], "-") && flag != nil && flag.NoOptDefVal == "" {
			i++
		}
	}
	return kept
}

// withCommandHint adds to the error of a line that was probably meant for a subcommand.
func withCommandHint(root *cobra.Command, args []string, err error) error {
	for i, arg := range args {
		if _, statErr := os.Stat(arg); statErr == nil || len(arg) < 2 || strings.HasPrefix(arg, "-") {
			continue
		}
		if isCommand(root, arg) {
			return usagef("the command %s must come before its flags", arg)
		}
		if near := root.SuggestionsFor(arg); i == 0 && len(near) > 0 {
			return usagef("%q is neither a command nor a file; did you mean %s?", arg, near[0])
		}
	}
	return err
}

func (f *compatFlags) run(cmd *cobra.Command, args []string) (code int, err error) {
	options, err := f.options()
	switch {
	case err != nil:
		return 0, err
	case len(args) > 1:
		return 0, usagef("expected at most one file, but got %q", args)
	case !dump.Notation(f.notation).Known():
		return 0, usagef("-tf wants full, shortened or short, not %q", f.notation)
	}
	options.MaxRounds = f.maxRounds

	path := "-"
	if len(args) == 1 {
		path = args[0]
	} else if in, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(in.Fd())) {
		cmd.PrintErrln("Reading a scheme from standard input. For help, press Ctrl-C and run 'infsat-dl --help'.")
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return 0, err
	}
	result, err := f.check(cmd, name, text, options)
	if err == nil && !f.quiet {
		report.Warnings(cmd.ErrOrStderr(), result)
		err = report.Result(cmd.OutOrStdout(), result)
	}
	switch {
	case err != nil:
		return 0, err
	case result.Verdict == check.Unknown:
		return exitUndecided, nil
	case result.Verdict == check.Bounded && f.quiet:
		return exitQuietBounded, nil
	}
	return exitOK, nil
}
