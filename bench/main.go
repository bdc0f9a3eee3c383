// Command bench reproduces the project's measured figures. It builds infsat-dl,
// times whole processes side by side, and prints Markdown tables in which each
// target is marked met or missed. A wrong answer fails its suite.
//
//	go run ./bench [flags] [suite ...]
//
// INFSAT, SOUFFLE and RELEASE (an earlier infsat-dl) in the environment name the programs to compare with.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// suite is one group of measurements.
type suite struct {
	name, title string
	run         func(*bench) error
}

func suites() []suite {
	return []suite{
		{"questions", "The published questions", (*bench).questions},
		{"survey", "A survey, beside a check of each terminal", (*bench).survey},
		{"release", "Beside an earlier release", (*bench).release},
		{"random", "Random schemes", (*bench).random},
		{"paper", "The paper's benchmarks, beside InfSat", (*bench).paper},
		{"corpus", "Every scheme of the corpus", (*bench).corpus},
		{"words", "Patterns and downward closures", (*bench).words},
		{"pruning", "What each step contributes", (*bench).pruning},
		{"startup", "Start-up", (*bench).startup},
		{"engine", "The evaluator, beside Soufflé and Mangle", (*bench).engine},
		{"routes", "Shortest paths by subsumption", (*bench).routes},
		{"chain", "Long chains of rules", (*bench).chain},
		{"scale", "A million rules", (*bench).scale},
		{"clients", "Rules that share a library", (*bench).clients},
		{"resume", "Resuming after an edit", (*bench).resume},
		{"edits", "Edits to a million rules", (*bench).largeEdits},
		{"cores", "One core and two", (*bench).cores},
		{"eviction", "More facts than fit in memory", (*bench).eviction},
		{"huge", "Ten million rules", (*bench).huge},
		{"query", "A goal about one nonterminal", (*bench).query},
		{"batch", "Batches", (*bench).batch},
	}
}

// bench is what the suites share.
type bench struct {
	ctx     context.Context
	root    string // of the module
	scratch string // a temporary folder, removed at the end
	binary  string // infsat-dl

	corpusDir, chartPath, plotPath  string
	runs                            int
	limit, infsatLimit, mangleLimit time.Duration
	peerMemoryGiB                   int
}

func main() {
	b := &bench{}
	flag.StringVar(&b.corpusDir, "corpus", "", "the `folder` with infsat/ and hrs/ (default ../shared/corpus from the module's root)")
	flag.StringVar(&b.chartPath, "chart", "", "write the paper suite's bar chart to this SVG `file`")
	flag.StringVar(&b.plotPath, "plot", "", "write the questions suite's plot to this SVG `file`")
	flag.IntVar(&b.runs, "runs", 7, "take the median of at most this many runs")
	flag.DurationVar(&b.limit, "limit", 5*time.Minute, "time limit for a run of infsat-dl or Soufflé")
	flag.DurationVar(&b.infsatLimit, "infsat-limit", 5*time.Minute, "time limit for a run of InfSat")
	flag.DurationVar(&b.mangleLimit, "mangle-limit", time.Minute, "time limit for a run of Mangle")
	flag.IntVar(&b.peerMemoryGiB, "peer-memory", 12, "memory limit for InfSat and Mangle, in `GiB`")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "Usage: go run ./bench [flags] [suite ...]\n\nSuites, all of them by default:")
		for _, s := range suites() {
			fmt.Fprintf(os.Stderr, "  %-10s %s\n", s.name, s.title)
		}
		fmt.Fprintln(os.Stderr, "\nINFSAT, SOUFFLE and RELEASE (an earlier infsat-dl) in the environment name the programs to compare with.\n\nFlags:")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := b.main(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) main(names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	var stop context.CancelFunc
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.scratch, err = os.MkdirTemp("", "infsat-dl-bench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }() // only a temporary folder is left if this fails

	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "infsat-dl").Output()
	if err != nil {
		return fmt.Errorf("run this from within the infsat-dl module: %w", err)
	}
	b.root = strings.TrimSpace(string(root))
	if b.corpusDir == "" {
		b.corpusDir = filepath.Join(b.root, "..", "shared", "corpus")
	}
	if b.binary, err = b.build("infsat-dl", b.root, "./cmd/infsat-dl"); err != nil {
		return err
	}
	note("%s. Times are wall-clock times of whole processes: the median of up to %d runs, fewer once they add up to %v.",
		hardware(), b.runs, repeatBudget)

	var failures []error
	for _, s := range chosen {
		fmt.Printf("## %s\n\n", s.title)
		if err := s.run(b); b.ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			note("**This suite failed.**")
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	return errors.Join(failures...)
}

func choose(names []string) ([]suite, error) {
	all := suites()
	if len(names) == 0 {
		return all, nil
	}
	var chosen []suite
	for _, name := range names {
		i := slices.IndexFunc(all, func(s suite) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no suite %q; flags come first, and -help lists the suites", name)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

// path gives a place in the scratch folder.
func (b *bench) path(name string) string { return filepath.Join(b.scratch, name) }

// build compiles a Go package or file, as seen from dir, and gives the program's path.
func (b *bench) build(name, dir, target string) (string, error) {
	cmd := exec.CommandContext(b.ctx, "go", "build", "-o", b.path(name), target)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0") // as the README installs it
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", name, err, out)
	}
	return b.path(name), nil
}
