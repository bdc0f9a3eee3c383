package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"infsat-dl/check"
)

// millionCopies of matrixScheme make a million rules.
const millionCopies = 2600

func (b *bench) cores() error {
	copies, clients := b.path("cores-copies.inf"), b.path("cores-clients.inf")
	all := workloads()
	pointsTo := all[slices.IndexFunc(all, func(w workload) bool { return w.nonlinear })]
	program, err := b.instance(pointsTo, pointsTo.size)
	if err = cmp.Or(err, b.family(copies, matrixScheme, millionCopies), writeClients(clients, 160_000)); err != nil {
		return err
	}
	cases := []struct {
		name string
		on   func(jobs string) trial
	}{
		{"2,600 copies", func(jobs string) trial { return b.maxChecker("1", "--jobs", jobs, copies) }},
		{"160,000 clients", func(jobs string) trial { return b.maxChecker("2", "--jobs", jobs, clients) }},
		{pointsTo.name, func(jobs string) trial {
			return program.compared(jobs+" jobs", func() (sample, error) {
				return b.succeed(b.binary, "run", "--jobs", jobs, program.file("program.dl"), "-F", program.dir, "-D", program.dir)
			})
		}},
	}
	note("`--jobs` holds the whole process to that many cores, the collector too. The results are equal.")
	header("input", "one core", "peak", "two cores", "peak")
	var pairs [][]sample
	for _, c := range cases {
		s, err := medians(b.runs, c.on("1"), c.on("2"))
		if err != nil {
			return err
		}
		pairs = append(pairs, s)
		row(c.name, s[0].time(), memory(s[0].peak), s[1].time(), memory(s[1].peak))
	}
	targets()
	for i, s := range pairs {
		target(cases[i].name+": two cores at least 1.5× as fast as one", s[0].ratioText(s[1]), s[0].ratio(s[1]) >= 1.5)
	}
	endTable()
	return nil
}

// maxChecker checks a bounded scheme, and requires its largest count.
func (b *bench) maxChecker(want string, args ...string) trial {
	return func() (sample, error) {
		s, err := b.check(check.Bounded, args...)
		if err == nil && s.result.Max != want {
			err = fmt.Errorf("check %v gives max %q, not %s", args, s.result.Max, want)
		}
		return s, err
	}
}

// limited checks copies of matrixScheme with a new store, under a limit on memory.
func (b *bench) limited(file, limit string) trial {
	return func() (sample, error) {
		store := b.path("limited-store")
		s, err := b.maxChecker("1", "--db", store, "--max-memory", limit, file)()
		return s, cmp.Or(err, os.RemoveAll(store))
	}
}

func (b *bench) eviction() error {
	file := b.path("eviction.inf")
	if err := b.family(file, matrixScheme, millionCopies); err != nil {
		return err
	}
	s, err := medians(b.runs, b.maxChecker("1", file), b.limited(file, "1GiB"))
	if err != nil {
		return err
	}
	cold, limited := s[0], s[1]
	header("2,600 copies", "time", "peak")
	row("no store, no limit", cold.time(), memory(cold.peak))
	row("`--db --max-memory 1GiB`", limited.time(), memory(limited.peak))
	targets()
	target("It stays within 1.1 GiB", memory(limited.peak), limited.peak <= gib+gib/10)
	target("It takes at most 2.5× a cold run", limited.ratioText(cold), limited.ratio(cold) <= 2.5)
	endTable()
	return nil
}

// huge needs about 25 GB of disk. Both sizes get about the same memory for each rule.
func (b *bench) huge() error {
	defer func(limit time.Duration) { b.limit = limit }(b.limit)
	b.limit = max(b.limit, 30*time.Minute)
	header("copies", "`--db --max-memory`", "time", "peak")
	var s []sample
	for _, c := range []struct {
		copies int
		limit  string
	}{{millionCopies, "1GiB"}, {10 * millionCopies, "11GiB"}} {
		file := b.path("huge.inf")
		if err := b.family(file, matrixScheme, c.copies); err != nil {
			return err
		}
		one, err := b.limited(file, c.limit)()
		if err != nil {
			return err
		}
		s = append(s, one)
		row(count(c.copies), c.limit, one.time(), memory(one.peak))
	}
	targets()
	target("Ten million rules stay within 12 GiB", memory(s[1].peak), s[1].peak <= 12*gib)
	target("They take at most 15× the time of one million", s[1].ratioText(s[0]), s[1].ratio(s[0]) <= 15)
	endTable()
	return nil
}
