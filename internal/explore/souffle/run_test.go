package souffle_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/datalog"
	"infsat-dl/internal/explore/souffle"
)

func ExampleRun() {
	program, _ := datalog.Load("squares.dl", []byte(`
		.decl square(n: number)
		.output square
		square(x * x) :- x = 3 ; x = 2.`))
	err := souffle.Run(context.Background(), program, souffle.Options{OutputDir: "-", Stdout: os.Stdout})
	fmt.Println(err)
	// Output:
	// ---------------
	// square
	// n
	// ===============
	// 4
	// 9
	// ===============
	// <nil>
}

// files holds the texts of a folder's files by name, and under "stdout" what a run printed.
type files map[string]string

func (f files) save(t *testing.T) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func readFolder(t *testing.T, dir, stdout string) files {
	t.Helper()
	result := files{}
	if stdout != "" {
		result["stdout"] = stdout
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if entry.IsDir() {
			continue
		}
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		result[entry.Name()] = string(text)
	}
	return result
}

func load(t *testing.T, text string) *datalog.Program {
	t.Helper()
	program, err := datalog.Load("program.dl", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// run gives what is in the output folder afterwards, where old was before.
func run(ctx context.Context, t *testing.T, text string, inputs, old files) (files, error) {
	t.Helper()
	var stdout strings.Builder
	options := souffle.Options{FactDir: inputs.save(t), OutputDir: old.save(t), Stdout: &stdout, Terminal: true}
	err := souffle.Run(ctx, load(t, text), options)
	return readFolder(t, options.OutputDir, stdout.String()), err
}

func forEachExample(t *testing.T, test func(t *testing.T, inputs, want files)) {
	programs, _ := filepath.Glob("../../../testdata/datalog/*/program.dl")
	if len(programs) == 0 {
		t.Fatal("found no examples")
	}
	for _, path := range programs {
		dir := filepath.Dir(path)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			test(t, readFolder(t, dir, ""), readFolder(t, filepath.Join(dir, "expected"), ""))
		})
	}
}

func TestExamples(t *testing.T) {
	forEachExample(t, func(t *testing.T, inputs, want files) {
		if got, err := run(t.Context(), t, inputs["program.dl"], inputs, nil); err != nil || !maps.Equal(got, want) {
			t.Errorf("got %q, %v\nwant %q", got, err, want)
		}
	})
}

const copyProgram = ".decl r(name: symbol, n: number) .input r .output r\n"

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		"a b\t1\né\t-2\n",
		"\uFEFFa b\t1\r\né\t-2\r\n",
		"é\t-2\n\na b\t1\na b\t+01",
		"a b\t 1 \t\né\t-2\t\n\n",
	} {
		got, err := run(t.Context(), t, copyProgram, files{"r.facts": text}, nil)
		if err != nil || got["r.csv"] != "a b\t1\né\t-2\n" {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
}

func TestEdgesOfTheFormat(t *testing.T) {
	long := strings.Repeat("x", 1<<20) + "\n"
	got, err := run(t.Context(), t, `.decl s(a: symbol) .decl yes, no() .input s, yes, no .output s, yes, no
		.decl shown(a: symbol) .output shown(IO=stdout) shown("\a").`,
		files{"s.facts": long + "\n", "yes.facts": "()\n", "no.facts": ""}, nil)
	want := files{"s.csv": "\n" + long, "yes.csv": "()\n", "no.csv": "",
		"stdout": "---------------\nshown\n===============\n\"\\a\"\n===============\n"}
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %.80q, %v", got, err)
	}
}

func TestOutputIsSorted(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var input, want strings.Builder
	var rows [][]int32
	for range 20_000 {
		rows = append(rows, []int32{rng.Int32N(9) - 4, int32(rng.Uint32())})
		fmt.Fprintf(&input, "%d\t%d\n", rows[len(rows)-1][0], rows[len(rows)-1][1])
	}
	slices.SortFunc(rows, slices.Compare)
	for _, row := range slices.CompactFunc(rows, slices.Equal) {
		fmt.Fprintf(&want, "%d\t%d\n", row[0], row[1])
	}
	got, err := run(t.Context(), t, ".decl r(a: number, b: number) .input r .output r", files{"r.facts": input.String()}, nil)
	if err != nil || got["r.csv"] != want.String() {
		t.Errorf("got %.200q, %v", got, err)
	}
}

func TestFailuresLeaveOldOutputs(t *testing.T) {
	old := files{"r.csv": "old\n"}
	for _, c := range []struct{ more, facts, cause string }{
		{"", "a\t1\né\tx\n", `r.facts:2:3: column n needs a number`},
		{"", "a\t2147483648\n", `r.facts:1:3: column n needs a number`},
		{"", "a\t\n", `r.facts:1:3: column n needs a number`},
		{"", "a,1\n", `r.facts:1:4: no value for column n: r has 2 columns, separated by "\t"; this line needs .input r(delimiter=",")`},
		{"", "a\nb\t1\t2\n", `r.facts:2:5: too many values`},
		{"", "a\t1\rb\t2\r", "r.facts:1:4: lines must end in LF or CRLF"},
		{"", "\xff\xfea\x00\t", "UTF-16, but is cut short"},
		{"", "PK\x03\x04a\t1\n", "a zip archive"},
		{"", zipped("a\t1\nb\t2\n")[:25], "unexpected EOF"},
		{".decl q() .input q .output q", "", "cannot read the input relation q"},
		{".functor f(number): number", "", "program.dl:2:10: external functors"},
		{`r("b", 1 / n) :- r(_, n).`, "a\t0\n", "by zero"},
		{`.decl q(a: symbol) .output q q("a\nb").`, "", "holds a line break"},
		{`r("a\tb", 1).`, "", "holds the delimiter"},
		{`.decl q() .output q(filename="r.csv")`, "", "r is written there too"},
		{`.decl q() .output q(filename=".")`, "", "that is a folder"},
		{`.decl q() .output q(filename="r.csv/q.csv")`, "", "cannot write q"},
	} {
		got, err := run(t.Context(), t, copyProgram+c.more, files{"r.facts": c.facts}, old)
		if err == nil || !strings.Contains(err.Error(), c.cause) || !maps.Equal(got, old) {
			t.Errorf("%s with %q: want %q and the old files, got %v and %q", c.more, c.facts, c.cause, err, got)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	old := files{"n.csv": "old\n"}
	got, err := run(ctx, t, ".decl n(a: number) .output n n(0). n(x + 1) :- n(x).", nil, old)
	if !errors.Is(err, context.DeadlineExceeded) || !maps.Equal(got, old) {
		t.Errorf("got %.80q, %v", got, err)
	}
}
