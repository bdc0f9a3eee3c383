package check

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

// maxDigits keeps the largest count on one line; it can have millions of digits.
const maxDigits = 40

// reasons puts each reason in words.
var reasons = map[Reason]string{
	ProductiveCycle: "A productive cycle is reachable from the start.",
	Safe:            "There is no productive cycle, and the scheme is safe.",
	NonRecursive:    "No reachable rule is recursive, so the tree is finite.",
	NoDuplication:   "There is no productive cycle, and no letter is duplicated.",
	Approximation:   "There is no productive cycle, even if each use of a parameter may pick any of its arguments.",
	AssumedSafe:     "There is no productive cycle. The scheme is not safe, so this verdict is assumed, not proved.",
	Unsafe:          "There is no productive cycle, but that proves a bound only for safe schemes.",
	Timeout:         "The time limit was reached.",
	MemoryLimit:     "The memory limit was reached.",
	RoundLimit:      "The limit on rounds was reached.",
	Interrupted:     "The check was interrupted.",
}

// remedies says what to try after each reason for Unknown.
var remedies = map[Reason]string{
	Unsafe:      "Try --max, without --exact: it lifts the budget of the search for another proof. --assume-safe takes the bound on trust.",
	Timeout:     "Try a longer --timeout. With --db, the next check goes on from here.",
	MemoryLimit: "Try a higher --max-memory.",
	RoundLimit:  "Try a higher limit, or none.",
}

// Summary says in a few sentences what the verdict rests on, and what else is known.
// They are for people, and their wording may change.
func (r *Result) Summary() []string {
	lines := []string{r.reasonInWords()}
	if r.Outcomes != "" {
		lines = append(lines, fmt.Sprintf("This is about the outcomes under %s.", r.Outcomes))
	}
	if r.lacksOutcomes() && r.Outcomes != "" {
		lines = append(lines, "There is no such outcome, so nothing is counted.")
	} else if r.lacksOutcomes() {
		lines = append(lines, "There is no finite outcome, so nothing is counted.")
	} else if r.Max != "" {
		lines = append(lines, fmt.Sprintf("The largest count is %s.", abbreviate(r.Max)))
	} else if r.MaxAtLeast != "" && r.Exceeds != nil {
		lines = append(lines, fmt.Sprintf("The largest count is at least %s. The answer to --at-most did not need the exact count; --max works it out.", abbreviate(r.MaxAtLeast)))
	} else if r.MaxAtLeast != "" {
		lines = append(lines, fmt.Sprintf("The largest count is at least %s. The search for it stopped early; try --max, without --exact. Some counts are too large to find.", abbreviate(r.MaxAtLeast)))
	}
	if len(r.Letters) > 1 && r.Verdict != Unbounded {
		lines = append(lines, r.togetherInWords()...)
	}
	if r.mayHaveEndlessRuns() {
		lines = append(lines, "Only runs that end are counted; --prefixes counts the others too.")
	}
	if u := r.UnsafeTerm; u != nil && (r.Reason == Unsafe || r.Reason == AssumedSafe) {
		lines = append(lines, fmt.Sprintf("Unsafe term, in %s at line %d, column %d: %s", u.Rule, u.Line, u.Column, u.Term),
			fmt.Sprintf("Its variable %s is of lower order than the term.", u.Variable))
	}
	if advice := remedies[r.Reason]; advice != "" {
		lines = append(lines, advice)
	}
	return lines
}

// mayHaveEndlessRuns reports a bound that says nothing of some runs. Where no run
// ends at all, a warning says so.
func (r *Result) mayHaveEndlessRuns() bool {
	return r.Verdict == Bounded && r.Reason != NonRecursive && !r.lacksOutcomes() && !strings.HasPrefix(r.Outcomes, "--prefixes")
}

func (r *Result) reasonInWords() string {
	if len(r.Letters) < 2 {
		return reasons[r.Reason]
	}
	if r.Reason == ProductiveCycle {
		return fmt.Sprintf("Productive cycles let all of %s grow in the same outcome.", letterSet(r.Letters))
	}
	return strings.Replace(reasons[r.Reason], "There is no productive cycle",
		"No derivation has productive cycles for all of "+letterSet(r.Letters), 1)
}

func (r *Result) togetherInWords() []string {
	var sets []string
	for _, letters := range r.Together {
		if len(letters) > 0 {
			sets = append(sets, letterSet(letters))
		}
	}
	complete := r.Verdict == Bounded && !r.TogetherPartial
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

func letterSet(letters []string) string { return "{" + strings.Join(letters, ", ") + "}" }

// abbreviate gives a decimal number whole, or its leading digits and its length.
func abbreviate(number string) string {
	if len(number) <= maxDigits {
		return number
	}
	return fmt.Sprintf("about %s.%se%d (--json gives all %s digits)",
		number[:1], number[1:5], len(number)-1, humanize.Comma(int64(len(number))))
}
