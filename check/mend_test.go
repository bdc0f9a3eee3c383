package check_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/persist"
)

// damagedCopy copies a store, and changes a byte at one of so many places in
// the log that holds its larger values.
func damagedCopy(t *testing.T, store string, place, places int) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(store)))
	path := filepath.Join(dir, "badger-000001", "000001.vlog")
	data, err := os.ReadFile(path)
	must(t, err)
	data[40+(len(data)-80)*place/(places-1)] ^= 0xff
	must(t, os.WriteFile(path, data, 0o666))
	return dir
}

// Damage is met on resuming, in the search, on saving, or only when the facts
// are looked at. Wherever it is, no answer changes and the store ends up intact.
func TestDamagedFactsAreDerivedAgain(t *testing.T) {
	t.Parallel()
	const places = 12
	before := chain(120, "x")
	intact := t.TempDir()
	stored(t, "a.inf", before, check.Options{Store: intact})
	stored(t, "other.inf", "Grammar.\nS -> b S e.\nEnd.\n", check.Options{Store: intact})
	after := strings.Replace(before, "F3 x -> a (F4 x).", "F3 x -> a (New x).\nNew x -> a (F4 x).", 1)
	typings := func(session *check.Session, name string) int {
		result, err := session.Check(t.Context(), name, []byte(after))
		must(t, err)
		if result.Max != "121" {
			t.Fatalf("got %+v", result)
		}
		must(t, session.Save(t.Context()))
		graph, err := session.Graph(t.Context(), check.GraphOptions{})
		must(t, errors.Join(err, session.Save(t.Context()), session.Close()))
		return graph.Total
	}
	want := typings(check.NewSession(check.Options{}), "a.inf")

	for place := range places {
		for _, c := range []struct {
			name   string
			shared bool
		}{{"a.inf", false}, {"relative.inf", place%2 == 0}} {
			var notices []string
			dir := damagedCopy(t, intact, place, places)
			session := check.NewSession(check.Options{Store: dir, ShareStore: c.shared, Notice: func(m string) { notices = append(notices, m) }})
			if got := typings(session, c.name); got != want || len(notices) != 1 || !strings.Contains(notices[0], "will be derived again") {
				t.Errorf("place %d, %+v: %d typings, want %d; notices %q", place, c, got, want, notices)
			}
			store, err := persist.Open(t.Context(), dir, persist.Options{})
			must(t, err)
			report, err := store.Verify()
			must(t, errors.Join(err, store.Close()))
			if len(report.Damaged) > 0 || report.Entries != 2 {
				t.Errorf("place %d, %+v: afterwards %+v", place, c, report)
			}
		}
	}
}
