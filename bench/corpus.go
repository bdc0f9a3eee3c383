package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"infsat-dl/check"
)

func (b *bench) corpus() error {
	entries, err := b.entries("infsat", "hrs")
	if err != nil {
		return err
	}
	yardstick, err := b.yardstick()
	if err != nil {
		return err
	}
	type measured struct {
		name string
		sample
	}
	var all []measured
	for _, e := range entries {
		s, err := b.median(b.entryChecker(e))
		if err != nil {
			return err
		}
		all = append(all, measured{strings.TrimSpace(e.name + " " + strings.Join(e.flags, " ")), s})
	}
	if err := b.family(b.path("family.inf"), searchScheme, 100); err != nil {
		return err
	}
	family, err := b.median(b.checker(check.Bounded, b.path("family.inf")))
	if err != nil {
		return err
	}

	slices.SortFunc(all, func(x, y measured) int { return cmp.Compare(y.wall, x.wall) })
	largest := slices.MaxFunc(all, func(x, y measured) int { return cmp.Compare(x.peak, y.peak) })
	note("All %d rows gave their expected verdicts, in a median time of %s. These are the slowest ten, and a family. %s.",
		len(all), all[len(all)/2].time(), b.infsatSource())
	header("scheme", "rules", "facts", "peak", "time")
	for _, m := range append(slices.Clone(all[:min(10, len(all))]), measured{"100 copies of " + searchScheme, family}) {
		row(m.name, count(m.result.Rules), count(m.result.Stats.Facts), memory(m.peak), m.time())
	}
	perFact := float64(family.peak) / float64(family.result.Stats.Facts)
	targets()
	target(fmt.Sprintf("Each row within a third of InfSat's %s on zip.inf", yardstick.time()), all[0].time(), all[0].wall <= yardstick.wall/3)
	target("Each row within 512 MiB", fmt.Sprintf("%s (%s)", memory(largest.peak), largest.name), largest.peak <= 512*mib)
	target("The family takes at most 100 bytes of peak memory per fact", figure(perFact)+" bytes", perFact <= 100)
	endTable()
	return nil
}
