package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/cmd/infsat-dl/internal/watch"
	"infsat-dl/internal/report"
	"infsat-dl/persist"
)

// watchFile answers for each version of a file, until Ctrl-C.
func (f *checkFlags) watchFile(cmd *cobra.Command, path string, options check.Options) error {
	progress := report.NewProgress(cmd.ErrOrStderr())
	options.Progress, options.ShareStore = progress.Update, true
	session := check.NewSession(options)
	err := watch.File(cmd.Context(), path, func(ctx context.Context, v watch.Version) error {
		var result *check.Result
		err := v.Err
		if err == nil {
			result, err = session.Check(ctx, path, v.Text)
			progress.Clear()
		}
		switch {
		case ctx.Err() != nil: // by Ctrl-C, or a newer version
			return nil
		case errors.As(err, new(*persist.Error)):
			return err
		case err != nil:
			if !v.Settled(ctx) {
				return nil
			}
			defer printError(cmd, err)
			return f.printTime(cmd)
		}
		if err := f.printWatched(cmd, result); err != nil {
			return err
		}
		if options.Store != "" && v.Settled(ctx) {
			// The session keeps what could not be saved, and the next save tries again.
			if err := session.Save(ctx); err != nil && ctx.Err() == nil {
				printError(cmd, err)
			}
		}
		return nil
	})
	if err == nil {
		err = session.Save(cmd.Context())
	}
	return errors.Join(err, session.Close())
}

// printTime heads an answer for a person, so that answers do not run together.
func (f *checkFlags) printTime(cmd *cobra.Command) error {
	if f.json {
		return nil
	}
	return printf(cmd, "\n--- %s ---\n", time.Now().Format(time.TimeOnly))
}

// printWatched prints a result with the time at which it was found.
func (f *checkFlags) printWatched(cmd *cobra.Command, result *check.Result) error {
	if !f.json {
		return errors.Join(f.printTime(cmd), f.print(cmd, result))
	}
	defer report.Warnings(cmd.ErrOrStderr(), result)
	return writeJSON(cmd.OutOrStdout(), struct {
		*check.Result
		Time string `json:"time"`
	}{result, time.Now().Format(time.RFC3339)})
}
