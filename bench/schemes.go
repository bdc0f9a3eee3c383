package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mattn/go-shellwords"

	"infsat-dl/check"
)

// Schemes of the corpus that families are made from.
const (
	searchScheme = "hrs/search-e-church-fail.inf"
	matrixScheme = "infsat/benchmark/cfa/cfa-matrix-1.inf"
)

// entry is a row of an expected.tsv.
type entry struct {
	name    string // the file, from the corpus's folder
	path    string
	flags   []string
	verdict check.Verdict
	columns map[string]string
}

// entries reads the expected.tsv of the corpus's folders.
func (b *bench) entries(folders ...string) ([]entry, error) {
	var entries []entry
	for _, folder := range folders {
		rows, err := b.table(folder + "/expected.tsv")
		if err != nil {
			return nil, err
		}
		entries = append(entries, rows...)
	}
	return entries, nil
}

// table reads a table of questions, which is named from the corpus's folder.
func (b *bench) table(table string) ([]entry, error) {
	text, err := os.ReadFile(filepath.Join(b.corpusDir, table))
	if err != nil {
		return nil, fmt.Errorf("%w; -corpus says where the corpus is", err)
	}
	var entries []entry
	lines := strings.Split(strings.TrimRight(string(text), "\n"), "\n")
	for _, line := range lines[1:] {
		columns := map[string]string{}
		for title := range strings.SplitSeq(lines[0], "\t") {
			columns[title], line, _ = strings.Cut(line, "\t")
		}
		name := path.Join(path.Dir(table), columns["file"])
		flags, err := shellwords.Parse(columns["flags"])
		if err != nil {
			return nil, fmt.Errorf("the flags of %s: %w", name, err)
		}
		entries = append(entries, entry{name, filepath.Join(b.corpusDir, name), flags, check.Verdict(columns["verdict"]), columns})
	}
	return entries, nil
}

// inPaper reports whether the paper's table has an entry.
func (e entry) inPaper() bool {
	return strings.Contains(e.name, "/benchmark/") && !strings.Contains(e.name, "/pr/")
}

func findEntry(entries []entry, suffix string) (entry, error) {
	i := slices.IndexFunc(entries, func(e entry) bool { return strings.HasSuffix(e.name, "/"+suffix) })
	if i < 0 {
		return entry{}, fmt.Errorf("the corpus does not list %s", suffix)
	}
	return entries[i], nil
}

// entryChecker checks an entry, and requires its verdict, and its max where both sides have one.
func (b *bench) entryChecker(e entry, flags ...string) trial {
	return func() (sample, error) {
		s, err := b.check(e.verdict, slices.Concat(e.flags, flags, []string{e.path})...)
		if got, want := s.result.Max, e.columns["max"]; err == nil && got != "" && want != "" && got != want {
			err = fmt.Errorf("WRONG MAX for %s: %s, not %s", e.name, got, want)
		}
		return s, err
	}
}

// edit replaces the first use of a name in one copy of a family.
type edit struct {
	copy     int
	old, new string
}

// family writes renamed copies of an .inf scheme of the corpus, joined by
// choices under a new start rule, to path.
func (b *bench) family(path, scheme string, copies int, edits ...edit) error {
	source, err := os.ReadFile(filepath.Join(b.corpusDir, scheme))
	if err != nil {
		return fmt.Errorf("%w; -corpus says where the corpus is", err)
	}
	_, text, _ := strings.Cut(regexp.MustCompile(`(?s)\(\*.*?\*\)`).ReplaceAllString(string(source), ""), "Grammar.")
	rules, terminals, ok := strings.Cut(text, "End.")
	if rules = strings.TrimSpace(rules); !ok || rules == "" {
		return fmt.Errorf("%s has no grammar", scheme)
	}
	// A NUL marks the end of each nonterminal, where a copy's suffix goes.
	nonterminal := regexp.MustCompile(`\b[A-Z]\w*`)
	mark := func(rules string) string { return nonterminal.ReplaceAllString(rules, "${0}\x00") }
	plain, edited := mark(rules), map[int]string{}
	for _, e := range edits {
		at := regexp.MustCompile(`\b` + regexp.QuoteMeta(e.old) + `\b`).FindStringIndex(rules)
		if at == nil {
			return fmt.Errorf("%s does not occur in %s", e.old, scheme)
		}
		edited[e.copy] = mark(rules[:at[0]] + e.new + rules[at[1]:])
	}
	start := strings.Fields(rules)[0]
	return writeFile(path, func(printf printer) {
		printf("Grammar.\n")
		for i := range copies {
			rest := "e"
			if i+1 < copies {
				rest = fmt.Sprint("Family", i+1)
			}
			printf("Family%d -> b %s_m%d %s.\n", i, start, i, rest)
		}
		for i := range copies {
			printf("%s\n", strings.ReplaceAll(cmp.Or(edited[i], plain), "\x00", fmt.Sprint("_m", i)))
		}
		printf("End.%s\n", terminals)
	})
}

type printer func(format string, args ...any)

// writeFile makes a file of what fill prints, without holding it in memory.
func writeFile(path string, fill func(printer)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	fill(func(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }) // Flush reports the error
	return cmp.Or(w.Flush(), file.Close())
}
