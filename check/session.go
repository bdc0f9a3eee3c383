package check

import (
	"context"
	"errors"
	"time"

	"infsat-dl/internal/analysis"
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
	analysis *analysis.Analysis
	storage  storage
	last     checked
	// resultOnly says that nothing will be asked about the facts, so a stored result will do.
	resultOnly bool
	badPattern error // in the options, so every check fails
}

// NewSession returns a session, to be closed after use.
func NewSession(options Options) *Session {
	// Facts that are neither edited nor stored need no counts, and are quicker.
	config := analysis.Config{Editable: !options.Once || options.Store != "", Sets: len(options.Each) > 0}
	if options.Exact {
		config.Without = analysis.Pruning
	}
	var badPattern error
	config.Outcomes, badPattern = options.selection().Compile()
	a := analysis.New(config)
	return &Session{options: options, analysis: a, badPattern: badPattern, storage: storage{options: options, analysis: a}}
}

// Check checks a version of the scheme, starting from the facts of the last
// one, or from the store. After bad input the session is as it was before, and
// after Unknown for a limit, checking the same text again goes on.
func (s *Session) Check(ctx context.Context, name string, text []byte) (*Result, error) {
	started := time.Now()
	limited, stop := s.options.limit(ctx)
	defer stop()
	result, err := s.check(limited, name, text, started)
	if s.storage.mend(limited, err) {
		result, err = s.check(limited, name, text, started)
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

func (s *Session) check(ctx context.Context, name string, text []byte, started time.Time) (*Result, error) {
	o := s.options
	if o.AtMost != nil && (len(o.Each) > 1 || o.AtMost.Sign() < 0) {
		return nil, errors.New("--at-most needs one letter, and a number that is not negative")
	}
	if s.badPattern != nil {
		return nil, Errors{{File: name, Message: s.badPattern.Error()}}
	}
	version := s.storage.versionOf(name, text)
	if s.resultOnly && !o.Certificate {
		if result, err := s.storage.recall(ctx, version); result != nil || err != nil {
			return result, err
		}
	}
	read, err := scheme.Read(ctx, name, text, o.reading())
	if err != nil {
		return nil, err
	}
	s.analysis.Set(read)
	s.last = checked{}
	result := describe(read, o)
	s.storage.begin(version, result)
	if err := s.decide(ctx, result, started); endedBy(ctx, err) {
		// The store or the certificate took too long. What was read still holds.
		result = describe(read, o)
		result.Verdict, result.Reason, result.Stats = Unknown, reasonOf(ctx), s.stats(started)
	} else if err != nil {
		return nil, err
	}
	result.Warnings = warningsOf(read, result, o)
	s.storage.end(result)
	s.last = checked{name: name, text: text, result: *result, outcome: s.analysis.Outcome(), facts: query.NewFacts(s.analysis)}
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
