package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"infsat-dl/check"
)

// infsatSource says where InfSat's times come from.
func (b *bench) infsatSource() string {
	if os.Getenv("INFSAT") == "" {
		return "INFSAT is not set, so InfSat's times are **recorded** ones, from another run on another machine"
	}
	return fmt.Sprintf("InfSat ran side by side with us, within %v and %d GiB", b.infsatLimit, b.peerMemoryGiB)
}

// infsat gives InfSat's time on a benchmark, with its default flags or with
// -noftty: measured if INFSAT is set, and otherwise as recorded.
func (b *bench) infsat(e entry, noftty bool) trial {
	program, column, flags := os.Getenv("INFSAT"), "infsat_seconds", []string{"-q"}
	if noftty {
		column, flags = "infsat_noftty_seconds", append(flags, "-noftty")
	}
	if program == "" {
		return func() (sample, error) { return recorded(e, column) }
	}
	command := slices.Concat([]string{program}, flags, []string{e.path})
	return func() (sample, error) {
		s, err := b.measurePeer(b.infsatLimit, command...)
		if err != nil || s.cutShort {
			return s, err
		}
		verdicts := map[int]check.Verdict{0: check.Unbounded, 42: check.Bounded, 1: check.Unknown}
		switch s.result.Verdict = verdicts[s.code]; s.result.Verdict {
		case e.verdict, check.Unknown:
			return s, nil
		case "":
			return s, s.failure(command...)
		}
		return s, fmt.Errorf("InfSat says %s for %s, and we say %s", s.result.Verdict, e.name, e.verdict)
	}
}

// yardstick gives InfSat's time on zip.inf, which other times are held against.
func (b *bench) yardstick() (sample, error) {
	entries, err := b.entries("infsat")
	if err != nil {
		return sample{}, err
	}
	zip, err := findEntry(entries, "benchmark/mochi/zip.inf")
	if err != nil {
		return sample{}, err
	}
	return b.median(b.infsat(zip, false))
}

// recorded gives a sample of no time at all where nothing was recorded.
func recorded(e entry, column string) (sample, error) {
	text, cutShort := strings.CutPrefix(e.columns[column], ">")
	if text == "" {
		return sample{cutShort: true}, nil
	}
	seconds, err := strconv.ParseFloat(text, 64)
	return sample{
		wall:     time.Duration(seconds * float64(time.Second)),
		cutShort: cutShort,
		result:   check.Result{Verdict: check.Verdict(e.columns["infsat"])},
	}, err
}
