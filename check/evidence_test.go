package check_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
)

func ExampleVerify() {
	ctx := context.Background()
	text := []byte("%BEGING S = or end (tick S). %ENDG")
	options := check.Options{Count: []string{"tick"}, Certificate: true}
	result, err := check.Source(ctx, "clock.hrs", text, options)
	if err != nil {
		panic(err)
	}
	fmt.Println(strings.Join(result.Explanation, "\n"))
	fmt.Println(check.Verify(ctx, "clock.hrs", text, result.Certificate, options))

	_, err = check.Verify(ctx, "once.hrs", []byte("%BEGING S = or end (tick end). %ENDG"), result.Certificate, options)
	fmt.Println(errors.Is(err, check.ErrInvalidCertificate))
	// Output:
	// Path:   S (line 1)
	// Cycle:  S (line 1) -> S
	// Growth: each round emits tick, in S (line 1).
	// --count tick <nil>
	// true
}

func TestEvidenceFromTheStore(t *testing.T) {
	text := []byte("Grammar. S -> F a. F f -> b e (f (F f)). End.")
	options := check.Options{Store: t.TempDir()}
	var results [3]*check.Result
	for i := range results {
		options.Certificate = i == 2
		var err error
		if results[i], err = check.Source(t.Context(), "loop.inf", text, options); err != nil {
			t.Fatal(err)
		}
		if r := results[i]; len(r.Explanation) != 3 || !slices.Equal(r.Explanation, results[0].Explanation) || (r.Stats.Derived > 0) != (i == 0) {
			t.Errorf("run %d: got %+v", i, r)
		}
	}
	if _, err := check.Verify(t.Context(), "loop.inf", text, results[2].Certificate, options); err != nil || results[0].Certificate != nil {
		t.Errorf("got %v, and unasked %q", err, results[0].Certificate)
	}
	if _, err := check.Verify(t.Context(), "loop.inf", text, results[2].Certificate, check.Options{MaxMemory: 1}); !errors.Is(err, check.ErrStopped) {
		t.Errorf("with no memory: got %v", err)
	}
}
