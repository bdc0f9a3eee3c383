package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"infsat-dl/check"
	"infsat-dl/internal/batch"
)

// jobFlags are the flags of check that a job of a batch can have. The command
// line, a table's lines and the process that does the job all read them here.
type jobFlags struct {
	schemeFlags
	atMost count
	set    *pflag.FlagSet
}

func newJobFlags() *jobFlags {
	holder := &cobra.Command{}
	f := &jobFlags{set: holder.Flags()}
	f.add(holder)
	f.atMost.addAtMost(holder)
	f.set.SetOutput(io.Discard)
	return f
}

func (f *jobFlags) options() (check.Options, error) {
	options, err := f.schemeFlags.options()
	options.AtMost = f.atMost.n
	if options.AtMost != nil && len(options.Each) > 1 {
		// Left to each check, this would put an error in place of every row.
		return check.Options{}, usagef("--at-most needs one letter, and --each gives %d", len(options.Each))
	}
	return options, err
}

func parseJobFlags(args []string) (*jobFlags, error) {
	f := newJobFlags()
	if err := f.set.Parse(args); err != nil {
		return nil, err
	}
	if f.set.NArg() > 0 {
		return nil, fmt.Errorf("unexpected argument %q", f.set.Arg(0))
	}
	return f, nil
}

// settings records the flags that were given.
func (f *jobFlags) settings() (batch.Settings, error) {
	options, err := f.options()
	s := batch.Settings{Timeout: options.Timeout, MaxMemory: options.MaxMemory}
	f.set.VisitAll(func(flag *pflag.Flag) {
		value := flag.Value.String()
		switch {
		case !flag.Changed, flag.Name == "timeout", flag.Name == "max-memory":
		case value == flag.DefValue && (flag.NoOptDefVal != "" || flag.Value.Type() == "names"):
			// A switch that is off, or a list that is empty, asks for nothing.
		case flag.NoOptDefVal != "" && value == flag.NoOptDefVal:
			s.Flags = append(s.Flags, flag.Name)
		default:
			s.Flags = append(s.Flags, flag.Name+"="+value)
		}
	})
	return s, err
}

// jobOptions is the inverse of settings.
func jobOptions(s batch.Settings) (check.Options, error) {
	args := make([]string, len(s.Flags))
	for i, flag := range s.Flags {
		args[i] = "--" + flag
	}
	f, err := parseJobFlags(args)
	if err != nil {
		return check.Options{}, err
	}
	f.timeout, f.maxMemory = s.Timeout, byteSize(s.MaxMemory)
	return f.options()
}

// lineSettings reads the flags on a line of a table. Each takes the place of the
// same flag among the defaults.
func lineSettings(defaults batch.Settings, args []string) (batch.Settings, error) {
	f, err := parseJobFlags(args)
	if err != nil {
		return batch.Settings{}, err
	}
	s, err := f.settings()
	if err != nil {
		return s, err
	}
	for _, flag := range defaults.Flags {
		if !f.set.Changed(batch.FlagName(flag)) {
			s.Flags = append(s.Flags, flag)
		}
	}
	if !f.set.Changed("timeout") {
		s.Timeout = defaults.Timeout
	}
	if !f.set.Changed("max-memory") {
		s.MaxMemory = defaults.MaxMemory
	}
	_, err = jobOptions(s)
	return s, err
}
