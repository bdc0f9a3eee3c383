package dump_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"infsat-dl/check"
)

// cancelingWriter ends a context when the first text reaches it.
type cancelingWriter struct {
	strings.Builder
	cancel context.CancelFunc
}

func (w *cancelingWriter) Write(p []byte) (int, error) {
	w.cancel()
	return w.Builder.Write(p)
}

func TestDumpStopsWithItsContext(t *testing.T) {
	const depth = 1000
	text := "Grammar. S -> b e " + strings.Repeat("(a ", depth) + "S" + strings.Repeat(")", depth) + ". End."
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	out := &cancelingWriter{cancel: cancel}
	session := check.NewSession(check.Options{})
	if _, err := session.Check(ctx, "deep.inf", []byte(text)); err != nil {
		t.Fatal(err)
	}
	err := session.Dump(ctx, out, check.DumpOptions{Derivations: true, Graph: true})
	lines := strings.Count(out.String(), "\n")
	if !errors.Is(err, context.Canceled) || lines == 0 || lines >= depth || !strings.HasSuffix(out.String(), "\n") {
		t.Errorf("got %v after %d lines, want a stop after a few whole lines", err, lines)
	}
}
