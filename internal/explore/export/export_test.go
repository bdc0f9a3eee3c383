package export_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/datalog"
	"infsat-dl/internal/explore/export"
	"infsat-dl/internal/explore/souffle"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// engine runs the program in a folder, and leaves its output there.
type engine func(ctx context.Context, dir string) error

func ours(ctx context.Context, dir string) error {
	text, err := os.ReadFile(filepath.Join(dir, export.ProgramFile))
	if err != nil {
		return err
	}
	program, err := datalog.Load(export.ProgramFile, text)
	if err != nil {
		return err
	}
	return souffle.Run(ctx, program, souffle.Options{FactDir: dir, OutputDir: dir, Stdout: io.Discard})
}

// checked returns T_G as check --exact --full has it.
func checked(t *testing.T, text []byte, o scheme.Options) (rows []string) {
	t.Helper()
	session := check.NewSession(check.Options{Count: o.Count, Each: o.Each, Tree: o.Tree, Exact: true, Full: true, Once: true})
	_, checkErr := session.Check(t.Context(), "test", text)
	typed, err := check.ParseQuery("test", "typed(F, L, T)", nil)
	if err := errors.Join(checkErr, err); err != nil {
		t.Fatal(err)
	}
	answers, err := session.Query(t.Context(), typed)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range answers.Rows {
		rows = append(rows, strings.Join(row, "\t")+"\n")
	}
	slices.Sort(rows)
	return rows
}

func exported(t *testing.T, text []byte, o scheme.Options) (dir string) {
	t.Helper()
	s, err := scheme.Read(t.Context(), "test", text, o)
	if err != nil {
		t.Fatal(err)
	}
	dir = filepath.Join(t.TempDir(), "out")
	if err := export.Write(t.Context(), dir, s, export.Options{Sets: o.Each != nil}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func derived(t *testing.T, run engine, dir string) []string {
	t.Helper()
	if err := run(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "typed.csv"))
	if err != nil {
		t.Fatal(err)
	}
	return slices.Sorted(strings.Lines(string(text)))
}

func compare(t *testing.T, run engine, text []byte, o scheme.Options) {
	t.Helper()
	if got, want := derived(t, run, exported(t, text, o)), checked(t, text, o); !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q\n%s", got, want, text)
	}
}

func compareExamples(t *testing.T, run engine) {
	for _, row := range schemetest.Expected(t, schemetest.Own(t)) {
		if row.Verdict == "error" {
			continue
		}
		t.Run(row.Name(), func(t *testing.T) {
			text, err := os.ReadFile(row.Path)
			if err != nil {
				t.Fatal(err)
			}
			compare(t, run, text, row.Options)
		})
	}
}

func TestExamplesUnderRun(t *testing.T) { compareExamples(t, ours) }

func TestExamplesUnderSouffle(t *testing.T) {
	path := os.Getenv("SOUFFLE")
	if path == "" {
		t.Skip("SOUFFLE does not name Soufflé's program")
	}
	compareExamples(t, func(ctx context.Context, dir string) error {
		if out, err := exec.CommandContext(ctx, path, filepath.Join(dir, export.ProgramFile), "-F", dir, "-D", dir).CombinedOutput(); err != nil {
			return fmt.Errorf("%w\n%s", err, out)
		}
		return nil
	})
}

func TestRandomSchemesUnderRun(t *testing.T) {
	for seed := range uint64(60) {
		c := schemetest.Config{Order: 2, Tree: seed%2 == 0, Funs: seed%3 == 0}
		compare(t, ours, []byte(schemetest.Random(rand.New(rand.NewPCG(seed, 6)), c)), scheme.Options{})
	}
}

func TestTypingsAreDerivedAndNotGiven(t *testing.T) {
	dir := exported(t, []byte("Grammar. S -> F e. F x -> b x (a (F x)). End."), scheme.Options{})
	whole := derived(t, ours, dir)
	if err := os.WriteFile(filepath.Join(dir, "leaf.facts"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if rest := derived(t, ours, dir); len(whole) != 4 || len(rest) != 0 {
		t.Errorf("got %q, and %q without the terminal e", whole, rest)
	}
}

func TestCancelledExportWritesNothing(t *testing.T) {
	s, err := scheme.Read(t.Context(), "test", []byte("Grammar. S -> a e. End."), scheme.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := filepath.Join(t.TempDir(), "out")
	err = export.Write(ctx, dir, s, export.Options{})
	if _, absent := os.Stat(dir); !errors.Is(err, context.Canceled) || absent == nil {
		t.Errorf("got %v, and the folder: %v", err, absent)
	}
}

func ExampleWrite() {
	ctx := context.Background()
	s, err := scheme.Read(ctx, "once.inf", []byte("Grammar. S -> F e. F x -> a x. End."), scheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "export")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	err = errors.Join(export.Write(ctx, dir, s, export.Options{}), ours(ctx, dir))
	typed, readErr := os.ReadFile(filepath.Join(dir, "typed.csv"))
	fmt.Print(string(typed), errors.Join(err, readErr))
	// Output:
	// F	pr	(np, r) -> r
	// S	pr	r
	// <nil>
}
