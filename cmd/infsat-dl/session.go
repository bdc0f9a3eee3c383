package main

import (
	"context"
	"errors"

	"infsat-dl/check"
)

// checkAndInspect is check.Source for a command that wants more than the result.
// It calls inspect while the store is still open, and stores the facts even if that fails.
func checkAndInspect(ctx context.Context, name string, text []byte, options check.Options, inspect func(*check.Session) error) (*check.Result, error) {
	options.Once = true
	session := check.NewSession(options)
	result, err := session.Check(ctx, name, text)
	if err != nil {
		return nil, errors.Join(err, session.Close())
	}
	inspectErr := inspect(session)
	if err := errors.Join(session.Save(ctx), session.Close()); err != nil {
		return nil, err
	}
	return result, inspectErr
}
