package main

import (
	"cmp"
	"os"
	"regexp"
	"strconv"
	"time"

	"infsat-dl/check"
)

// startupRepeats multiplies -runs, since these runs are short and noisy.
const startupRepeats = 30

// linkedProgram is the least that a program with our two large libraries costs.
const linkedProgram = `package main

import (
	_ "github.com/dgraph-io/badger/v4"
	_ "github.com/nats-io/nats.go/jetstream"
)

func main() {}
`

func (b *bench) startup() error {
	scheme := b.path("one.inf")
	if err := cmp.Or(
		// The rule is recursive, so that no shortcut spares the evaluator.
		os.WriteFile(scheme, []byte("Grammar.\nS -> b e (a S).\nEnd.\n"), 0o644),
		os.WriteFile(b.path("empty.go"), []byte("package main\n\nfunc main() {}\n"), 0o644),
		os.WriteFile(b.path("linked.go"), []byte(linkedProgram), 0o644),
	); err != nil {
		return err
	}
	empty, err := b.build("empty", b.root, b.path("empty.go"))
	if err != nil {
		return err
	}
	linked, err := b.build("linked", b.root, b.path("linked.go"))
	if err != nil {
		return err
	}
	samples, err := medians(b.runs*startupRepeats, func() (sample, error) { return b.succeed(empty) },
		b.checker(check.Unbounded, scheme), func() (sample, error) { return b.succeed(linked) })
	if err != nil {
		return err
	}
	trace, err := b.succeed("env", "GODEBUG=inittrace=1", b.binary, "--version")
	if err != nil {
		return err
	}
	var total, longest time.Duration
	var slowest string
	for _, match := range regexp.MustCompile(`init (\S+) @\S+ ms, (\S+) ms clock`).FindAllStringSubmatch(trace.stderr, -1) {
		ms, err := strconv.ParseFloat(match[2], 64)
		if err != nil {
			return err
		}
		spent := time.Duration(ms * float64(time.Millisecond))
		if total += spent; spent > longest {
			longest, slowest = spent, match[1]
		}
	}

	note("Medians of up to %d runs. The times of initialisation are from one run.", b.runs*startupRepeats)
	header("process", "time")
	row("an empty Go program", samples[0].time())
	row("an empty one that imports Badger and NATS", samples[2].time())
	row("checking a one-rule scheme", samples[1].time())
	row("of that, initialising all packages", duration(total))
	row("of that, the slowest ("+slowest+")", duration(longest))
	extra := samples[1].wall - samples[0].wall
	targets()
	target("At most 5 ms more than an empty Go program", duration(extra), extra <= 5*time.Millisecond)
	endTable()
	return nil
}
