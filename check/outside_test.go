package check_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// goCommand runs the go command in a folder with no network, and returns its output.
func goCommand(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	cmd.Env = append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-mod=readonly")
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &complaints)
	}
	return string(out)
}

// A program in another module can import no internal package, so it shows that
// the public ones are enough.
func TestModuleOutsideTheCheckout(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("..")
	must(t, err)
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/outside")))
	// It needs just the project's own requirements, which are in the module cache.
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, name), text, 0o644))
	}
	goCommand(t, dir, "mod", "edit", "-module=example.com/outside", "-require=infsat-dl@v0.0.0", "-replace=infsat-dl="+root)
	want, err := os.ReadFile("testdata/outside/expected.txt")
	must(t, err)
	if got := goCommand(t, dir, "run", "."); got != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestEngineKnowsNothingOfSchemes(t *testing.T) {
	t.Parallel()
	general := regexp.MustCompile(`^infsat-dl/(datalog|eval|persist|internal/base)(/|$)`)
	own := 0
	for _, path := range strings.Fields(goCommand(t, "..", "list", "-deps", "./datalog/...", "./eval/...", "./persist/...")) {
		if !strings.HasPrefix(path, "infsat-dl/") {
			continue
		}
		if own++; !general.MatchString(path) {
			t.Errorf("datalog, eval or persist depends on %s", path)
		}
	}
	if own < 3 {
		t.Errorf("only %d of the project's packages were listed", own)
	}
}
