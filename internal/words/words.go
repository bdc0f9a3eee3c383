// Package words turns the flags that choose among outcomes into what the reader and
// the type system need. Without * terminals an outcome is a word, so a pattern can choose it.
package words

import (
	"fmt"
	"strings"

	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// Selection is --prefixes, --within and --outside. An empty pattern is none.
type Selection struct {
	Prefixes        bool
	Within, Outside string
}

type patternFlag struct {
	name, text string
	matching   bool
}

func (s Selection) patterns() []patternFlag {
	var flags []patternFlag
	if s.Within != "" {
		flags = append(flags, patternFlag{"--within", s.Within, true})
	}
	if s.Outside != "" {
		flags = append(flags, patternFlag{"--outside", s.Outside, false})
	}
	return flags
}

// HasPattern reports whether either pattern is given.
func (s Selection) HasPattern() bool { return s.Within != "" || s.Outside != "" }

// String spells the selection as flags for a shell, with single spaces in its patterns.
func (s Selection) String() string {
	var flags []string
	if s.Prefixes {
		flags = append(flags, "--prefixes")
	}
	for _, p := range s.patterns() {
		text := strings.Join(strings.Fields(p.text), " ")
		flags = append(flags, p.name+" '"+strings.ReplaceAll(text, "'", `'\''`)+"'")
	}
	return strings.Join(flags, " ")
}

// Mentions returns the terminals that the patterns name, for scheme.Options.Ordered.
// It leaves the mistakes in a pattern for Compile to report.
func (s Selection) Mentions() []scheme.Mention {
	var mentions []scheme.Mention
	for _, p := range s.patterns() {
		if pattern, err := automaton.Parse(p.text); err == nil {
			for column, name := range pattern.Mentions() {
				mentions = append(mentions, scheme.Mention{Name: name, Flag: p.name, Column: column})
			}
		}
	}
	return mentions
}

// Compile returns the outcomes that the selection leaves. An error names the flag.
func (s Selection) Compile() (types.Outcomes, error) {
	outcomes := types.Outcomes{Prefixes: s.Prefixes, Within: s.Within, Outside: s.Outside}
	for _, p := range s.patterns() {
		pattern, err := automaton.Parse(p.text)
		if err != nil {
			return types.Outcomes{}, fmt.Errorf("%s, %w", p.name, err)
		}
		a, err := pattern.Automaton(p.matching)
		if err != nil {
			return types.Outcomes{}, fmt.Errorf("%s: %w", p.name, err)
		}
		if a, err = automaton.Intersect(outcomes.Automaton, a); err != nil {
			return types.Outcomes{}, fmt.Errorf("--within with --outside: %w", err)
		}
		outcomes.Automaton = a.Minimal()
	}
	return outcomes, nil
}
