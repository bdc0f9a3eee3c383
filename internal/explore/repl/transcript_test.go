package repl

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write what the REPL prints into the transcripts")

const launch = "$ infsat-dl repl"

// typist gives a REPL the input lines of a transcript one at a time, and shows
// each among the output as a terminal would.
type typist struct {
	lines  []string
	screen *strings.Builder
}

func (t *typist) Read(p []byte) (int, error) {
	for len(t.lines) > 0 {
		line := t.lines[0]
		t.lines = t.lines[1:]
		for _, prompt := range []string{firstPrompt, morePrompt} {
			if typed, ok := strings.CutPrefix(line, strings.TrimRight(prompt, " ")); ok {
				t.screen.WriteString(strings.TrimRight(line, " ") + "\n")
				return copy(p, strings.TrimPrefix(typed, " ")+"\n"), nil
			}
		}
	}
	return 0, io.EOF
}

// sandbox moves the test to a folder with copies of the project's schemes.
func sandbox(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	for _, from := range []string{"../../../testdata/schemes", "../../../testdata/repl"} {
		if err := os.CopyFS(dir, os.DirFS(from)); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(dir)
}

// masks hide what tuning the clauses or a faster machine would change.
var masks = []struct {
	pattern *regexp.Regexp
	with    string
}{
	{regexp.MustCompile(`[\d,]+ facts?( \([\d,]+ reused\))? in [\d.]+ m?s`), "… facts in … ms"},
	{regexp.MustCompile(`bounded; [\d.]+ m?s`), "bounded; … ms"},
	{regexp.MustCompile(`[\d,]+ checks? in [\d.]+ m?s`), "… checks in … ms"},
	{regexp.MustCompile(`Facts: [\d,]+ derived, [\d,]+ reused`), "Facts: … derived, … reused"},
	{regexp.MustCompile(`(?m)^(Internal.*\n)( +[\d,]+  \w+\(.*\)\n)+`), "$1          …\n"},
}

// grounds are the lines under a verdict, which package report has tests for.
var grounds = regexp.MustCompile(`(?m)^(\S+: (?:un)?bounded\n)(?:  .*\n)+`)

// replay returns the transcript that the input lines of another give now.
func replay(t *testing.T, transcript string) string {
	t.Helper()
	sandbox(t)
	lines := strings.Split(transcript, "\n")
	screen := new(strings.Builder)
	screen.WriteString(lines[0] + "\n")
	config := Config{In: &typist{lines, screen}, Out: screen, Err: screen}
	if file := strings.TrimSpace(strings.TrimPrefix(lines[0], launch)); file != "" {
		config.File = filepath.Base(file)
	}
	if err := Run(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	text := screen.String()
	for _, m := range masks {
		text = m.pattern.ReplaceAllString(text, m.with)
	}
	return text
}

// checkFile compares a file with what redo makes of it.
func checkFile(t *testing.T, path string, redo func(string) string) {
	t.Helper()
	path = absolute(path)
	want := readText(t, path)
	switch got := redo(want); {
	case *update:
		writeText(t, path, got)
	case got != want:
		t.Errorf("%s is not what the REPL prints; if that is right, run the test with -update. It prints:\n%s", path, got)
	}
}

func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("../../../testdata/repl/*.txt")
	if err != nil {
		t.Fatal(err)
	}
	all := ""
	for _, path := range paths {
		all += readText(t, path)
		t.Run(filepath.Base(path), func(t *testing.T) {
			checkFile(t, path, func(text string) string { return grounds.ReplaceAllString(replay(t, text), "$1  …\n") })
		})
	}
	for _, c := range commands() {
		if !strings.Contains(all, firstPrompt+":"+c.name) {
			t.Errorf("no transcript uses :%s", c.name)
		}
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}
