package schemetest

import "testing"

// Tally counts a test's random cases by kind.
type Tally map[string]int

// Require fails a test whose cases were too one-sided to show anything.
func (c Tally) Require(t testing.TB, least int, kinds ...string) {
	t.Helper()
	t.Log(c)
	for _, kind := range kinds {
		if c[kind] < least {
			t.Errorf("only %d cases were %s", c[kind], kind)
		}
	}
}
