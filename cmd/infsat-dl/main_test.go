package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// binaryDir holds the binary that tests of real processes run.
var binaryDir string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "infsat-dl-test")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	binaryDir = dir
	code := m.Run()
	_ = os.RemoveAll(dir) // only a temporary folder is left if this fails
	os.Exit(code)
}

var buildBinary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(binaryDir, "infsat-dl")
	if out, err := exec.Command("go", "build", "-o", path, ".").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// binary returns the path of the program, built once for all tests.
func binary(t testing.TB) string {
	t.Helper()
	path, err := buildBinary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// outcome is what one run of the program left.
type outcome struct {
	code           int
	stdout, stderr string
}

// invoke runs the program in this process.
func invoke(t testing.TB, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	code := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// expect fails unless the run ended with code and its two outputs contain the given texts.
func (o outcome) expect(t testing.TB, code int, inStdout, inStderr string) {
	t.Helper()
	if o.code != code || !strings.Contains(o.stdout, inStdout) || !strings.Contains(o.stderr, inStderr) {
		t.Errorf("got exit %d, want %d\nstdout, which should contain %q:\n%s\nstderr, which should contain %q:\n%s",
			o.code, code, inStdout, o.stdout, inStderr, o.stderr)
	}
}

// tempFile writes text to a file of that name in a new folder and returns its path.
func tempFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVersion(t *testing.T) {
	out, err := exec.Command(binary(t), "--version").Output()
	if err != nil || !strings.HasPrefix(string(out), "infsat-dl version "+version) {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	invoke(t, "", "--help").expect(t, exitOK, "Examples:", "")
	for _, cmd := range subcommands() {
		invoke(t, "", cmd.Name(), "--help").expect(t, exitOK, "Examples:", "")
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		invoke(t, "", "completion", shell).expect(t, exitOK, "__complete", "")
	}
}
