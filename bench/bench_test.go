package main

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFamily(t *testing.T) {
	b := &bench{corpusDir: t.TempDir(), scratch: t.TempDir()}
	write(t, b.corpusDir, "s.inf", "(* Note *) Grammar.\nS -> F c1 (c e).\nF x y -> c y.\nEnd.\nTerminals. c -> 1. c1 -> 0. End.")
	if err := b.family(b.path("f.inf"), "s.inf", 2, edit{1, "c", "a"}); err != nil {
		t.Fatal(err)
	}
	want := `Grammar.
Family0 -> b S_m0 Family1.
Family1 -> b S_m1 e.
S_m0 -> F_m0 c1 (c e).
F_m0 x y -> c y.
S_m1 -> F_m1 c1 (a e).
F_m1 x y -> c y.
End.
Terminals. c -> 1. c1 -> 0. End.
`
	if got, err := os.ReadFile(b.path("f.inf")); string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestDigestIgnoresOnlyOrder(t *testing.T) {
	of := func(text string) digest {
		d, err := digestLines(write(t, t.TempDir(), "r.csv", text))
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	if base := of("1\t2\n3\t4\n"); base != of("3\t4\n1\t2\n") || base == of("1\t4\n3\t2\n") {
		t.Error("the digest must depend on the lines, and not on their order")
	}
}

func TestMedians(t *testing.T) {
	replay := func(samples ...sample) trial {
		return func() (sample, error) {
			next := samples[0]
			samples = samples[1:]
			return next, nil
		}
	}
	got, err := medians(3,
		replay(sample{wall: 9, peak: 1}, sample{wall: 1, peak: 7}, sample{wall: 2, peak: 3}),
		replay(sample{wall: 4, cutShort: true}))
	if err != nil || got[0].wall != 2 || got[0].peak != 7 || !got[1].cutShort {
		t.Errorf("got %+v, %v", got, err)
	}
}

// A race that InfSat did not finish makes the mean a lower bound.
func Example_paperTargets() {
	ours := sample{wall: 10 * time.Millisecond, peak: 20 * mib}
	err := paperTargets([]race{
		{"hard", ours, sample{wall: 80 * time.Second, cutShort: true}, sample{cutShort: true}},
		{"easy", sample{wall: 100 * time.Millisecond}, sample{wall: 500 * time.Millisecond}, sample{wall: 60 * time.Millisecond}},
		{"trivial", ours, sample{wall: time.Millisecond}, sample{wall: time.Millisecond}},
	})
	fmt.Println(err)
	// Output:
	// | target | measured | result |
	// |---|--:|--:|
	// | On the 2 where InfSat needs 0.1 s or more: 100× faster in geometric mean | > 200× | met |
	// | On those: 300× faster in geometric mean | > 200× | **missed** |
	// | On those: slower on none | 5.00× (easy) | met |
	// | On those: 10× faster on each | 5.00× (easy) | **missed** |
	// | On the 2 where InfSat's better mode needs 0.05 s or more: slower on none | 0.60× (easy) | **missed** |
	// | None takes over 1 GiB | 20.0 MiB (hard) | met |
	//
	// On the 1 of those that InfSat finished, the geometric mean is 5.00×.
	//
	// <nil>
}

func TestChartKeepsNamesAsText(t *testing.T) {
	var svg strings.Builder
	drawChart(func(format string, args ...any) { fmt.Fprintf(&svg, format, args...) },
		[]race{{"a<b", sample{wall: time.Millisecond}, sample{wall: time.Minute, cutShort: true}, sample{}}})
	var chart struct {
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal([]byte(svg.String()), &chart)
	if texts := strings.Join(chart.Texts, "|"); err != nil || !strings.HasSuffix(texts, "|a<b|> 60,000×") || strings.Contains(svg.String(), "%!") {
		t.Errorf("got %v from\n%s", err, &svg)
	}
}
