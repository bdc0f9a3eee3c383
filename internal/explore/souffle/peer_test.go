package souffle_test

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/internal/oracle/datalogtest"
)

// runSouffle runs the Soufflé that $SOUFFLE names. It gives nil if Soufflé
// crashes, as it does on some aggregates.
func runSouffle(t *testing.T, text string, inputs files) files {
	t.Helper()
	peer := os.Getenv("SOUFFLE")
	if peer == "" {
		t.Skip("SOUFFLE does not name a Soufflé to compare with")
	}
	out := t.TempDir()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), peer, "--no-preprocessor", "-w", "-F", inputs.save(t), "-D", out,
		filepath.Join(files{"program.dl": text}.save(t), "program.dl"))
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if state := cmd.ProcessState; state != nil && !state.Exited() {
		return nil
	} else if err != nil {
		t.Fatalf("Soufflé: %v\n%s\n%s", err, &stderr, text)
	}
	return readFolder(t, out, string(stdout))
}

func sameLines(a, b string) bool {
	return slices.Equal(slices.Sorted(strings.Lines(a)), slices.Sorted(strings.Lines(b)))
}

func TestExamplesUnderSouffle(t *testing.T) {
	forEachExample(t, func(t *testing.T, inputs, want files) {
		for _, text := range []string{inputs["program.dl"], load(t, inputs["program.dl"]).String()} {
			if got := runSouffle(t, text, inputs); !maps.EqualFunc(got, want, sameLines) {
				t.Errorf("Soufflé gives %q\nwant %q\nfor %s", got, want, text)
			}
		}
	})
}

// asFiles writes the relations that pass keep, each to its name and the extension.
func asFiles(p *datalog.Program, facts datalogtest.Facts, extension string, keep func(*datalog.Relation) bool) files {
	result := files{}
	for _, r := range p.Relations {
		if !keep(r) {
			continue
		}
		var text strings.Builder
		for _, tuple := range facts[r.Name] {
			fields := make([]string, len(tuple))
			for i, v := range tuple {
				if fields[i] = v.Symbol; v.Kind == datalog.NumberKind {
					fields[i] = v.String()
				}
			}
			if len(tuple) == 0 {
				fields = []string{"()"}
			}
			text.WriteString(strings.Join(fields, "\t") + "\n")
		}
		result[r.Name+extension] = text.String()
	}
	return result
}

// compareWithNaive requires an engine to agree with the naive evaluator on random programs.
func compareWithNaive(t *testing.T, engine func(text string, inputs files) files) {
	const programs = 100
	crashes := 0
	for seed := range uint64(programs) {
		c := datalogtest.Random(seed, datalogtest.Options{})
		facts, err := datalogtest.Evaluate(c.Program, c.Inputs, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := engine(c.Program.String(), asFiles(c.Program, c.Inputs, ".facts", func(r *datalog.Relation) bool { return r.Input }))
		if got == nil {
			if crashes++; crashes > programs/4 {
				t.Fatal("the engine crashes on too many programs for the rest to tell much")
			}
			continue
		}
		for name, want := range asFiles(c.Program, facts, ".csv", func(r *datalog.Relation) bool { return r.Output }) {
			if text, written := got[name]; !written || !sameLines(text, want) {
				t.Fatalf("seed %d: %s is %q, want %q\n%s", seed, name, text, want, c)
			}
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	compareWithNaive(t, func(text string, inputs files) files {
		got, err := run(t.Context(), t, text, inputs, nil)
		if err != nil {
			t.Fatal(err)
		}
		return got
	})
}

func TestRandomProgramsUnderSouffle(t *testing.T) {
	compareWithNaive(t, func(text string, inputs files) files { return runSouffle(t, text, inputs) })
}
