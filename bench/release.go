package main

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"
)

// release compares this program with an earlier one, on the paper's benchmarks, a
// tower and a million rules.
func (b *bench) release() error {
	earlier := os.Getenv("RELEASE")
	if earlier == "" {
		note("RELEASE is not set, so there is nothing to compare with.")
		return nil
	}
	entries, err := b.entries("infsat", "hrs")
	if err != nil {
		return err
	}
	tower, err := findEntry(entries, "exp5-6400.hrs")
	family := b.path("matrix.inf")
	if err = errors.Join(err, b.family(family, matrixScheme, 2600)); err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return !e.inPaper() })
	full := tower
	full.flags = append(slices.Clone(tower.flags), "--full")
	entries = append(entries, tower, full, entry{name: "2,600 copies of cfa-matrix-1.inf", path: family})

	header("scheme", "earlier release", "now", "speed-up")
	zip, least, leastName := 0.0, 0.0, ""
	for _, e := range entries {
		run := func(binary string) trial {
			return func() (sample, error) {
				return b.succeed(slices.Concat([]string{binary, "check"}, e.flags, []string{e.path})...)
			}
		}
		samples, err := medians(3*b.runs, run(earlier), run(b.binary))
		if err != nil {
			return err
		}
		name, speedup := strings.Join(append([]string{path.Base(e.name)}, e.flags...), " "), samples[0].ratio(samples[1])
		row(name, samples[0].time(), samples[1].time(), times(speedup))
		if name == "zip.inf" {
			zip = speedup
		} else if leastName == "" || speedup < least {
			least, leastName = speedup, name
		}
	}
	targets()
	target("zip.inf is at least 4 times faster", times(zip), zip >= 4)
	target("No other is more than a quarter slower", times(least)+" ("+leastName+")", least >= 0.8)
	endTable()
	return nil
}
