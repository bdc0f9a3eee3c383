package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestRunWritesOutputs(t *testing.T) {
	const example = "../../testdata/datalog/paths"
	out := filepath.Join(t.TempDir(), "new", "folder")
	invoke(t, "", "run", example+"/program.dl", "-F", example, "-D", out).expect(t, exitOK, "path\t9\n", "")
	if got, err := os.ReadFile(filepath.Join(out, "oneWay.csv")); string(got) != "Depot\nŁąka\n" {
		t.Errorf("got %q, %v", got, err)
	}
	invoke(t, ".decl n(a: number) .output n n(6 * 7).", "run", "-", "-D-").expect(t, exitOK, "\n42\n", "")
}

func TestRunRefusesBadInput(t *testing.T) {
	invoke(t, "", "run").expect(t, exitBadInput, "", "missing PROGRAM.dl")
	invoke(t, "", "run", "absent.dl").expect(t, exitBadInput, "", "absent.dl")
	invoke(t, ".decl n(a: number)\nn(1.5).", "run", "-").expect(t, exitBadInput, "", "<stdin>:2:3: floats are not supported")
	invoke(t, ".decl n(a: number) .input n .output n", "run", "-", "-F", t.TempDir()).expect(t, exitBadInput, "", "n.facts")
}

func TestRunEndsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	endless := tempFile(t, "endless.dl", ".decl n(a: number) .output n n(0). n(x + 1) :- n(x).")
	var stdout, stderr strings.Builder
	code := run(ctx, []string{"run", endless, "-D", "-"}, strings.NewReader(""), &stdout, &stderr)
	outcome{code, stdout.String(), stderr.String()}.expect(t, exitUndecided, "", "interrupted")
}
