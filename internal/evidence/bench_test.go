package evidence_test

import (
	"os"
	"testing"
	"time"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// BenchmarkExplain reports the time to explain a verdict as a share of the time
// to reach it, over the unbounded schemes among InfSat's.
func BenchmarkExplain(b *testing.B) {
	rows := schemetest.Expected(b, schemetest.Shared(b, "corpus", "infsat"))
	var shares, worst, n float64
	for b.Loop() {
		for _, row := range rows {
			if row.Verdict == "unbounded" {
				share := explainShare(b, row)
				shares, worst, n = shares+share, max(worst, share), n+1
			}
		}
	}
	b.ReportMetric(100*shares/n, "mean-%")
	b.ReportMetric(100*worst, "worst-%")
}

func explainShare(b *testing.B, row schemetest.Row) float64 {
	must := func(err error) {
		if err != nil {
			b.Fatalf("%s: %v", row.Name(), err)
		}
	}
	text, err := os.ReadFile(row.Path)
	must(err)
	started := time.Now()
	s, err := scheme.Read(b.Context(), row.Path, text, row.Options)
	must(err)
	a := analysis.New(analysis.Config{})
	a.Set(s)
	outcome, err := a.Decide(b.Context(), analysis.Goal{})
	must(err)
	decided := time.Now()
	proof, err := evidence.Find(outcome.Growth, outcome.Root)
	must(err)
	proof.Explain()
	return float64(time.Since(decided)) / float64(decided.Sub(started))
}
