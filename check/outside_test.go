package check_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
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

// A type of an internal package could not be named by a caller, and would tie that package down for good.
func TestNoInternalTypeIsExposed(t *testing.T) {
	seen := map[reflect.Type]bool{}
	var visit func(typ reflect.Type)
	visit = func(typ reflect.Type) {
		if path := typ.PkgPath(); seen[typ] || path != "" && !strings.HasPrefix(path, "infsat-dl/") && path != "iter" {
			return
		} else if seen[typ] = true; strings.Contains(path, "/internal/") {
			t.Errorf("%s can be reached from package check", typ)
		}
		for method := range typ.Methods() {
			visit(method.Type)
		}
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
			visit(typ.Elem())
		case reflect.Func:
			for _, part := range slices.Concat(slices.Collect(typ.Ins()), slices.Collect(typ.Outs())) {
				visit(part)
			}
		case reflect.Struct:
			for field := range typ.Fields() {
				if field.IsExported() {
					visit(field.Type)
				}
			}
		}
	}
	for _, entry := range []reflect.Type{
		reflect.TypeOf(check.NewSession), reflect.TypeOf(check.ParseQuery), reflect.TypeOf(check.Verify), reflect.TypeFor[check.Errors](),
	} {
		visit(entry)
	}
	if !seen[reflect.TypeFor[check.Step]()] || !seen[reflect.TypeFor[check.Terminal]()] {
		t.Error("the walk did not reach the results of Session's methods")
	}
}
