package check

import (
	"context"
	"io"

	"infsat-dl/internal/explore/dump"
)

// DumpOptions choose the stages that Session.Dump writes.
type DumpOptions struct {
	Rules       bool // as they are analysed, with their sorts
	Relations   bool // how many facts each has
	Typings     bool
	Derivations bool // one for each typing that the start needs
	Graph       bool // the derivation graph below the start
	// Notation is how types are written: "full", which is the default, "shortened" or "short".
	Notation string
}

// Dump writes stages of the last check as far as it went, a line at a time, so it
// suits facts that are too many for Query. The text is for people, and may change
// between releases.
func (s *Session) Dump(ctx context.Context, w io.Writer, options DumpOptions) error {
	var failed error // w may have part of the text, so there is no second try
	_, err := inspect(ctx, s, func(ctx context.Context) (struct{}, error) {
		if s.last.facts == nil {
			return struct{}{}, ErrNoScheme
		}
		if failed == nil {
			failed = dump.Write(ctx, w, s.analysis, dump.Options(options))
		}
		return struct{}{}, failed
	})
	return err
}
