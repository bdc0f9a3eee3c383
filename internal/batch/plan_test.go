package batch

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
)

// store writes an output file with one row for a.inf.
func store(t *testing.T, output string, row Row) {
	t.Helper()
	row.Format, row.File, row.SHA256 = Format, "a.inf", Digest([]byte("safe"))
	out, err := openOutput(output, "")
	if err == nil {
		_, err = out.add(row)
		err = errors.Join(err, out.close())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestWhichRowsStand(t *testing.T) {
	details := &check.Result{}
	minute, hour := Settings{Timeout: time.Minute}, Settings{Timeout: time.Hour}
	for _, c := range []struct {
		row    Row
		now    Settings
		stands bool
	}{
		{Row{Verdict: "bounded", Flags: "timeout=1m0s", Result: details}, hour, true},
		{Row{Verdict: "unbounded", Flags: "timeout=1m0s max-memory=5"}, Settings{}, true},
		{Row{Verdict: Error, Reason: "a.inf:1:1: bad", Flags: "timeout=1m0s"}, hour, true},
		{Row{Verdict: "unknown", Reason: "timeout", Flags: "timeout=1m0s"}, minute, true},
		{Row{Verdict: "unknown", Reason: "timeout", Flags: "timeout=1h0m0s"}, minute, true},
		{Row{Verdict: "unknown", Reason: "timeout", Flags: "timeout=1m0s"}, hour, false},
		{Row{Verdict: "unknown", Reason: "timeout", Flags: "timeout=1m0s"}, Settings{}, false},
		{Row{Verdict: "unknown", Reason: "memory-limit", Flags: "max-memory=5", Result: details}, Settings{MaxMemory: 5}, true},
		{Row{Verdict: "unknown", Reason: "memory-limit", Flags: "max-memory=5", Result: details}, Settings{MaxMemory: 6}, false},
		{Row{Verdict: "bounded", Flags: "max timeout=1m0s", Result: details}, Settings{Flags: []string{"max"}}, false},
		{Row{Verdict: "bounded", Flags: "each=a,b max timeout=1m0s", Result: &check.Result{Letters: []string{"a", "b"}}}, Settings{Flags: []string{"each=a,b", "max"}}, true},
		{Row{Verdict: "bounded", Flags: "at-most=3 timeout=1m0s", Result: details}, Settings{Flags: []string{"at-most=3"}}, false},
		{Row{Verdict: "bounded", Flags: "at-most=3 timeout=1m0s", Result: &check.Result{Exceeds: new(false)}}, Settings{Flags: []string{"at-most=3"}}, true},
		{Row{Verdict: "bounded", Flags: `within="a max b" timeout=1m0s`, Result: details}, Settings{Flags: []string{"within=a max b"}}, true},
		// The first release gave these a digest.
		{Row{Verdict: "unknown", Reason: "memory-limit", Flags: "max-memory=5"}, Settings{MaxMemory: 5}, false},
		{Row{Verdict: Error, Reason: "5 workers took this scheme, and none came back with a result"}, Settings{}, false},
		{Row{Verdict: Error, Reason: "the process checking this scheme died twice: signal: killed"}, Settings{}, false},
	} {
		workspace(t, "a.inf")
		for _, output := range outputs {
			store(t, output, c.row)
			s, err := Batch{Paths: []string{"a.inf"}, Output: output, Settings: c.now, Runner: &echo{}}.Run(t.Context())
			if err != nil || (s.Skipped == 1) != c.stands || s.Replaced != 0 {
				t.Errorf("%s: %+v under %q: %v, %v", output, c.row, c.now, s, err)
			}
			expectRows(t, output, 1)
		}
	}
}

func TestReplacingAnotherQuestionIsAnnounced(t *testing.T) {
	workspace(t, "a.inf", "b.inf")
	var log bytes.Buffer
	b := Batch{Paths: []string{"."}, Output: "out.csv", Settings: Settings{Flags: []string{"count=a"}}}
	expectChecked(t, b, "a.inf", "b.inf")
	b.Settings.Flags, b.Progress = []string{"count=b"}, NewProgress(&log, false)
	s := expectChecked(t, b, "a.inf", "b.inf")
	for _, text := range []string{log.String(), s.String()} {
		if !strings.Contains(text, "2 rows that answered another question") || !strings.Contains(text, "--questions") {
			t.Errorf("got %q", text)
		}
	}
}

// asWritten stands in for the command's reading of flags.
func asWritten(args []string) (Settings, error) {
	var s Settings
	for _, arg := range args {
		if flag, ok := strings.CutPrefix(arg, "--"); !ok {
			return s, errors.New("not a flag")
		} else if limit, ok := strings.CutPrefix(flag, "timeout="); ok {
			s.Timeout, _ = time.ParseDuration(limit)
		} else {
			s.Flags = append(s.Flags, flag)
		}
	}
	return s, nil
}

func table(t *testing.T, lines ...string) []Question {
	t.Helper()
	questions, err := ReadTable("t.tsv", []byte("file\tflags\tverdict\tmax\n"+strings.Join(lines, "\n")), ".", asWritten)
	if err != nil {
		t.Fatal(err)
	}
	return questions
}

func TestTableHasARowForEachFileAndFlags(t *testing.T) {
	for _, output := range outputs {
		workspace(t, "a.inf", "b.inf")
		lines := []string{"a.inf\t--count=a,b", "./a.inf\t--count=b,a", "a.inf\t--count=c", "a.inf\t--count=c --timeout=1s", "b.inf"}
		b := Batch{Questions: table(t, lines...), Output: output}
		expectChecked(t, b, "a.inf", "a.inf", "a.inf", "b.inf")
		expectChecked(t, b)
		write(t, "a.inf", "edited")
		expectChecked(t, b, "a.inf", "a.inf", "a.inf")
		expectRows(t, output, 4)

		// Neither a shorter table nor a batch without one costs these rows.
		if s := expectChecked(t, Batch{Questions: table(t, lines[0]), Output: output}); s.Others != 3 {
			t.Errorf("summary %+v", s)
		}
		expectChecked(t, Batch{Paths: []string{"."}, Output: output}, "a.inf")
		expectChecked(t, b)
		expectRows(t, output, 5)
	}
}

func TestTableIsComparedOnEveryRun(t *testing.T) {
	for _, output := range outputs {
		workspace(t, "a.inf")
		b := Batch{Output: output, Runner: &echo{}, Questions: table(t,
			"a.inf\t\tbounded\t3", "a.inf\t\tdecided", "a.inf\t\tunbounded", "a.inf\t--full\t\t4", "a.inf\toops\terror", "a.inf\t'\tbounded")}
		want := []string{
			"t.tsv:4: a.inf: expected unbounded, got bounded with max 3",
			"t.tsv:5: a.inf full: expected max 4, got bounded with max 3",
			"t.tsv:7: a.inf invalid=': expected bounded, got error",
		}
		for range 2 {
			s, err := b.Run(t.Context())
			if err != nil || !slices.Equal(s.Differences, want) || s.Compared != 5 || s.ExpectedErrors != 1 || s.Rows[2].Reason != "t.tsv:6:7: not a flag" {
				t.Errorf("%s: %v, %+v", output, err, s)
			}
		}
	}
}

func TestExpectingAMaxRepeatsWhatABudgetLeftOpen(t *testing.T) {
	for _, c := range []struct {
		row  Row
		want []string
	}{
		{Row{Verdict: "unknown", Reason: "unsafe", Result: &check.Result{}}, []string{"a.inf"}},
		{Row{Verdict: "bounded", Result: &check.Result{}}, []string{"a.inf"}}, // as the first release wrote it
		{Row{Verdict: "bounded", Result: &check.Result{MaxAtLeast: "1"}}, []string{"a.inf"}},
		{Row{Verdict: "bounded", Result: &check.Result{Max: "2"}}, nil},
		{Row{Verdict: "unbounded", Result: &check.Result{}}, nil},
	} {
		workspace(t, "a.inf")
		for _, output := range outputs {
			store(t, output, c.row)
			expectChecked(t, Batch{Questions: table(t, "a.inf\t\t\t3"), Output: output}, c.want...)
		}
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	text := "\ufeffnote\tFlags\tfile\r\n\r\nx\t--within='(a b)* | c' \"--count=$a\"\tsub/a b.inf \t\r\n"
	questions, err := ReadTable("t.tsv", []byte(text), "dir", asWritten)
	if err != nil || len(questions) != 1 || questions[0].Path != "dir/sub/a b.inf" || questions[0].Place != "t.tsv:3" ||
		questions[0].Settings.String() != `count=$a within="(a b)* | c"` {
		t.Errorf("got %+v, %v", questions, err)
	}
	for _, flags := range []string{"--within=a|b", "--a; --b", "--within=(a)", `--a="`} {
		if q := table(t, "a\t"+flags)[0]; q.Mistake == nil {
			t.Errorf("%s was read as %q", flags, q.Settings)
		}
	}
	for text, want := range map[string]string{
		"":                          "t.tsv:1:1: the first line",
		"file,flags\na,b":           "t.tsv:1:1: the first line",
		"file\tflags\n":             "t.tsv:1:1: the table has no questions",
		"flags\tfile\n--é\t":        "t.tsv:2:5: the file is missing",
		"file\tflags\na\t--b\t--cd": "t.tsv:2:7: this line has more columns",
	} {
		if _, err := ReadTable("t.tsv", []byte(text), ".", asWritten); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// useFixture moves to a copy of a folder in testdata.
func useFixture(t *testing.T, name string) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/"+name)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

func TestFirstReleasesCSVGainsColumnsWhenARowNeedsThem(t *testing.T) {
	useFixture(t, "format1")
	old := strings.Split(read(t, "results.csv"), "\n")
	b := Batch{Output: "results.csv", Questions: table(t, "doubling.inf\t--count=a --full", "doubling.inf\t--count=b", "doubling.inf")}
	expectChecked(t, b, "doubling.inf", "doubling.inf")
	expectChecked(t, b)
	expectRows(t, b.Output, 5)
	text := read(t, b.Output)
	for _, line := range old[1:4] {
		if !strings.HasPrefix(text, csvHeader) || !strings.Contains(text, line+",") {
			t.Errorf("%s is not in\n%s", line, text)
		}
	}
}

// The files in testdata/format1-table were written by the first release to read tables. Never change them.
func TestResumesFromATablesRows(t *testing.T) {
	useFixture(t, "format1-table")
	questions, err := ReadTable("table.tsv", []byte(read(t, "table.tsv")), ".", asWritten)
	if err != nil {
		t.Fatal(err)
	}
	for _, output := range []string{"results.jsonl", "results.csv"} {
		old := read(t, output)
		s := expectChecked(t, Batch{Questions: questions, Output: output})
		if s.Compared != 3 || len(s.Differences) > 0 || s.Warned != 1 || read(t, output) != old {
			t.Errorf("%s: summary %+v", output, s)
		}
	}
}
