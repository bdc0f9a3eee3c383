package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

var kills = flag.Int("kills", 25, "how many runs TestKillsLoseNothing kills")

// storedRules returns the number of rules of each file in a store, which has to be intact.
func storedRules(t *testing.T, store string) map[string]int {
	t.Helper()
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact", "")
	var rows []listedScheme
	if err := json.Unmarshal([]byte(invoke(t, "", "db", "list", "--json", store).stdout), &rows); err != nil {
		t.Fatal(err)
	}
	rules := map[string]int{}
	for _, row := range rows {
		rules[row.File] = row.Rules
	}
	return rules
}

// versionedFile is a scheme whose version shows in its number of rules and in its count.
type versionedFile struct {
	path    string
	version int
}

func (f versionedFile) parts() int   { return 150 + f.version%50 }
func (f versionedFile) rules() int   { return 4*f.parts() + 1 }
func (f versionedFile) letters() int { return 1 + f.version%7 }

func (f versionedFile) write(t *testing.T) {
	overwrite(t, f.path, familyText(f.parts(), f.letters(), false))
}

// check fails unless the result is right, and returns how many facts it reused and derived.
func (f versionedFile) check(t *testing.T, store string) (reused, derived int64) {
	t.Helper()
	got := checkJSON(t, "--db", store, f.path)
	if got.Max != strconv.Itoa(f.letters()) || got.Rules != f.rules() {
		t.Fatalf("%+v: got %+v", f, got)
	}
	return got.Stats.Reused, got.Stats.Derived
}

// Runs are killed while they read, derive, write, compact, and recover from the kill before.
func TestKillsLoseNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 1))
	schemes := []versionedFile{{path: tempFile(t, "a.inf", "")}, {path: tempFile(t, "b.inf", ""), version: 20}}
	store, writing := t.TempDir(), 0
	for _, f := range schemes {
		f.write(t)
		f.check(t, store)
	}
	window := 50 * time.Millisecond // follows the time that a run takes
	for killed := 0; killed < *kills; {
		edited := rng.IntN(2)
		f, other := &schemes[edited], schemes[1-edited]
		allowed := map[int]bool{f.rules(): true}
		for range 1 + rng.IntN(2) {
			f.version++
			f.write(t)
			c := startChild(t, "check", "--db", store, f.path)
			select {
			case <-c.ended:
			case <-time.After(time.Duration(rng.Int64N(int64(window)))):
			}
			switch code := c.end(os.Kill); code {
			case exitOK:
				window -= window / 4
				clear(allowed)
			case -1:
				window += window / 16
				if killed++; matches(store, "*", "WRITING")() {
					writing++
				}
			default:
				t.Fatalf("after %d kills: exit %d: %s", killed, code, nextLine(t, c.stderr))
			}
			allowed[f.rules()] = true
		}
		if rules := storedRules(t, store); !allowed[rules[f.path]] || rules[other.path] != other.rules() {
			t.Fatalf("after %d kills the store has %v; want %+v and one of %v", killed, rules, other, allowed)
		}
		if _, derived := other.check(t, store); derived != 0 {
			t.Fatalf("after %d kills the other scheme's result is gone", killed)
		}
		// A version that wraps round drops so many rules that starting afresh is quicker.
		if reused, _ := f.check(t, store); reused == 0 && f.version%50 > 1 {
			t.Fatalf("after %d kills the facts of %+v are gone", killed, *f)
		}
	}
	databases, _ := filepath.Glob(filepath.Join(store, "badger-*"))
	t.Logf("%d kills left the database open for writing; it is now %v", writing, databases)
}

func TestStoreUnderLimitsOfTheProcess(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh to set limits with")
	}
	file, filled := tempFile(t, "x.inf", familyText(20, 1, true)), t.TempDir()
	checkJSON(t, "--db", filled, file)
	overwrite(t, file, familyText(20, 2, false))
	limits := []string{"-f 0", "-f 100", "-f 4000", "-f 100000"}
	for n := 8; n <= 24; n++ {
		limits = append(limits, fmt.Sprint("-n ", n))
	}
	codes := map[int]int{}
	for _, limit := range limits {
		for _, start := range []string{t.TempDir(), filled} {
			store := t.TempDir()
			if err := os.CopyFS(store, os.DirFS(start)); err != nil {
				t.Fatal(err)
			}
			path := binary(t)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			run := exec.CommandContext(ctx, "sh", "-c", "ulimit "+limit+` && exec "$@"`, "sh", path, "check", "--db", store, file)
			out, _ := run.CombinedOutput() // the exit code is looked at below
			cancel()
			code, text := run.ProcessState.ExitCode(), string(out)
			named := strings.Contains(text, "too many open files") || strings.Contains(text, "file too large")
			if codes[code]++; code != exitOK && (code != exitBadInput || !named || strings.Contains(text, "damaged")) {
				t.Fatalf("ulimit %s: exit %d: %s", limit, code, text)
			}
			wantVerdictFromStore(t, store, file, 2, false)
		}
	}
	if codes[exitOK] == 0 || codes[exitBadInput] == 0 {
		t.Errorf("the limits do not span what a store needs: exit codes %v", codes)
	}
}
