package report

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"infsat-dl/check"
)

func ExampleResult() {
	err := Result(os.Stdout, &check.Result{
		File: "loop.inf", Verdict: check.Bounded, Reason: check.NoDuplication, Max: "3", Order: 2, Rules: 14,
		Stats: check.Stats{Facts: 5150, Derived: 120, Reused: 5030, Seconds: 0.004},
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// loop.inf: bounded
	//   There is no productive cycle, and no letter is duplicated.
	//   The largest count is 3.
	//   Only runs that end are counted; --prefixes counts the others too.
	//   14 rules, order 2, not safe; 5,150 facts (5,030 reused) in 4.0 ms
}

func TestResult(t *testing.T) {
	letters, apart := []string{"read", "write"}, [][]string{{"read"}, {"write"}}
	unsafe := &check.UnsafeTerm{Rule: "Loop", Term: "Const (a x)", Variable: "x", Line: 3, Column: 21}
	for _, c := range []struct {
		result        check.Result
		want, without string
	}{
		{check.Result{File: "a\x1b[2J\n.inf", Verdict: check.Bounded}, `a\x1b[2J\n.inf: bounded`, "\x1b"},
		{check.Result{Max: "12345" + strings.Repeat("0", 1995)}, "about 1.2345e1999 (--json gives all 2,000 digits)", "000000"},
		{check.Result{Reason: check.Unsafe, UnsafeTerm: unsafe}, "in Loop at line 3, column 21: Const (a x)", "largest"},
		{check.Result{Reason: check.NoDuplication, UnsafeTerm: unsafe}, "no letter is duplicated", "Const"},
		{check.Result{Reason: check.Timeout, Letters: letters}, "time limit", "grow"},
		{check.Result{Verdict: check.Unbounded, Reason: check.ProductiveCycle, Letters: letters}, "all of {read, write} grow", "sets"},
		{check.Result{Verdict: check.Bounded, Reason: check.Safe, Letters: letters, Together: apart}, "largest sets that grow together: {read}, {write}.", "There is no"},
		{check.Result{Verdict: check.Bounded, Reason: check.Safe, Letters: letters}, "No letter grows", "sets"},
		{check.Result{Verdict: check.Bounded, Letters: letters, Together: apart, TogetherPartial: true}, "not ruled out", "largest"},
	} {
		var out bytes.Buffer
		if err := Result(&out, &c.result); err != nil {
			t.Fatal(err)
		}
		if got := out.String(); !strings.Contains(got, c.want) || strings.Contains(got, c.without) {
			t.Errorf("want %q without %q in\n%s", c.want, c.without, got)
		}
	}
}

func TestProgress(t *testing.T) {
	var out bytes.Buffer
	follow := func(p *Progress, seconds ...float64) string {
		out.Reset()
		for _, s := range seconds {
			p.Update(check.Stats{Facts: 1000, Seconds: s})
		}
		p.Clear()
		return strings.ReplaceAll(out.String(), eraseLine, "|")
	}
	if got := follow(NewProgress(&out), 1, 2); got != "" {
		t.Errorf("without a terminal: %q", got)
	}
	terminal := &Progress{w: &out, width: 19}
	if got, want := follow(terminal, 0.1, 1, 1.01, 2), "|1,000 facts, 1.0 s|1,000 facts, 2.0 s|"; got != want {
		t.Errorf("a long check: %q, want %q", got, want)
	}
	if got := follow(terminal, 0.1, 0.2); got != "" {
		t.Errorf("a quick check: %q", got)
	}
}
