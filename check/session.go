package check

import (
	"context"
	"errors"
	"time"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/scheme"
)

// Session checks successive versions of a scheme. Its other methods tell about the
// version last checked: its facts, its derivations and its outcomes. A text with a
// mistake does not count as one, nor does a text that a limit kept from being read,
// whose Result.Rules is 0. The limits of time and memory hold for each call.
//
// A session is not safe for concurrent use.
type Session struct {
	options  Options
	document *scheme.Document
	analysis *analysis.Analysis
	storage  storage
	last     checked
	// resultOnly says that nothing will be asked about the facts, so a stored result will do.
	resultOnly bool
	badPattern error // in the options, so every check fails
}

// NewSession returns a session, to be closed after use.
func NewSession(options Options) *Session {
	config, badPattern := options.config()
	config.Editable, config.Swap = options.editable(), options.swap
	a := analysis.New(config)
	s := &Session{options: options, analysis: a, badPattern: badPattern, storage: storage{options: options, analysis: a}}
	s.useDocument(0)
	return s
}

func (s *Session) useDocument(pieceBytes int) {
	o := s.options
	s.document = scheme.NewDocument(o.reading(), scheme.Editing{InPlace: o.editable(), KeepsText: o.Once, PieceBytes: pieceBytes})
	s.storage.document = s.document
}

// editable is false for a scheme that is neither edited nor stored, which is quicker to check.
func (o Options) editable() bool { return !o.Once || o.Store != "" }

// Check checks a version of the scheme, starting from the facts of the last
// one, or from the store. After bad input the session is as it was before, and
// after Unknown for a limit, checking the same text again goes on.
//
// The session keeps a copy of text. Under Options.Once it keeps text itself, which
// must then stay as it is until Close.
func (s *Session) Check(ctx context.Context, name string, text []byte) (*Result, error) {
	return s.answer(ctx, name, func(ctx context.Context) (*Result, error) {
		if s.badPattern != nil {
			return nil, Errors{{File: name, Message: s.badPattern.Error()}}
		}
		if result, err := s.storage.prepare(ctx, name, text, s.resultOnly && !s.options.Certificate); result != nil || err != nil {
			return result, err
		}
		return nil, s.document.Update(ctx, name, text)
	})
}

// SetRule checks the version last checked with one nonterminal's rules replaced by
// rule, such as "Retry k -> b k (send (Retry k)).", or with rule added at the end
// if the nonterminal is new. The final period may be left out. The rest of the text
// stays as it is. On a large scheme this is much quicker than a Check of the
// whole text, and in all else it is the same.
func (s *Session) SetRule(ctx context.Context, rule string) (*Result, error) {
	return s.edit(ctx, func(ctx context.Context) error { return s.document.SetRule(ctx, rule) })
}

// DropRule is like SetRule, but removes the rules of a nonterminal, which no other rule may name.
func (s *Session) DropRule(ctx context.Context, nonterminal string) (*Result, error) {
	return s.edit(ctx, func(ctx context.Context) error { return s.document.DropRule(ctx, nonterminal) })
}

// Text returns a copy of the text last checked, with the edits of SetRule and
// DropRule. It is nil before the first.
func (s *Session) Text() []byte {
	if s.document.Scheme() == nil {
		return nil
	}
	return s.document.Text()
}

func (s *Session) edit(ctx context.Context, change func(context.Context) error) (*Result, error) {
	if s.document.Scheme() == nil {
		return nil, ErrNoScheme
	}
	changed := false
	return s.answer(ctx, s.document.Scheme().File, func(ctx context.Context) (*Result, error) {
		if changed {
			return nil, s.reread(ctx) // the store has been mended
		}
		err := change(ctx)
		changed = err == nil
		return nil, err
	})
}

func (s *Session) reread(ctx context.Context) error {
	return s.document.Update(ctx, s.document.Scheme().File, s.document.Text())
}

// reading brings a session's document to the version to be checked. It may
// return that version's stored result instead.
type reading func(context.Context) (stored *Result, err error)

func (s *Session) answer(ctx context.Context, name string, read reading) (*Result, error) {
	started := time.Now()
	limited, stop := s.options.limit(ctx)
	defer stop()
	result, err := s.check(limited, read, started)
	if s.storage.mend(limited, err) {
		result, err = s.check(limited, read, started)
	}
	if endedBy(limited, err) {
		result, err = &Result{Verdict: Unknown, Reason: reasonOf(limited)}, nil
	}
	if err != nil {
		return nil, located(s.storage.explain(err))
	}
	result.File = name
	if s.options.Strict && len(result.Warnings) > 0 {
		return nil, warningsAsErrors(result)
	}
	result.Stats.Seconds = time.Since(started).Seconds()
	return result, nil
}

func (s *Session) check(ctx context.Context, readNext reading, started time.Time) (_ *Result, err error) {
	defer paged.Catch(&err)
	o := s.options
	if o.AtMost != nil && (len(o.Each) > 1 || o.AtMost.Sign() < 0) {
		return nil, errors.New("--at-most needs one letter, and a number that is not negative")
	}
	if stored, err := readNext(ctx); stored != nil || err != nil {
		return stored, err
	}
	read := s.document.Scheme()
	s.analysis.Set(read)
	s.last = checked{}
	result := describe(read, o)
	s.storage.begin(result)
	if err := s.decide(ctx, result, started); endedBy(ctx, err) {
		// The store or the certificate took too long. What was read still holds.
		result = describe(read, o)
		result.Verdict, result.Reason, result.Stats = Unknown, reasonOf(ctx), s.stats(started)
	} else if err != nil {
		return nil, err
	}
	result.Warnings = warningsOf(read, result, o)
	s.storage.end(result)
	s.last = checked{name: read.File, result: *result, outcome: s.analysis.Outcome(), facts: query.NewFacts(s.analysis)}
	return result, nil
}

// progressEvery is how often Options.Progress is called, at most.
const progressEvery = 50 * time.Millisecond

func (s *Session) decide(ctx context.Context, result *Result, started time.Time) error {
	o, reported := s.options, time.Now()
	goal := analysis.Goal{Full: o.Full, Max: o.Max, AtMost: o.AtMost, AssumeSafe: o.AssumeSafe, MaxRounds: int64(o.MaxRounds)}
	goal.Prepare = func() error { return s.storage.resume(ctx) }
	goal.Pause = func() error {
		if s.options.Progress != nil && time.Since(reported) >= progressEvery {
			reported = time.Now()
			s.options.Progress(s.stats(started))
		}
		return s.storage.checkpoint(ctx)
	}
	outcome, err := s.analysis.Decide(ctx, goal)
	if err != nil {
		return err
	}
	result.Stats = s.stats(started)
	conclude(ctx, result, s.analysis.Scheme(), outcome, s.options)
	if o.Certificate && outcome.Unbounded {
		s.analysis.Scheme().Load()
	}
	return addEvidence(ctx, result, outcome, s.options)
}

func (s *Session) stats(started time.Time) Stats {
	counts := s.analysis.Stats()
	return Stats{
		Facts: counts.Facts, Derived: counts.Derived, Reused: counts.Reused, Rounds: counts.Rounds,
		Seconds: time.Since(started).Seconds(),
	}
}

// Save writes the facts and the last result to Options.Store, if there is one.
// It works after the context has ended too, so that an interrupted check is
// not lost; the context only bounds the wait for a shared store.
func (s *Session) Save(ctx context.Context) error { return s.storage.explain(s.storage.save(ctx)) }

// Close releases the store, without saving. The session cannot be used afterwards.
func (s *Session) Close() error { return s.storage.close() }
