package main

import (
	"context"
	"errors"

	"infsat-dl/check"
)

// inspector looks into a check that has ended, while its store is still open.
type inspector func(*check.Session, *check.Result) error

// checkAndInspect is check.Source for a command that wants more than the result.
// The facts are stored even if inspect fails.
func checkAndInspect(ctx context.Context, name string, text []byte, options check.Options, inspect inspector) (*check.Result, error) {
	options.Once = true
	session := check.NewSession(options)
	result, err := session.Check(ctx, name, text)
	if err != nil {
		return nil, errors.Join(err, session.Close())
	}
	inspectErr := inspect(session, result)
	if err := errors.Join(session.Save(ctx), session.Close()); err != nil {
		return nil, err
	}
	return result, inspectErr
}
