// Package report writes results, progress and the contents of stores for people.
package report

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// maxDigits keeps the largest count on one line; it can have millions of digits.
const maxDigits = 40

// reasons puts each reason in words.
var reasons = map[check.Reason]string{
	check.ProductiveCycle: "A productive cycle is reachable from the start.",
	check.Safe:            "There is no productive cycle, and the scheme is safe.",
	check.NonRecursive:    "No reachable rule is recursive, so the tree is finite.",
	check.NoDuplication:   "There is no productive cycle, and no letter is duplicated.",
	check.AssumedSafe:     "There is no productive cycle. The scheme is not safe, so this verdict is assumed, not proved.",
	check.Unsafe:          "There is no productive cycle, but that proves a bound only for safe schemes.",
	check.Timeout:         "The time limit was reached.",
	check.MemoryLimit:     "The memory limit was reached.",
	check.RoundLimit:      "The limit on rounds was reached.",
	check.Interrupted:     "The check was interrupted.",
}

// Result writes the verdict, what it rests on, and a line of figures.
func Result(w io.Writer, r *check.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", source.Escape(r.File), r.Verdict)
	lines := append(append(findings(r), r.Explanation...), figures(r))
	for _, line := range lines {
		fmt.Fprintf(&text, "  %s\n", source.Escape(line))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func findings(r *check.Result) []string {
	lines := []string{reason(r)}
	if r.Max != "" {
		lines = append(lines, fmt.Sprintf("The largest count is %s.", abbreviate(r.Max)))
	}
	if len(r.Letters) > 1 && r.Verdict != check.Unbounded {
		lines = append(lines, together(r)...)
	}
	if u := r.UnsafeTerm; u != nil && (r.Reason == check.Unsafe || r.Reason == check.AssumedSafe) {
		lines = append(lines, fmt.Sprintf("Unsafe term, in %s at line %d, column %d: %s", u.Rule, u.Line, u.Column, u.Term),
			fmt.Sprintf("Its variable %s is of lower order than the term.", u.Variable))
	}
	if r.Reason == check.Unsafe {
		lines = append(lines, "--assume-safe takes the bound on trust.")
	}
	return lines
}

func reason(r *check.Result) string {
	if len(r.Letters) < 2 {
		return reasons[r.Reason]
	}
	if r.Reason == check.ProductiveCycle {
		return fmt.Sprintf("Productive cycles let all of %s grow in the same outcome.", set(r.Letters))
	}
	return strings.Replace(reasons[r.Reason], "There is no productive cycle",
		"No derivation has productive cycles for all of "+set(r.Letters), 1)
}

func together(r *check.Result) []string {
	var sets []string
	for _, letters := range r.Together {
		if len(letters) > 0 {
			sets = append(sets, set(letters))
		}
	}
	complete := r.Verdict == check.Bounded && !r.TogetherPartial
	switch {
	case complete && len(sets) == 0:
		return []string{"No letter grows, even alone."}
	case complete:
		return []string{"The largest sets that grow together: " + strings.Join(sets, ", ") + "."}
	case len(sets) > 0:
		return []string{"Sets that grow together: " + strings.Join(sets, ", ") + ". Larger ones are not ruled out."}
	}
	return nil
}

func set(letters []string) string { return "{" + strings.Join(letters, ", ") + "}" }

// abbreviate gives a decimal number whole, or its leading digits and its length.
func abbreviate(number string) string {
	if len(number) <= maxDigits {
		return number
	}
	return fmt.Sprintf("about %s.%se%d (--json gives all %s)",
		number[:1], number[1:5], len(number)-1, count(int64(len(number)), "digit"))
}

func figures(r *check.Result) string {
	work := count(r.Stats.Facts, "fact")
	if r.Stats.Reused > 0 {
		work += fmt.Sprintf(" (%s reused)", humanize.Comma(r.Stats.Reused))
	}
	work += " in " + duration(time.Duration(r.Stats.Seconds*float64(time.Second)))
	if r.Rules == 0 { // stopped before the scheme was read
		return work
	}
	safety := "safe"
	if !r.Safe {
		safety = "not safe"
	}
	return fmt.Sprintf("%s, order %d, %s; %s", count(int64(r.Rules), "rule"), r.Order, safety, work)
}

// Count gives "1 answer" or "2,000 answers".
func Count(n int, noun string) string { return count(int64(n), noun) }

// count gives "1 fact" or "2,000 facts".
func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}

func duration(d time.Duration) string {
	switch {
	case d < time.Second:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return d.Round(time.Second).String()
}
