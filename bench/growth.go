package main

import (
	"fmt"
	"path"

	"infsat-dl/check"
)

// The chain and scale suites show how the cost of a fixpoint grows with a scheme.

func (b *bench) chain() error {
	entries, err := b.entries("hrs")
	if err != nil {
		return err
	}
	var names []string
	var trials []trial
	for _, name := range []string{"exp5-1600.hrs", "exp5-6400.hrs", "exp2-12800.hrs"} {
		e, err := findEntry(entries, name)
		if err != nil {
			return err
		}
		names, trials = append(names, path.Base(e.name)), append(trials, b.entryChecker(e, "--full"))
	}
	samples, err := b.fixpoints(names, trials)
	if err != nil {
		return err
	}
	growth := samples[1].ratio(samples[0])
	target("exp5-6400 costs at most 6× exp5-1600", times(growth), growth <= 6)
	endTable()
	return nil
}

func (b *bench) scale() error {
	var names []string
	var trials []trial
	for _, copies := range []int{260, 2600} {
		file := b.path(fmt.Sprintf("matrix-%d.inf", copies))
		if err := b.family(file, matrixScheme, copies); err != nil {
			return err
		}
		names = append(names, count(copies)+" copies of "+path.Base(matrixScheme))
		trials = append(trials, b.checker(check.Bounded, "--full", file))
	}
	samples, err := b.fixpoints(names, trials)
	if err != nil {
		return err
	}
	large := samples[1]
	tenfoldTargets(samples[0], large)
	target("The larger stays under 4 GiB", memory(large.peak), large.peak < 4*gib)
	endTable()
	return nil
}

// fixpoints measures and prints the trials, and starts the table of targets.
func (b *bench) fixpoints(names []string, trials []trial) ([]sample, error) {
	samples, err := medians(b.runs, trials...)
	if err != nil {
		return nil, err
	}
	note("Each reaches the fixpoint under `--full`.")
	header("scheme", "rules", "facts", "peak", "time")
	for i, s := range samples {
		row(names[i], count(s.result.Rules), count(s.result.Stats.Facts), memory(s.peak), s.time())
	}
	targets()
	return samples, nil
}

// clients shows how the cost grows when many rules share a few higher-order ones.
func (b *bench) clients() error {
	var names []string
	var trials []trial
	for _, clients := range []int{16_000, 160_000} {
		file := b.path(fmt.Sprintf("clients-%d.inf", clients))
		if err := writeClients(file, clients); err != nil {
			return err
		}
		names, trials = append(names, count(clients)+" clients of one library"), append(trials, b.maxChecker("2", "--full", file))
	}
	samples, err := b.fixpoints(names, trials)
	if err != nil {
		return err
	}
	tenfoldTargets(samples[0], samples[1])
	endTable()
	return nil
}

func tenfoldTargets(small, large sample) {
	space := float64(large.peak) / float64(small.peak)
	target("Ten times the input costs at most 13× the time", large.ratioText(small), large.ratio(small) <= 13)
	target("Ten times the input costs at most 11× the memory", times(space), space <= 11)
}
