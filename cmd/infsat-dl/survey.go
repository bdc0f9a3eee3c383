package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/report"
)

// surveyFlags are the flags of the survey command.
type surveyFlags struct {
	schemeFlags
	json bool
}

// notForASurvey are the flags of a check that a survey refuses.
var notForASurvey = []string{"count", "each", "full"}

func newSurveyCommand() *cobra.Command {
	var flags surveyFlags
	cmd := &cobra.Command{
		Use:   "survey FILE|-",
		Short: "Show which terminals are unbounded, and the largest count of the others",
		Long: `Count each terminal of a scheme by itself, as check --count would, and print a
table. The terminals share most of the work. The limits hold for the whole survey.

Exit codes: 0 every terminal is decided; 1 some are unknown; 2 bad usage, bad input,
a store that cannot be used, or a warning under --strict.`,
		Example: `  infsat-dl survey file.hrs
  infsat-dl survey --json --timeout 1m file.hrs`,
		Args: positional("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.BoolVar(&flags.json, "json", false, "print an array with the object of check --json for each terminal")
	flags.add(cmd)
	flags.addStore(cmd)
	flags.addJobs(cmd)
	fs.Lookup("db").Usage = "keep the rows in the folder `DIR`, and resume from them"
	for _, name := range notForASurvey {
		cobra.CheckErr(fs.MarkHidden(name))
	}
	return cmd
}

func (f *surveyFlags) run(cmd *cobra.Command, path string) error {
	if i := slices.IndexFunc(notForASurvey, cmd.Flags().Changed); i >= 0 {
		return usagef("a survey counts every terminal by itself, and --%s is for check", notForASurvey[i])
	}
	options, err := f.options()
	if err != nil {
		return err
	}
	started := time.Now()
	name, text, err := readInput(cmd, path)
	if err != nil {
		return err
	}
	progress := report.NewProgress(cmd.ErrOrStderr())
	rows, err := check.Survey(cmd.Context(), name, text, check.SurveyOptions{Options: options, Report: progress.SurveyReport()})
	progress.Clear()
	if errors.Is(err, check.ErrStopped) {
		return exitWith(exitUndecided, fmt.Errorf("stopped while reading %s: %w", source.Escape(name), err))
	} else if err != nil {
		return err
	}
	if f.json {
		err = writeJSON(cmd.OutOrStdout(), rows)
	} else {
		err = report.Survey(cmd.OutOrStdout(), name, rows, time.Since(started))
	}
	report.SurveyWarnings(cmd.ErrOrStderr(), rows)
	if err == nil && slices.ContainsFunc(rows, func(row check.SurveyRow) bool { return row.Verdict == check.Unknown }) {
		return exitWith(exitUndecided, nil)
	}
	return err
}
