package report

import (
	"context"
	"errors"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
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

func TestDetailStopsWithItsContext(t *testing.T) {
	const depth = 1000
	text := "Grammar. S -> b e " + strings.Repeat("(a ", depth) + "S" + strings.Repeat(")", depth) + ". End."
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	out := &cancelingWriter{cancel: cancel}
	var detailErr error
	observed := analysis.Observe(t.Context(), func(a *analysis.Analysis) { detailErr = Detail(ctx, out, a, Proofs|Graph, Full) })
	if _, err := check.Source(observed, "deep.inf", []byte(text), check.Options{}); err != nil {
		t.Fatal(err)
	}
	lines := strings.Count(out.String(), "\n")
	if !errors.Is(detailErr, context.Canceled) || lines == 0 || lines >= depth || !strings.HasSuffix(out.String(), "\n") {
		t.Errorf("got %v after %d lines, want a stop after a few whole lines", detailErr, lines)
	}
}
