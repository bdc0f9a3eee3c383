package schemetest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"

	"infsat-dl/internal/scheme"
)

// root returns the folder that holds go.mod.
func root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("the test does not run inside the module")
	return ""
}

// Own returns a path under testdata/schemes.
func Own(tb testing.TB, elem ...string) string {
	tb.Helper()
	return filepath.Join(root(tb), "testdata", "schemes", filepath.Join(elem...))
}

// Shared returns a path under the folder "shared" beside the project, which
// holds other people's schemes. It skips the test if the path does not exist.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(root(tb), "..", "shared", filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("skipped: %s is absent", path)
	}
	return path
}

// Row is one line of an expected.tsv.
type Row struct {
	File            string         // as the table has it
	Path            string         // the same, ready to open
	Flags           []string       // for the check command
	Options         scheme.Options // what the flags say
	Prefixes        bool
	Within, Outside string
	Verdict         string // "bounded", "unbounded", "unknown" or "error"
	Max             string // empty if not known
	Columns         map[string]string
}

// Name tells the rows of a table apart.
func (r Row) Name() string { return strings.Join(slices.Concat([]string{r.File}, r.Flags), " ") }

// Expected reads the expected.tsv in dir.
func Expected(tb testing.TB, dir string) []Row {
	tb.Helper()
	return Table(tb, filepath.Join(dir, "expected.tsv"))
}

// Table reads a table that has the columns of an expected.tsv.
func Table(tb testing.TB, path string) []Row {
	tb.Helper()
	dir := filepath.Dir(path)
	text, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) < 2 {
		tb.Fatalf("the table in %s has no rows", dir)
	}
	header := strings.Split(lines[0], "\t")
	var rows []Row
	for _, line := range lines[1:] {
		cells, columns := strings.Split(line, "\t"), map[string]string{}
		for i := range min(len(cells), len(header)) {
			columns[header[i]] = cells[i]
		}
		flags, err := shellwords.Parse(columns["flags"])
		if err != nil {
			tb.Fatal(err)
		}
		row := Row{
			File: columns["file"], Path: filepath.Join(dir, columns["file"]), Flags: flags,
			Verdict: columns["verdict"], Max: columns["max"], Columns: columns,
		}
		lists := map[string]*[]string{"--count": &row.Options.Count, "--each": &row.Options.Each, "--tree": &row.Options.Tree}
		patterns := map[string]*string{"--within": &row.Within, "--outside": &row.Outside}
		for ; len(flags) > 0; flags = flags[1:] {
			switch name := flags[0]; {
			case name == "--prefixes":
				row.Prefixes = true
			case len(flags) > 1 && lists[name] != nil:
				*lists[name], flags = strings.Split(flags[1], ","), flags[1:]
			case len(flags) > 1 && patterns[name] != nil:
				*patterns[name], flags = flags[1], flags[1:]
			default:
				tb.Fatalf("%s: cannot read the flags %q", row.File, row.Flags)
			}
		}
		rows = append(rows, row)
	}
	return rows
}
