package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/persist"
)

// familyText returns a scheme of many independent parts. Its largest count is
// letters, unless grows is set and it has none.
func familyText(parts, letters int, grows bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Grammar.\nS -> %sC0%s.\n", strings.Repeat("a (", letters), strings.Repeat(")", letters))
	for i := range parts {
		step := "x"
		if grows && i == parts/2 {
			step = "a x"
		}
		fmt.Fprintf(&text, "C%d -> b (Grow%[1]d Step%[1]d) C%d.\n", i, (i+1)%parts)
		fmt.Fprintf(&text, "Grow%d f -> b (f e) (Grow%[1]d (Twice%[1]d f)).\nTwice%[1]d f x -> f (f x).\nStep%[1]d x -> %s.\n", i, step)
	}
	return text.String() + "End.\n"
}

func overwrite(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestStoreThroughItsLife(t *testing.T) {
	store := filepath.Join(t.TempDir(), "new", "facts")
	first, second := tempFile(t, "first.inf", familyText(50, 1, false)), tempFile(t, "second.inf", familyText(50, 2, false))
	cold := checkJSON(t, "--db", store, first)
	if again := checkJSON(t, "--db", store, first); cold.Stats.Reused != 0 || again.Stats.Derived != 0 || again.Max != "1" {
		t.Errorf("first %+v, then %+v", cold, again)
	}
	if kin := checkJSON(t, "--db", store, second); kin.Max != "2" || kin.Stats.Derived*10 > kin.Stats.Reused {
		t.Errorf("a close relative: %+v", kin)
	}
	checkJSON(t, "--db", store, "--count", "b", second)

	var rows []listedScheme
	if err := json.Unmarshal([]byte(invoke(t, "", "db", "list", "--json", store).stdout), &rows); err != nil || len(rows) != 3 {
		t.Fatalf("listed %v, %v", rows, err)
	}
	if r := rows[0]; r.File != first || r.Verdict != "bounded" || r.Rules != 201 || r.Facts != cold.Stats.Facts || !r.Complete {
		t.Errorf("listed %+v", r)
	}
	invoke(t, "", "db", "list", store).expect(t, exitOK, "--count b  unbounded  201", "")
	invoke(t, "", "db", "compact", store).expect(t, exitOK, "3 schemes, from", "")
	invoke(t, "", "db", "drop", store, second, "other.inf").expect(t, exitBadInput, "", "nothing for")
	invoke(t, "", "db", "drop", store, second).expect(t, exitOK, "dropped 2 schemes", "")
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact, 1 scheme", "")
	invoke(t, "", "db", "drop", store).expect(t, exitOK, "emptied", "")
	invoke(t, "", "db", "list", "--json", store).expect(t, exitOK, "[]\n", "")
	if _, err := os.Stat(second); err != nil {
		t.Error(err)
	}
}

func TestStoresThatCannotBeUsed(t *testing.T) {
	file := tempFile(t, "x.inf", boundedText)
	for _, c := range []struct{ dir, want string }{
		{filepath.Dir(file), "not a store"},
		{file, "not a store"},
		{filepath.Dir(tempFile(t, "INFSAT-DL-STORE", "infsat-dl store, format 99\n")), "newer format"},
	} {
		invoke(t, "", "check", "--db", c.dir, file).expect(t, exitBadInput, "", c.want)
		invoke(t, "", "check", "--db", c.dir, "--watch", file).expect(t, exitBadInput, "", c.want)
		for _, command := range []string{"list", "verify", "compact", "drop"} {
			invoke(t, "", "db", command, c.dir).expect(t, exitBadInput, "", c.want)
		}
	}
	if text, err := os.ReadFile(file); err != nil || string(text) != boundedText {
		t.Errorf("the user's file is now %q, %v", text, err)
	}
	invoke(t, "", "db", "lst").expect(t, exitBadInput, "", "unknown command")

	dir := t.TempDir()
	held, err := persist.Open(t.Context(), dir, persist.Options{Create: true})
	if err != nil {
		t.Fatal(err)
	}
	invoke(t, "", "check", "--db", dir, file).expect(t, exitBadInput, "", "in use by another process")
	if err := held.Close(); err != nil {
		t.Fatal(err)
	}
}

// damagedStore returns a store for a file, with all but the start of one of Badger's files overwritten.
func damagedStore(t *testing.T, pattern string, filler byte) (store, file string) {
	store, file = t.TempDir(), tempFile(t, "x.inf", familyText(500, 1, false))
	checkJSON(t, "--db", store, file)
	paths, err := filepath.Glob(filepath.Join(store, "*", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no %s: %v", pattern, err)
	}
	data, err := os.ReadFile(paths[0])
	if err != nil {
		t.Fatal(err)
	}
	overwrite(t, paths[0], string(data[:100])+string(bytes.Repeat([]byte{filler}, len(data)-100)))
	return store, file
}

func TestDamageIsReportedAndMendedAsAdvised(t *testing.T) {
	for pattern, remedy := range map[string]string{"*.vlog": "compact", "*.sst": "drop"} {
		store, file := damagedStore(t, pattern, 0x55)
		if remedy == "drop" {
			invoke(t, "", "check", "--db", store, file).expect(t, exitBadInput, "", "the store is damaged")
		}
		invoke(t, "", "db", "verify", store).expect(t, exitBadInput, "", "'infsat-dl db "+remedy)
		invoke(t, "", "db", remedy, store).expect(t, exitOK, "", "")
		invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact", "")
		wantVerdictFromStore(t, store, file, 1, false)
	}
}

// A power cut could leave an earlier release's record as zeros.
func TestCheckMendsAZeroedRecord(t *testing.T) {
	store, file := damagedStore(t, "*.vlog", 0)
	invoke(t, "", "db", "list", store).expect(t, exitBadInput, "", "record")
	invoke(t, "", "check", "--db", store, file).expect(t, exitOK, "The largest count is 1.", "will be derived again")
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact, 1 scheme", "")
	overwrite(t, file, familyText(500, 2, false))
	if got := checkJSON(t, "--db", store, file); got.Max != "2" || got.Stats.Reused < got.Stats.Derived {
		t.Errorf("after an edit: %+v", got)
	}
}

// The store in testdata was written by the first release. It must never be
// made again: later releases have to open it as it is. If its facts turn out
// damaged, an encoding has changed without a new version number.
func TestStoreOfFormat1(t *testing.T) {
	store := t.TempDir()
	if err := os.CopyFS(store, os.DirFS(filepath.Join("..", "..", "testdata", "store-format-1"))); err != nil {
		t.Fatal(err)
	}
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact, 2 schemes", "")
	invoke(t, "", "db", "list", store).expect(t, exitOK, "/tmp/three-tries.inf  -      bounded", "")
	for name, want := range map[string]check.Verdict{"loop.inf": check.Unbounded, "three-tries.inf": check.Bounded} {
		if got := checkJSON(t, "--db", store, schemetest.Own(t, name)); got.Verdict != want {
			t.Errorf("%s: %+v", name, got)
		}
	}
	invoke(t, "", "db", "verify", store).expect(t, exitOK, "intact, 4 schemes", "")
}
