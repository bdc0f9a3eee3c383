package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
	"infsat-dl/internal/words/closure"
)

// ClosureOptions say which downward closure is wanted.
type ClosureOptions struct {
	// Of Options, these apply: Prefixes, Within, Outside, Tree, Exact, Strict and Jobs, and
	// Timeout and MaxMemory for the whole search.
	Options
	// Letters are the terminals that the words keep, 64 at most.
	Letters []string
	// Report, if set, is called now and then during a long search, with the closure so far.
	Report func(*Closure)
}

// Closure is the set of all the subwords of a scheme's outcomes. Its JSON form is what
// the command prints.
type Closure struct {
	File    string   `json:"file"`
	Letters []string `json:"letters"`
	// Expression spells the ideals, as in "send* | login? read* logout?". It is "none" for
	// no ideals, and the ideal with no atoms is "ε".
	Expression string `json:"expression"`
	// Complete is false after a limit. The ideals are then inside the closure, which may
	// have more, and Reason names the limit.
	Complete bool   `json:"complete"`
	Reason   Reason `json:"reason,omitempty"`
	// Ideals have the closure as their union. None includes another.
	Ideals []Ideal `json:"ideals"`
	// Outcomes and Warnings are as in Result.
	Outcomes string    `json:"outcomes,omitempty"`
	Warnings []Warning `json:"warnings,omitempty"`
	// Checks counts the questions that the search has asked of the scheme.
	Checks  int     `json:"checks"`
	Seconds float64 `json:"seconds"`
}

// The reasons for an incomplete Closure, besides Timeout, MemoryLimit and Interrupted.
const (
	StarLimit  Reason = "star-limit"  // an ideal seems to need more than eight stars
	StateLimit Reason = "state-limit" // the ideals need too large an automaton
	StepLimit  Reason = "step-limit"  // an outcome is too long to write out
)

// Ideal is the product of its atoms.
type Ideal []Atom

// Atom is any number of some letters in any order, or else one optional letter.
type Atom struct {
	Letters []string `json:"letters"`
	Star    bool     `json:"star"`
	// Repeat, if not 0, says how many of an optional letter stand in a row.
	Repeat int64 `json:"repeat,omitempty"`
}

// longestSpelt is the longest run that is written out letter by letter.
const longestSpelt = 4

// String spells the atom as a pattern: "a?", "a?{1024}", "a*" or "(a|b)*".
func (a Atom) String() string {
	letters := strings.Join(a.Letters, "|")
	switch {
	case a.Star && len(a.Letters) > 1:
		return "(" + letters + ")*"
	case a.Star:
		return letters + "*"
	case a.Repeat > longestSpelt:
		return fmt.Sprintf("%s?{%d}", letters, a.Repeat)
	}
	return strings.Repeat(letters+"? ", int(max(a.Repeat, 1)-1)) + letters + "?"
}

// String spells the atoms in turn, or "ε" if there are none.
func (ideal Ideal) String() string { return cmp.Or(join(ideal, " "), "ε") }

func join[T fmt.Stringer](parts []T, separator string) string {
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = part.String()
	}
	return strings.Join(texts, separator)
}

// DownwardClosure says in what order, and how often, some terminals can occur in the
// outcomes of the scheme in text. The scheme must have no terminal that needs several
// children. A limit, or the end of the context, gives an incomplete closure and no error.
func DownwardClosure(ctx context.Context, name string, text []byte, options ClosureOptions) (*Closure, error) {
	o, started := options.Options, time.Now()
	letters := slices.Compact(slices.Sorted(slices.Values(options.Letters)))
	if len(letters) == 0 || len(letters) > closure.MaxLetters || len(letters) < len(options.Letters) {
		return nil, Errors{{File: name, Message: fmt.Sprintf("--letters needs 1 to %d terminals, each named once", closure.MaxLetters)}}
	}
	config, err := o.config()
	if err != nil {
		return nil, Errors{{File: name, Message: err.Error()}}
	}
	present := func(found closure.Result) *Closure {
		c := &Closure{File: name, Letters: options.Letters, Outcomes: o.selection().String(), Checks: found.Checks, Seconds: time.Since(started).Seconds()}
		c.Ideals = idealsOf(found.Ideals, letters)
		c.Expression = cmp.Or(join(c.Ideals, " | "), "none")
		return c
	}
	search, reported := closure.Options{Letters: letters, Config: config}, started
	search.Progress = func(found closure.Result) {
		if options.Report != nil && time.Since(reported) >= progressEvery {
			reported = time.Now()
			options.Report(present(found))
		}
	}

	ctx, stop := o.limit(ctx)
	defer stop()
	var found closure.Result
	read, err := scheme.Read(ctx, name, text, options.reading())
	if err == nil {
		found, err = closure.Of(ctx, read, search)
	}
	c := present(found)
	if c.Complete, c.Reason = err == nil, limitOf(ctx, err); err != nil && c.Reason == "" {
		return nil, located(err)
	}
	if read != nil {
		whole := &Result{File: name, FiniteOutcome: new(!c.Complete || len(c.Ideals) > 0)}
		whole.Warnings = slices.DeleteFunc(warningsOf(read, whole, o), func(w Warning) bool { return w.Code == NothingCounted })
		if c.Warnings = whole.Warnings; o.Strict && len(c.Warnings) > 0 {
			return nil, warningsAsErrors(whole)
		}
	}
	return c, nil
}

func (o ClosureOptions) reading() scheme.Options {
	reading := o.Options.reading()
	reading.Count, reading.Each, reading.CountNothing = nil, nil, true
	var letters []scheme.Mention
	for _, name := range o.Letters {
		letters = append(letters, scheme.Mention{Name: name, Flag: "--letters"})
	}
	reading.Ordered = append(letters, reading.Ordered...)
	return reading
}

// limitOf returns the limit that an error of the search stands for, if any.
func limitOf(ctx context.Context, err error) Reason {
	switch {
	case endedBy(ctx, err):
		return reasonOf(ctx)
	case errors.Is(err, closure.ErrTooManyStars):
		return StarLimit
	case errors.Is(err, automaton.ErrTooLarge):
		return StateLimit
	case errors.Is(err, witness.ErrStepLimit), errors.Is(err, evidence.ErrTooManyDerivations):
		return StepLimit
	}
	return ""
}

// idealsOf names the letters, and sorts the ideals so that equal closures look alike.
func idealsOf(found []closure.Ideal, letters []string) []Ideal {
	ideals := make([]Ideal, len(found))
	for i, atoms := range found {
		ideals[i] = make(Ideal, len(atoms))
		for j, atom := range atoms {
			named := &ideals[i][j]
			for _, letter := range atom.Letters.Members() {
				named.Letters = append(named.Letters, letters[letter])
			}
			if named.Star = atom.IsStar(); atom.Repeat > 1 {
				named.Repeat = atom.Repeat
			}
		}
	}
	slices.SortFunc(ideals, func(a, b Ideal) int { return cmp.Or(len(a)-len(b), strings.Compare(a.String(), b.String())) })
	return ideals
}
