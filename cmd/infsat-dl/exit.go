package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/datalog"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// The exit codes of the subcommands.
const (
	exitOK         = 0 // decided; certificate valid; batch without errors
	exitUndecided  = 1 // unknown; certificate invalid; no witness
	exitBadInput   = 2 // bad usage, bad input, or a store that cannot be used
	exitUnexpected = 3 // decided, against --expect, --at-most or a batch's table
)

// exitError ends the program with a code of its own. Any other error from a
// command ends it with exitBadInput.
type exitError struct {
	code int
	err  error // nil if there is nothing to print
}

// exitWith returns an error that prints err, unless it is nil, and exits with code.
func exitWith(code int, err error) error { return exitError{code, err} }

func (e exitError) Unwrap() error { return e.err }

func (e exitError) Error() string {
	if e.err == nil {
		return fmt.Sprintf("exit status %d", e.code)
	}
	return e.err.Error()
}

// usageError is a mistake on the command line. It is printed with a pointer to the help.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// positional accepts exactly the named arguments; those in brackets, which
// come last, may be left out.
func positional(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > len(names):
			return usagef("unexpected argument %q", args[len(names)])
		case len(args) < len(names) && !strings.HasPrefix(names[len(args)], "["):
			return usagef("missing %s", names[len(args)])
		}
		return nil
	}
}

// finish prints what is left to say of a command's error and returns the exit code.
func finish(cmd *cobra.Command, err error) int {
	if err == nil {
		return exitOK
	}
	code := exitBadInput
	if exit, ok := errors.AsType[exitError](err); ok {
		if exit.err == nil {
			return exit.code
		}
		code = exit.code
	}
	if errors.Is(err, limit.ErrMemory) { // whichever step it was, the input is not at fault
		code = exitUndecided
	}
	printError(cmd, err)
	return code
}

// printError writes err to standard error.
func printError(cmd *cobra.Command, err error) {
	prefix := "infsat-dl: "
	if errors.As(err, new(check.Errors)) || errors.As(err, new(scheme.ErrorList)) || errors.As(err, new(datalog.Errors)) {
		prefix = "" // editors look for the place at the start of the line
	}
	for line := range strings.Lines(err.Error()) {
		cmd.PrintErrln(prefix + source.Escape(strings.TrimSuffix(line, "\n")))
		prefix = ""
	}
	if errors.As(err, new(usageError)) {
		cmd.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
	}
}
