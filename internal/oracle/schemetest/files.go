package schemetest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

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
	File    string         // as the table has it
	Path    string         // the same, ready to open
	Flags   []string       // for the check command
	Options scheme.Options // what the flags say
	Verdict string         // "bounded", "unbounded", "unknown" or "error"
	Max     string         // empty if not known
	Columns map[string]string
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
		row := Row{
			File: columns["file"], Path: filepath.Join(dir, columns["file"]), Flags: strings.Fields(columns["flags"]),
			Verdict: columns["verdict"], Max: columns["max"], Columns: columns,
		}
		lists := map[string]*[]string{"--count": &row.Options.Count, "--each": &row.Options.Each, "--tree": &row.Options.Tree}
		for flag := range slices.Chunk(row.Flags, 2) {
			if len(flag) < 2 || lists[flag[0]] == nil {
				tb.Fatalf("%s: cannot read the flags %q", row.File, row.Flags)
			}
			*lists[flag[0]] = strings.Split(flag[1], ",")
		}
		rows = append(rows, row)
	}
	return rows
}
