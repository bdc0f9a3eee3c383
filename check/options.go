package check

import (
	"math/big"
	"runtime"
	"time"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words"
)

// Options say what to count and how hard to try. The zero value counts the
// terminals that the file marks, with no limits and no store.
type Options struct {
	// Count names the terminals to count, in place of the file's marks.
	Count []string
	// Each asks for simultaneous unboundedness: each of these terminals, at
	// most eight, is its own letter. It excludes Count.
	Each []string
	// Tree names terminals that need all their children.
	Tree []string

	// Prefixes lets an outcome stop anywhere, so that runs that never end count too.
	Prefixes bool
	// Within keeps only the outcomes that match a pattern, and Outside only those that
	// do not. A pattern is a regular expression over terminals, such as "(open close)*".
	// It has to match the whole outcome, without the terminals that it does not name.
	Within, Outside string

	// Full runs to the fixpoint, with no early stop and no shortcut.
	Full bool
	// Max works out the exact maximum, with no budget but Timeout and MaxMemory.
	Max bool
	// AtMost, if set, asks for Result.Exceeds, with no budget either. It needs one letter.
	AtMost *big.Int
	// Exact uses the paper's type system, with no pruning beyond 0-CFA.
	Exact bool
	// AssumeSafe reports Bounded where only safety is missing.
	AssumeSafe bool
	// Strict returns Errors in place of a result that has warnings. A Session has
	// then moved on to that version all the same.
	Strict bool
	// Certificate asks for Result.Certificate.
	Certificate bool
	// Once tells a Session that it will check one version only. That check is then
	// quicker and smaller, and any later one starts from nothing.
	Once bool

	// Timeout, if positive, limits the time of one check.
	Timeout time.Duration
	// MaxMemory, if positive, ends a check when the process holds more bytes. With a
	// Store, idle facts first move to its folder, so that the check can go on.
	MaxMemory int64
	// MaxRounds, if positive, limits the evaluator's rounds in one check.
	MaxRounds int

	// Jobs is how many cores may work on one large scheme; zero means all. A caller
	// that checks several schemes at once should share the cores out. It changes no
	// verdict and no maximum, but may change Stats and which evidence is found.
	Jobs int

	// Store, if set, is a folder that keeps derived facts between runs.
	Store string
	// ShareStore holds the store's lock only while reading or writing it, and
	// waits for the lock when another process has it. The price is that all of
	// a scheme's stored facts are read, needed or not.
	ShareStore bool
	// Notice, if set, is told in a sentence for people when damaged facts have
	// been removed from the store. They are derived again, so no result changes.
	Notice func(message string)

	// Progress, if set, is called now and then during a long check, on the
	// goroutine that runs it.
	Progress func(Stats)
}

// reading returns the options that the scheme is read with.
func (o Options) reading() scheme.Options {
	return scheme.Options{Count: o.Count, Each: o.Each, Tree: o.Tree, Ordered: o.selection().Mentions(), Jobs: o.Jobs}
}

// config returns the configuration for facts that are never edited. Its error is a mistake in a pattern.
func (o Options) config() (config analysis.Config, err error) {
	config.Sets, config.Jobs = len(o.Each) > 0, o.jobs()
	if o.Exact {
		config.Without = analysis.Pruning
	}
	config.Outcomes, err = o.selection().Compile()
	return config, err
}

func (o Options) selection() words.Selection {
	return words.Selection{Prefixes: o.Prefixes, Within: o.Within, Outside: o.Outside}
}

func (o Options) jobs() int {
	if o.Jobs <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return o.Jobs
}
