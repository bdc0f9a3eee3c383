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
// does not complete the full one.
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
		"Soufflé runs its interpreter on one thread. After \">\", Mangle was stopped at %v or %d GiB, "+
		"and its result was compared on an input of 1/%d the size. On points-to, one evaluation by Mangle misses some facts: "+
		"that one is timed, and on the smaller input it is repeated to the fixpoint and compared.",
		b.mangleLimit, b.peerMemoryGiB, smallScale)
	header("program", "derived facts", "infsat-dl", "peak", "Soufflé", "peak", "Mangle", "peak")
	var contests []contest
	for _, w := range workloads() {
		c, err := b.contest(w, souffle, mangle)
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

// contest times the engines on a workload, without Soufflé if its path is "".
func (b *bench) contest(w workload, souffle, mangle string) (contest, error) {
	full, err := b.instance(w, w.size)
	if err != nil {
		return contest{}, err
	}
	trials := []trial{full.compared("infsat-dl", full.ours), full.mangle(mangle)}
	if !w.nonlinear {
		trials[1] = full.compared("Mangle", trials[1])
	}
	if souffle != "" {
		trials = append(trials, full.compared("Soufflé", func() (sample, error) {
			return b.succeed(souffle, "--no-preprocessor", "-j1", "-F", full.dir, "-D", full.dir, full.file("program.dl"))
		}))
	}
	samples, err := medians(b.runs, trials...)
	if err != nil {
		return contest{}, err
	}
	c := contest{workload: w, facts: full.agreed.lines, ours: samples[0], mangle: samples[1]}
	if souffle != "" {
		c.souffle = samples[2]
	}
	if c.mangle.cutShort || w.nonlinear {
		err = b.compareSmall(w, mangle)
	}
	return c, err
}

func (b *bench) compareSmall(w workload, mangle string) error {
	small, err := b.instance(w, w.size/smallScale)
	if err != nil {
		return err
	}
	_, err = medians(1, small.compared("infsat-dl", small.ours), small.compared("Mangle", func() (sample, error) {
		return b.succeed(mangle, "-repeat", small.file("program.mg"), small.dir)
	}))
	return err
}

// instance is a workload's files at one size.
type instance struct {
	*bench
	workload
	dir    string
	agreed *digest // the result of the first engine to run
}

func (b *bench) instance(w workload, size int) (*instance, error) {
	in := &instance{bench: b, workload: w, dir: b.path(fmt.Sprint(w.output, size))}
	return in, w.write(in.dir, size)
}

func (in *instance) file(name string) string { return filepath.Join(in.dir, name) }

func (in *instance) ours() (sample, error) {
	return in.succeed(in.binary, "run", in.file("program.dl"), "-F", in.dir, "-D", in.dir)
}

func (in *instance) mangle(program string) trial {
	return func() (sample, error) {
		s, err := in.measurePeer(in.mangleLimit, program, in.file("program.mg"), in.dir)
		if err == nil && s.code != 0 && !s.cutShort {
			err = s.failure(program, in.name)
		}
		return s, err
	}
}

// compared runs an engine, and requires the agreed result if it finishes.
func (in *instance) compared(engine string, run trial) trial {
	result := in.file(in.output + ".csv")
	return func() (sample, error) {
		if err := os.RemoveAll(result); err != nil {
			return sample{}, err
		}
		s, err := run()
		if err != nil || s.cutShort {
			return s, err
		}
		got, err := digestLines(result)
		if in.agreed = cmp.Or(in.agreed, &got); err == nil && got != *in.agreed {
			err = fmt.Errorf("RESULTS DIFFER on %s: %s has %d facts, and infsat-dl %d", in.name, engine, got.lines, in.agreed.lines)
		}
		return s, err
	}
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
