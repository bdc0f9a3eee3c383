package batch

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"infsat-dl/internal/base/source"
)

// Settings are the flags of one check.
type Settings struct {
	// Flags say what is asked. They are check's own flags without the dashes,
	// such as "full" and "count=a,b". A batch passes them on unread, so a new
	// flag needs no change here.
	Flags []string
	// The limits bear only on whether the question gets its answer.
	Timeout   time.Duration
	MaxMemory int64
}

// FlagName is the name in one of Settings.Flags.
func FlagName(flag string) string {
	name, _, _ := strings.Cut(flag, "=")
	return name
}

// leadingFlags come first in a row, in this order. The others follow by name.
var leadingFlags = []string{"count", "each", "tree", "full", "exact", "assume-safe"}

// question is the same text for all ways to write the same Flags.
func (s Settings) question() string {
	// As a uint, the -1 for any other flag sorts last.
	rank := func(flag string) uint { return uint(slices.Index(leadingFlags, FlagName(flag))) }
	words := slices.SortedStableFunc(slices.Values(s.Flags), func(a, b string) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(FlagName(a), FlagName(b)))
	})
	for i, word := range words {
		name, value, hasValue := strings.Cut(word, "=")
		if !hasValue {
			continue
		}
		if name == "count" || name == "tree" { // sets; the order of --each shows in the row
			value = strings.Join(slices.Compact(slices.Sorted(strings.SplitSeq(value, ","))), ",")
		}
		if strings.ContainsFunc(value, unicode.IsSpace) || strings.HasPrefix(value, `"`) || source.Escape(value) != value {
			value = strconv.Quote(value)
		}
		words[i] = name + "=" + value
	}
	return strings.Join(words, " ")
}

// String is what rows record as their flags. Resuming compares it as text, so
// it is part of the row format.
func (s Settings) String() string {
	text := s.question()
	if s.Timeout > 0 {
		text += " timeout=" + s.Timeout.String()
	}
	if s.MaxMemory > 0 {
		text += " max-memory=" + strconv.FormatInt(s.MaxMemory, 10)
	}
	return strings.TrimSpace(text)
}

// WithBudget is what a row records as its flags when the overall memory budget
// ended its check: that row stands only as long as the budget does.
func (s Settings) WithBudget(budget int64) string {
	return strings.TrimSpace(s.String() + " memory-budget=" + strconv.FormatInt(budget, 10))
}

// limits are those of a check. Zero is no limit.
type limits struct {
	timeout           time.Duration
	maxMemory, budget int64
}

// splitFlags is the inverse of Settings.String and Settings.WithBudget.
func splitFlags(flags string) (question string, l limits) {
	// cut removes the last word if it gives this limit. A quoted value ends in a
	// quote, so no part of it can pass for one.
	cut := func(name string) string {
		space := strings.LastIndexByte(flags, ' ')
		value, ok := strings.CutPrefix(flags[space+1:], name+"=")
		if !ok || strings.HasSuffix(value, `"`) {
			return ""
		}
		flags = flags[:max(space, 0)]
		return value
	}
	l.budget, _ = strconv.ParseInt(cut("memory-budget"), 10, 64)
	l.maxMemory, _ = strconv.ParseInt(cut("max-memory"), 10, 64)
	l.timeout, _ = time.ParseDuration(cut("timeout"))
	return flags, l
}

// looserThan reports whether a check that ran into the old limits might now finish.
func (l limits) looserThan(old limits) bool {
	looser := func(now, old int64) bool { return old > 0 && (now == 0 || now > old) }
	return looser(int64(l.timeout), int64(old.timeout)) || looser(l.maxMemory, old.maxMemory) || looser(l.budget, old.budget)
}
