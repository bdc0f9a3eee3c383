package main

import (
	"context"
	"errors"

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
			if v.Settled(ctx) {
				printError(cmd, err)
			}
			return nil
		}
		if err := f.print(cmd, result); err != nil {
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
