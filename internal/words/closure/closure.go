// Package closure computes the downward closure of a scheme's words: the set of all
// their subwords. It is a finite union of ideals (Zetzsche, ICALP 2015).
//
// The search finds an outcome that no ideal so far includes, and widens its word to an
// ideal, until there is no such outcome. Each step is a check of the scheme under an
// automaton. Only an outcome or a productive cycle puts an ideal in, and only a proof
// that no outcome is left ends the search, so safety plays no part in the result.
package closure

import (
	"context"
	"errors"
	"slices"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// maxStars bounds the stars in one ideal, as each takes a letter of the type system.
const maxStars = scheme.MaxLetters

// roundsPastMaxStars is how many rounds may meet maxStars before the search gives up. An
// ideal that cannot be tried may lie outside the closure, and then the search still ends.
const roundsPastMaxStars = 16

// ErrTooManyStars says that the closure seems to need an ideal with more than maxStars.
var ErrTooManyStars = errors.New("an ideal needs too many stars")

// Options say which closure is wanted.
type Options struct {
	// Letters are the terminals that the words keep, sorted. There are 1 to MaxLetters.
	Letters []string
	// Config chooses the outcomes and the type system. It must not be Editable.
	Config analysis.Config
	// Progress, if set, is called every few milliseconds.
	Progress func(Result)
}

// Result is a closure, or a part of it.
type Result struct {
	// Ideals are inside the closure, and none includes another.
	Ideals []Ideal
	Checks int
}

// Of returns the closure of a scheme that counts nothing and has no * terminals. The
// scheme is the search's own until then. With an error, it returns the ideals shown so far.
// Its own limits are ErrTooManyStars, automaton.ErrTooLarge and witness.ErrStepLimit.
func Of(ctx context.Context, s *scheme.Scheme, options Options) (Result, error) {
	search := &search{Options: options, scheme: s, covers: map[string]Ideal{}}
	err := search.run(ctx)
	return search.soFar(), err
}

// search is one call of Of.
type search struct {
	Options
	scheme *scheme.Scheme
	checks int

	inside  union   // of the closure
	refused []Ideal // not shown to be inside, so no larger ideal is tried
	// covers holds what relax has made of each ideal with a long run: the same ideal with stars
	// for those runs where that takes in no new outcome, since its automaton is far smaller.
	covers       map[string]Ideal
	tooManyStars bool // in this round
}

func (s *search) soFar() Result { return Result{s.inside, s.checks} }

func (s *search) report() error {
	if s.Progress != nil {
		s.Progress(s.soFar())
	}
	return nil
}

func (s *search) run(ctx context.Context) error {
	if s.Config.Outcomes.HasEmpty() {
		s.inside = union{nil}
	}
	measured := false
	for pastMaxStars := 0; pastMaxStars < roundsPastMaxStars; {
		word, found, err := s.nextWord(ctx)
		if errors.Is(err, witness.ErrStepLimit) && !measured {
			measured, err = true, s.addLongestRuns(ctx)
		} else if err == nil && found {
			word = s.shortened(word)
			s.tooManyStars = false
			if err = s.widen(ctx, word); s.tooManyStars {
				pastMaxStars++
			}
		} else {
			return err
		}
		if err != nil {
			return err
		}
	}
	return ErrTooManyStars
}

// nextWord returns the word of an outcome that no ideal so far includes, if there is one.
func (s *search) nextWord(ctx context.Context) (word Ideal, found bool, err error) {
	// Without an automaton, a scheme with no recursion would be taken to have an outcome.
	left := &automaton.Automaton{Accepting: []bool{true}}
	for _, long := range []bool{false, true} {
		others := left
		for _, ideal := range s.inside {
			if ideal.hasLongRun() != long {
				continue
			}
			if long && s.covers[ideal.key()] == nil {
				if word, err = s.findCover(ctx, ideal, others); err != nil || word != nil {
					return word, true, err
				}
			}
			if left, err = s.without(left, ideal); err != nil {
				return nil, false, err
			}
		}
	}
	return s.findOutcome(ctx, left)
}

// without takes the words of an ideal, or of its cover, from those of a deterministic automaton.
func (s *search) without(a *automaton.Automaton, ideal Ideal) (*automaton.Automaton, error) {
	if cover := s.covers[ideal.key()]; cover != nil {
		ideal = cover
	}
	outside, err := ideal.outside(s.Letters)
	if err == nil {
		outside, err = automaton.Intersect(a, outside)
	}
	if err != nil {
		return nil, err
	}
	return outside.Minimal(), nil
}

// shortened returns a beginning of a long word that no ideal so far includes. It costs less
// to widen, and often gives the same ideal.
func (s *search) shortened(word Ideal) Ideal {
	for n := 512; n < len(word); n *= 2 {
		if !s.inside.includes(word[:n]) {
			return slices.Clone(word[:n])
		}
	}
	return word
}
