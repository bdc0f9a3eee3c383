package report

import (
	"fmt"
	"io"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// closureLimits says why a closure is incomplete, and what to try.
var closureLimits = map[check.Reason]string{
	check.Timeout:     "The time limit was reached. Try a longer --timeout, or fewer letters.",
	check.MemoryLimit: "The memory limit was reached. Try a higher --max-memory, or fewer letters.",
	check.Interrupted: "The search was interrupted.",
	check.StarLimit:   fmt.Sprintf("An ideal seems to need more than the limit of %d stars. Try fewer letters.", scheme.MaxLetters),
	check.StateLimit:  fmt.Sprintf("The ideals need an automaton past the limit of %d states. Try fewer letters.", automaton.MaxStates),
	check.StepLimit:   "An outcome is too long to write out. Try fewer letters.",
}

// Closure writes a closure for people: its ideals, one to a line, and what they leave open.
func Closure(w io.Writer, c *check.Closure) error {
	title := c.File + ": the downward closure over " + strings.Join(c.Letters, ", ")
	if c.Outcomes != "" {
		title += " under " + c.Outcomes
	}
	if !c.Complete {
		title += fmt.Sprintf(" is incomplete (%s)", c.Reason)
	}
	lines, lead := []string{title}, "    "
	for _, ideal := range c.Ideals {
		lines, lead = append(lines, lead+ideal.String()), "  | "
	}
	switch {
	case !c.Complete && len(c.Ideals) == 0:
		lines = append(lines, "  No ideal has been shown yet.", "  "+closureLimits[c.Reason])
	case !c.Complete:
		lines = append(lines, "  All this is in the closure, which may have more.", "  "+closureLimits[c.Reason])
	case len(c.Ideals) == 0:
		lines = append(lines, "    none", "  There is no outcome.")
	case len(c.Ideals[0]) == 0:
		lines = append(lines, "  No outcome has any of these terminals.")
	}
	lines = append(lines, fmt.Sprintf("  %s in %s", closureFigures(c), duration(seconds(c.Seconds))))
	for i, line := range lines {
		lines[i] = source.Escape(line) + "\n"
	}
	_, err := io.WriteString(w, strings.Join(lines, ""))
	return err
}

func closureFigures(c *check.Closure) string {
	return Count(len(c.Ideals), "ideal") + ", " + Count(c.Checks, "check")
}

// UpdateClosure is for check.ClosureOptions.Report.
func (p *Progress) UpdateClosure(c *check.Closure) { p.draw(seconds(c.Seconds), closureFigures(c)) }
