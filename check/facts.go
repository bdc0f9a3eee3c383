package check

import (
	"context"
	"errors"
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/scheme"
)

// checked is the version that a session's methods tell about: the last one that it read.
type checked struct {
	name    string
	result  Result
	outcome analysis.Outcome // that the result rests on
	facts   *query.Facts     // nil before the first version
}

// inspect runs read on the version last checked, within the session's limits.
// If it meets damaged facts, they are derived again and it runs a second time.
func inspect[T any](ctx context.Context, s *Session, read func(context.Context) (T, error)) (T, error) {
	ctx, stop := s.options.limit(ctx)
	defer stop()
	attempt := func() (_ T, err error) {
		defer paged.Catch(&err)
		if s.last.facts != nil {
			s.document.Lend() // what read returns may refer to the scheme
		}
		return read(ctx)
	}
	value, err := attempt()
	if s.storage.mend(ctx, err) {
		if err = s.recheck(ctx); err == nil {
			value, err = attempt()
		}
	}
	var none T
	switch {
	case err == nil:
		return value, nil
	case ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))):
		return none, stoppedBy(ctx)
	case errors.Is(err, query.ErrNoScheme):
		return none, ErrNoScheme
	}
	return none, located(s.storage.explain(err))
}

// loadScheme builds the rules that a store has so far stood in for.
func (s *Session) loadScheme() error {
	load := func() (err error) {
		defer paged.Catch(&err)
		s.document.Scheme().Load()
		return nil
	}
	if s.last.facts == nil {
		return ErrNoScheme
	}
	ctx, err := context.Background(), load()
	if s.storage.mend(ctx, err) {
		err = s.recheck(ctx)
	}
	return s.storage.explain(err)
}

// saturate derives the facts that the last check had no need of. Where a limit
// ended that check it does nothing, so that what was found can still be looked at.
func (s *Session) saturate(ctx context.Context) error {
	if s.last.facts == nil || s.last.facts.Complete() || s.last.result.Verdict == Unknown {
		return nil
	}
	if err := s.storage.resume(ctx); err != nil {
		return err
	}
	_, err := s.analysis.Decide(ctx, analysis.Goal{Full: true})
	if s.last.facts = query.NewFacts(s.analysis); err == nil && !s.Complete() {
		return ctx.Err()
	}
	return err
}

// needFacts derives the facts of a version whose verdict needed none.
func (s *Session) needFacts(ctx context.Context) error {
	switch {
	case s.last.facts == nil:
		return ErrNoScheme
	case s.last.result.Reason == NonRecursive:
	case s.analysis.HasFacts() && s.analysis.Outcome().Status != eval.Cancelled:
		return nil
	}
	return s.saturate(ctx)
}

// Complete reports whether the session has all the facts of the version last
// checked. A check stops once it has its verdict, unless Options.Full is set.
func (s *Session) Complete() bool { return s.last.facts != nil && s.last.facts.Complete() }

// Nonterminal describes a rule as it is analysed: with all its parameters, and
// with its anonymous functions lifted out into rules of their own.
type Nonterminal struct {
	Name  string
	Rule  string // such as "Twice f x -> f (f x)."
	Sort  string // such as "(o -> o) -> o -> o"
	Order int
	// Line is where the rule or the function stands in the file.
	Line      int
	Origin    Origin
	Reachable bool // from the start
}

// Origin says where a nonterminal comes from.
type Origin string

// The origins.
const (
	FromRule     Origin = "rule"     // a rule of the file
	FromFunction Origin = "function" // an anonymous function or a _case inside one
	FromTerminal Origin = "terminal" // a terminal that is passed as a value
	FromInteger  Origin = "integer"  // an integer that _case selects by
)

var origins = [...]Origin{
	scheme.Written: FromRule, scheme.Lifted: FromFunction, scheme.Wrapper: FromTerminal, scheme.Selector: FromInteger,
}

// Nonterminals yields the names of the nonterminals, the start first.
func (s *Session) Nonterminals() iter.Seq[string] {
	return func(yield func(string) bool) {
		if s.loadScheme() == nil {
			s.last.facts.Names(yield)
		}
	}
}

// Nonterminal describes the nonterminal with a name. If there is none, the error
// suggests the nearest name.
func (s *Session) Nonterminal(name string) (Nonterminal, error) {
	if err := s.loadScheme(); err != nil {
		return Nonterminal{}, err
	}
	i, err := s.last.facts.Lookup(name)
	if err != nil {
		return Nonterminal{}, err
	}
	read := s.last.facts.Scheme()
	rule := &read.Rules[i]
	return Nonterminal{
		Name: rule.Name, Rule: read.RuleText(i), Sort: read.SortText(i), Order: read.RuleOrder(i),
		Line: int(read.Pos(i).Line), Origin: origins[rule.Origin], Reachable: rule.Reachable,
	}, nil
}

// Typing says that a nonterminal has a type, and produces some letters itself.
// Its parts are written as in the relation typed.
type Typing struct {
	Nonterminal string
	Letters     string // "pr" or "np"; under Options.Each a set, such as "{read, write}"
	Type        string // such as "(pr, r) -> r"
}

// Typings is a copy of the typings of one version, which later checks leave as it is.
type Typings struct{ copied *query.Typings }

// Typings copies the typings derived so far. It writes none of them out, so it is
// far quicker than a query.
func (s *Session) Typings(ctx context.Context) (*Typings, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Typings, error) {
		if s.last.facts == nil {
			return nil, ErrNoScheme
		}
		copied, err := s.last.facts.Typings(ctx)
		return &Typings{copied}, err
	})
}

// Without returns the typings that other lacks, sorted.
func (t *Typings) Without(other *Typings) []Typing {
	var only []Typing
	for _, row := range t.copied.Without(other.copied) {
		only = append(only, Typing{row[0], row[1], row[2]})
	}
	return only
}
