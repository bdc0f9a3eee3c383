package scheme_test

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// family joins renamed copies of a scheme under a new start.
func family(text string, copies int) []byte {
	_, text, _ = strings.Cut(regexp.MustCompile(`(?s)\(\*.*?\*\)`).ReplaceAllString(text, ""), "Grammar.")
	rules, terminals, _ := strings.Cut(text, "End.")
	rules = regexp.MustCompile(`\b[A-Z]\w*`).ReplaceAllString(rules, "${0}_m#")
	start := strings.Fields(rules)[0]
	out := []byte("Grammar.\n")
	for i := range copies {
		own := fmt.Sprintf("Family%d -> b %s Family%d.%s", i, start, i+1, rules)
		out = append(out, strings.ReplaceAll(own, "#", fmt.Sprint(i))...)
	}
	return fmt.Appendf(out, "Family%d -> e.\nEnd.%s", copies, terminals)
}

func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		name, path string
		copies     int
	}{
		{"life2", "infsat/benchmark/cfa/cfa-life2.inf", 1},
		{"search*100", "hrs/search-e-church-fail.inf", 100},
		{"matrix*260", "infsat/benchmark/cfa/cfa-matrix-1.inf", 260},
		{"matrix*2600", "infsat/benchmark/cfa/cfa-matrix-1.inf", 2600},
	} {
		b.Run(c.name, func(b *testing.B) {
			one, err := os.ReadFile(schemetest.Shared(b, "corpus", c.path))
			if err != nil {
				b.Fatal(err)
			}
			text := family(string(one), c.copies)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			before := liveBytes()
			var s *scheme.Scheme
			for b.Loop() {
				if s, err = scheme.Read(context.Background(), c.name, text, scheme.Options{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric((liveBytes()-before)/float64(len(s.Rules)), "kept-B/rule")
			runtime.KeepAlive(s)
			runtime.KeepAlive(text)
		})
	}
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
