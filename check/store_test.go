package check_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/base/fault"
)

func stored(t *testing.T, name, text string, options check.Options) *check.Result {
	t.Helper()
	result, err := check.Source(t.Context(), name, []byte(text), options)
	must(t, err)
	return result
}

func TestWhatAnEditCosts(t *testing.T) {
	t.Parallel()
	options := check.Options{Store: t.TempDir()}
	text := chain(200, "x")
	facts := stored(t, "a.inf", text, options).Stats.Facts

	lines := strings.Split(text, "\n")
	slices.Reverse(lines[2 : len(lines)-2])
	for _, c := range []struct {
		what, name, text, max string
		derived               int64
	}{
		{"nothing", "a.inf", text, "200", 0},
		{"comments, spacing and order", "a.inf", "(* moved *)" + strings.Join(lines, "\n\t"), "200", 0},
		{"a copy", "b.inf", text, "200", 0},
		{"one rule of the copy", "b.inf", strings.Replace(text, "F3 x -> a", "F3 x -> b e", 1), "199", facts / 10},
		{"the original again", "a.inf", text + "\n", "200", 0},
		{"a scheme with no recursion", "a.inf", strings.Replace(text, "b S", "b e", 1), "200", facts / 10},
		{"and back", "a.inf", text, "200", facts / 10},
		{"the first * terminal", "a.inf", strings.Replace(text, "F3 x -> a", "F3 x -> t (a (a e))", 1), "201", 3 * facts},
	} {
		got := stored(t, c.name, c.text, options)
		if got.Max != c.max || got.Stats.Derived > c.derived || got.Stats.Facts != got.Stats.Derived+got.Stats.Reused {
			t.Errorf("%s: max %q, %+v", c.what, got.Max, got.Stats)
		}
	}
}

func TestStoppedRunGoesOn(t *testing.T) {
	t.Parallel()
	text, options := chain(300, "x"), check.Options{Store: t.TempDir(), MaxRounds: 1}
	want := stored(t, "a.inf", text, check.Options{})
	var derived int64
	for runs := 1; ; runs++ {
		got := stored(t, "a.inf", text, options)
		if derived += got.Stats.Derived; got.Reason == check.RoundLimit && runs < 50 {
			continue
		}
		if got.Max != want.Max || derived != want.Stats.Facts || runs < 3 {
			t.Fatalf("after %d runs that derived %d facts: %+v, want %+v", runs, derived, got, want)
		}
		return
	}
}

func TestLimitsGiveUnknown(t *testing.T) {
	text := []byte(chain(300, "x"))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, c := range map[check.Reason]struct {
		ctx     context.Context
		options check.Options
	}{
		check.Interrupted: {cancelled, check.Options{}},
		check.Timeout:     {t.Context(), check.Options{Timeout: time.Nanosecond}},
		check.MemoryLimit: {t.Context(), check.Options{MaxMemory: 1}},
		check.RoundLimit:  {t.Context(), check.Options{MaxRounds: 1}},
	} {
		got, err := check.Source(c.ctx, "a.inf", text, c.options)
		if err != nil || got.Verdict != check.Unknown || got.Reason != want || got.Max != "" {
			t.Errorf("want %s, got %+v, %v", want, got, err)
		}
	}
}

func TestFailureAtEachStoreOperation(t *testing.T) {
	t.Parallel()
	before, after := []byte(chain(70, "x")), []byte(chain(70, "a x"))
	for failAt, failed := 0, true; failed; failAt++ {
		options := check.Options{Store: filepath.Join(t.TempDir(), "store")}
		operations := 0
		stop := fault.Inject(options.Store, func(fault.Step) error {
			if operations++; operations == failAt+1 {
				return errors.New("injected")
			}
			return nil
		})
		for i, text := range [][]byte{before, after} {
			if result, err := check.Source(t.Context(), "chain.inf", text, options); err == nil && result.Max != fmt.Sprint(70+i) {
				t.Fatalf("with operation %d failing, max is %s", failAt, result.Max)
			}
		}
		stop()
		failed = operations > failAt
		for i, text := range [][]byte{after, before} {
			result, err := check.Source(t.Context(), "chain.inf", text, options)
			if err != nil || result.Max != fmt.Sprint(71-i) {
				t.Fatalf("after operation %d failed: %+v, %v", failAt, result, err)
			}
		}
		if !failed && failAt < 10 {
			t.Fatalf("only %d operations were tried", failAt)
		}
	}
}
