package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"
)

// The examples of README.md and docs/ are run as a reader would run them: page by page,
// from top to bottom, in a folder that looks like the top of a clone.
//
//   - A block after a paragraph that says "Save this as `NAME`" is written to that file.
//   - In a console block, a line that starts with "$ " goes to the shell, and one that
//     starts with a prompt of the REPL goes to the last "$ infsat-dl repl". The lines below
//     it are what it has to print, on either stream. Times, numbers of facts and lower bounds may differ.
//   - A command that fails has to be followed by "$ echo $?".

var update = flag.Bool("update", false, "write what the manual's examples print into its pages")

const (
	checkout    = "../.."
	shellPrompt = "$ "
	startsREPL  = "infsat-dl repl"
	showsExit   = "echo $?"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	saveAs      = regexp.MustCompile("[Ss]ave\\s+this\\s+as\\s+`([^`]+)`")
	typedLine   = regexp.MustCompile(`(?m)^(\$ |infsat> |   \.\.\.> )(.*)\n`)

	// figures are what a faster machine or a change of the clauses would alter.
	figures = regexp.MustCompile(`[\d,]+ (facts?|derived|reused|checks?)\b|count is at least \d+|\b(\d+m)?\d[\d.]* ?[mµ]?s\b|"(facts|derived|reused|rounds|seconds)":[\d.e-]+`)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// manualPage is a file of the manual.
type manualPage struct{ name, path, text string }

func manualPages(t *testing.T) []manualPage {
	t.Helper()
	root, err := filepath.Abs(checkout)
	must(t, err)
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	must(t, err)
	var pages []manualPage
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		must(t, err)
		pages = append(pages, manualPage{filepath.Base(path), path, string(text)})
	}
	return pages
}

// place gives the file and line of an offset.
func (p manualPage) place(offset int) string {
	return fmt.Sprintf("%s:%d", p.name, 1+strings.Count(p.text[:offset], "\n"))
}

// step is one thing that a page has its reader do: save a file, or type a line.
type step struct {
	saveAs        string
	prompt, typed string
	start, end    int // where the page has the file's text, or the line's output
	printed       strings.Builder
}

func (p manualPage) steps(t *testing.T) []*step {
	t.Helper()
	var steps []*step
	for _, block := range fencedBlock.FindAllStringSubmatchIndex(p.text, -1) {
		language, start, end := p.text[block[2]:block[3]], block[4], block[5]
		before := strings.TrimSpace(p.text[:block[0]])
		if m := saveAs.FindStringSubmatch(before[strings.LastIndex(before, "\n\n")+1:]); m != nil {
			steps = append(steps, &step{saveAs: m[1], start: start, end: end})
			continue
		}
		body := p.text[start:end]
		lines := typedLine.FindAllStringSubmatchIndex(body, -1)
		if (language == "console") != (len(lines) > 0 && lines[0][0] == 0) {
			t.Fatalf("%s: a block has to be marked console if, and only if, it starts with a prompt", p.place(start))
		}
		for i, line := range lines {
			s := &step{prompt: body[line[2]:line[3]], typed: body[line[4]:line[5]], start: start + line[1], end: end}
			if i+1 < len(lines) {
				s.end = start + lines[i+1][0]
			}
			steps = append(steps, s)
		}
	}
	return steps
}

// follow takes the steps of a page, and records what each prints.
func (p manualPage) follow(t *testing.T, steps []*step) {
	t.Helper()
	exit := 0
	for i, s := range steps {
		if exit != 0 && s.typed != showsExit {
			t.Errorf("%s: the command exits with %d, which the page does not show", p.place(steps[i-1].start-1), exit)
		}
		lastExit := exit
		switch exit = 0; {
		case s.saveAs != "":
			must(t, os.WriteFile(s.saveAs, []byte(p.text[s.start:s.end]), 0o644))
		case s.prompt != shellPrompt: // the REPL has read it
		case strings.HasPrefix(s.typed, startsREPL):
			// It runs in this process, where it can be seen which line each answer belongs to.
			words, err := shellwords.Parse(s.typed)
			must(t, err)
			screen := &replScreen{steps[i:]}
			exit = run(t.Context(), words[1:], screen, screen, screen)
		default:
			cmd := exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf("(exit %d); %s", lastExit, s.typed))
			cmd.Stdout, cmd.Stderr = &s.printed, &s.printed
			if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
				must(t, err)
			}
			exit = cmd.ProcessState.ExitCode()
		}
	}
	if exit != 0 {
		t.Errorf("%s: the last command exits with %d, which the page does not show", p.name, exit)
	}
}

// replScreen gives a REPL one line at a time, and files its output under the last line given.
type replScreen struct{ steps []*step }

func (r *replScreen) Write(p []byte) (int, error) { return r.steps[0].printed.Write(p) }

func (r *replScreen) Read(p []byte) (int, error) {
	if len(r.steps) == 1 || r.steps[1].saveAs != "" || r.steps[1].prompt == shellPrompt {
		return 0, io.EOF
	}
	r.steps = r.steps[1:]
	return copy(p, r.steps[0].typed+"\n"), nil
}

// compare checks the page against what its steps printed, or under -update corrects it.
func (p manualPage) compare(t *testing.T, steps []*step) {
	t.Helper()
	corrected, copied := "", 0
	for _, s := range steps {
		shown, printed := p.text[s.start:s.end], s.printed.String()
		if s.saveAs != "" || figures.ReplaceAllString(shown, "#") == figures.ReplaceAllString(printed, "#") {
			continue
		}
		corrected, copied = corrected+p.text[copied:s.start]+printed, s.end
		if !*update {
			t.Errorf("%s: %s\nprints\n%s\nbut the page shows\n%s\nIf the output is right, run the test with -update.",
				p.place(s.start-1), s.typed, printed, shown)
		}
	}
	if *update && copied > 0 {
		must(t, os.WriteFile(p.path, []byte(corrected+p.text[copied:]), 0o644))
	}
}

func TestManualExamples(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the examples need a POSIX shell")
	}
	t.Setenv("PATH", filepath.Dir(binary(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
	total := 0
	for _, p := range manualPages(t) {
		t.Run(p.name, func(t *testing.T) {
			steps := p.steps(t)
			if total += len(steps); len(steps) == 0 {
				return
			}
			clone := t.TempDir()
			must(t, os.CopyFS(filepath.Join(clone, "testdata"), os.DirFS(filepath.Join(checkout, "testdata"))))
			t.Chdir(clone)
			p.follow(t, steps)
			p.compare(t, steps)
		})
	}
	if total == 0 {
		t.Error("no example was found")
	}
}

// A Go program in the manual gives each line that it prints in a comment.
func TestManualPrograms(t *testing.T) {
	programs := 0
	for _, p := range manualPages(t) {
		for _, block := range fencedBlock.FindAllStringSubmatch(p.text, -1) {
			if block[1] != "go" {
				continue
			}
			programs++
			// The file is outside the checkout, so it can import only the public packages.
			out, err := exec.CommandContext(t.Context(), "go", "run", tempFile(t, "main.go", block[2])).CombinedOutput()
			if err != nil || len(out) == 0 {
				t.Fatalf("%s: %v\n%s", p.name, err, out)
			}
			for line := range strings.Lines(string(out)) {
				if !strings.Contains(block[2], "// "+line) {
					t.Errorf("%s: the program prints %q, which none of its comments says", p.name, line)
				}
			}
		}
	}
	if programs == 0 {
		t.Error("no program was found")
	}
}
