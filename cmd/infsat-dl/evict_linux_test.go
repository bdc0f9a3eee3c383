package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"infsat-dl/check"
)

// wideFamily has many facts for each rule, so that they, and not the scheme, fill
// the memory. Each part adds one to its largest count.
func wideFamily(parts int) string {
	var text strings.Builder
	text.WriteString("Grammar.\nS -> C0.\n")
	for i := range parts {
		fmt.Fprintf(&text, "C%d -> b (P%[1]d G%[1]d G%[1]d G%[1]d G%[1]d G%[1]d G%[1]d) (a C%d).\n", i, i+1)
		fmt.Fprintf(&text, "G%d x -> b x (b (G%[1]d e) (a e)).\n", i)
		fmt.Fprintf(&text, "P%d f g h i j k -> b (f (g (h (i (j (k e)))))) (k (j (i (h (g (f (a e))))))).\n", i)
	}
	fmt.Fprintf(&text, "C%d -> e.\nEnd.\n", parts)
	return text.String()
}

func TestFactsThatDoNotFitMoveToTheStore(t *testing.T) {
	// The limit is midway between what a check needs with a store, about 150 MiB, and without, about 300.
	const parts, limit = 10_000, "224MiB"
	file := tempFile(t, "x.inf", wideFamily(parts))
	checkWith := func(flags ...string) check.Result {
		c := startChild(t, append([]string{"check", "--json", "--jobs", "2", file}, flags...)...)
		result := decodeResult(t, nextLine(t, c.stdout))
		<-c.ended
		return result
	}
	plain := checkWith()
	if plain.Verdict != check.Bounded || plain.Max != strconv.Itoa(parts) {
		t.Fatalf("with no limit: %+v", plain)
	}
	if got := checkWith("--max-memory", limit); got.Reason != check.MemoryLimit {
		t.Fatalf("the scheme fits in %s, so it is too small for this test: %+v", limit, got)
	}
	if got := checkWith("--max-memory", limit, "--db", t.TempDir()); got.Verdict != plain.Verdict || got.Max != plain.Max {
		t.Errorf("with a store: got %+v, want %+v", got, plain)
	}
}
