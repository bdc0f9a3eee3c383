package main

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// smallScale divides a workload's size, to compare results with a Mangle that
// does not finish the full one.
const smallScale = 10

// contest is one workload under the three engines.
type contest struct {
	workload
	facts                 int
	ours, souffle, mangle sample
}

func (b *bench) engine() error {
	mangle, err := b.build("mangle", filepath.Join(b.root, "bench", "mangle"), ".")
	if err != nil {
		return err
	}
	souffle := os.Getenv("SOUFFLE")
	note("Each engine reads the same fact files and writes the derived relation, and the results are equal. "+
		"Soufflé runs its interpreter on one thread. After \">\", Mangle was stopped at %v, and its result was compared on an input of 1/%d the size.",
		b.mangleLimit, smallScale)
	header("program", "derived facts", "infsat-dl", "peak", "Soufflé", "peak", "Mangle", "peak")
	var contests []contest
	for _, w := range workloads() {
		c, err := b.contest(w, w.size, b.runs, souffle, mangle)
		if err == nil && c.mangle.cutShort {
			var small contest
			if small, err = b.contest(w, w.size/smallScale, 1, "", mangle); err == nil && small.mangle.cutShort {
				err = fmt.Errorf("-mangle-limit is too short to compare any result of %s", w.name)
			}
		}
		if err != nil {
			return err
		}
		if c.facts < 1_000_000 {
			return fmt.Errorf("%s derives only %d facts", w.name, c.facts)
		}
		contests = append(contests, c)
		souffleTime, soufflePeak := "not run", ""
		if souffle != "" {
			souffleTime, soufflePeak = c.souffle.time(), memory(c.souffle.peak)
		}
		row(w.name, count(c.facts), c.ours.time(), memory(c.ours.peak), souffleTime, soufflePeak,
			c.mangle.time(), lowerBound(c.mangle.cutShort, memory(c.mangle.peak)))
	}
	targets()
	for _, c := range contests {
		target(c.name+": 10× faster than Mangle", c.mangle.ratioText(c.ours), c.mangle.ratio(c.ours) >= 10)
		if what := c.name + ": no slower than Soufflé"; souffle == "" {
			row(what, "SOUFFLE is not set", "not measured")
		} else {
			target(what, c.souffle.ratioText(c.ours), c.souffle.ratio(c.ours) >= 1)
		}
	}
	endTable()
	return nil
}

// contest runs a workload, without Soufflé if its path is "".
func (b *bench) contest(w workload, size, runs int, souffle, mangle string) (contest, error) {
	dir := b.path(fmt.Sprint(w.output, size))
	if err := w.write(dir, size); err != nil {
		return contest{}, err
	}
	program, result := filepath.Join(dir, "program.dl"), filepath.Join(dir, w.output+".csv")
	var agreed *digest
	// compared runs an engine, and requires the result that the first one gave.
	compared := func(name string, run trial) trial {
		return func() (sample, error) {
			if err := os.RemoveAll(result); err != nil {
				return sample{}, err
			}
			s, err := run()
			if err != nil || s.cutShort {
				return s, err
			}
			got, err := digestLines(result)
			if agreed = cmp.Or(agreed, &got); err == nil && got != *agreed {
				err = fmt.Errorf("RESULTS DIFFER on %s: %s has %d facts, and infsat-dl %d", w.name, name, got.lines, agreed.lines)
			}
			return s, err
		}
	}
	trials := []trial{
		compared("infsat-dl", func() (sample, error) { return b.succeed(b.binary, "run", program, "-F", dir, "-D", dir) }),
		compared("Mangle", func() (sample, error) {
			s, err := b.measure(b.mangleLimit, mangle, filepath.Join(dir, "program.mg"), dir)
			if err == nil && s.code != 0 && !s.cutShort {
				err = s.failure(mangle, w.name)
			}
			return s, err
		}),
	}
	if souffle != "" {
		trials = append(trials, compared("Soufflé", func() (sample, error) {
			return b.succeed(souffle, "--no-preprocessor", "-j1", "-F", dir, "-D", dir, program)
		}))
	}
	samples, err := medians(runs, trials...)
	if err != nil {
		return contest{}, err
	}
	c := contest{workload: w, facts: agreed.lines, ours: samples[0], mangle: samples[1]}
	if souffle != "" {
		c.souffle = samples[2]
	}
	return c, nil
}

// write makes a folder with the program, in both syntaxes, and its inputs.
func (w workload) write(dir string, size int) error {
	err := os.MkdirAll(dir, 0o755)
	file := func(name string, fill func(printer)) { err = cmp.Or(err, writeFile(filepath.Join(dir, name), fill)) }
	file("program.dl", func(printf printer) {
		for _, input := range w.inputs {
			printf(".decl %s(a: number, b: number)\n.input %[1]s\n", input)
		}
		printf(".decl %s(a: number, b: number)\n.output %[1]s\n%s\n", w.output, w.rules)
	})
	file("program.mg", func(printf printer) {
		for _, input := range w.inputs {
			printf("Decl %s(A, B).\n", input)
		}
		printf("%s\n", w.rules)
	})
	for _, input := range w.inputs {
		file(input+".facts", func(printf printer) {
			w.generate(rand.New(rand.NewPCG(1, 0)), size, func(relation string, a, b int) {
				if relation == input {
					printf("%d\t%d\n", a, b)
				}
			})
		})
	}
	return err
}

// digest stands for a file's lines in any order.
type digest struct {
	lines int
	sum   uint64
}

func digestLines(path string) (digest, error) {
	var d digest
	file, err := os.Open(path)
	if err != nil {
		return d, err
	}
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		hash := sha256.Sum256(lines.Bytes())
		d.lines++
		d.sum += binary.LittleEndian.Uint64(hash[:])
	}
	return d, cmp.Or(lines.Err(), file.Close())
}
