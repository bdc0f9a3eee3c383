package closure

import (
	"context"
	"math/big"
	"slices"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/words/automaton"
)

// isLong reports whether an atom is a run of several letters. Its length is checked
// against the exact maximum, as otherwise each letter would cost a state and a round of the search.
func (a Atom) isLong() bool { return a.Repeat > 1 }

func (ideal Ideal) hasLongRun() bool { return slices.ContainsFunc(ideal, Atom.isLong) }

// findCover keeps what relax makes of an ideal, or returns the word of an outcome that no
// ideal so far includes. It first tries without others, the automaton that leaves out
// the words of the other ideals, since its states slow the check.
func (s *search) findCover(ctx context.Context, ideal Ideal, others *automaton.Automaton) (Ideal, error) {
	for _, among := range []*automaton.Automaton{nil, others} {
		relaxed, longer, err := s.relax(ctx, ideal, among)
		if err != nil || longer != nil && !s.inside.includes(longer) {
			return longer, err
		}
		if s.covers[ideal.key()] = relaxed; !relaxed.hasLongRun() {
			break
		}
	}
	return nil, nil
}

// relax tries to replace the long runs of an ideal by stars. It may if no outcome that
// others accepts needs more of such a star than the run has. Otherwise it returns the
// ideal as it is, and the word of an outcome with a longer run if there is a longest.
func (s *search) relax(ctx context.Context, ideal Ideal, others *automaton.Automaton) (relaxed, longer Ideal, err error) {
	relaxed = slices.Clone(ideal)
	var long []int
	for i, atom := range ideal {
		if atom.isLong() {
			relaxed[i].Repeat, long = 0, append(long, i)
		}
	}
	groups := slices.Collect(slices.Chunk(long, 1))
	if len(long) > 1 {
		groups = slices.Insert(groups, 0, long) // one outcome may lengthen them all
	}
	for _, stars := range groups {
		var length int64
		for _, i := range stars {
			length += ideal[i].Repeat
		}
		run, err := s.measure(ctx, relaxed, stars, others)
		if err != nil {
			return nil, nil, err
		}
		switch outcome := run.Outcome(); {
		case !outcome.Unbounded && outcome.AtLeast.Cmp(big.NewInt(length)) > 0:
			longer, err = s.heaviestOutcome(ctx, run)
			return ideal, longer, err
		case outcome.Max == nil && !outcome.Unbounded && length > automaton.MaxStates:
			return ideal, nil, witness.ErrStepLimit // the maximum is too large to find, and the run too long for an automaton
		case outcome.Max == nil:
			return ideal, nil, nil
		}
	}
	return relaxed, nil, nil
}

// measure counts the letters that some stars take, in the words of an ideal that others accepts.
func (s *search) measure(ctx context.Context, ideal Ideal, stars []int, others *automaton.Automaton) (*analysis.Analysis, error) {
	a, err := ideal.inside(s.Letters, stars)
	if err == nil {
		a, err = automaton.Intersect(others, a)
	}
	if err != nil {
		return nil, err
	}
	return s.ask(ctx, a, 1, 0, analysis.Goal{Max: true})
}

// addLongestRuns adds, for each letter, the ideal of as many as an outcome has. It needs
// no outcome to be written out, so it serves where they are all too long for that.
func (s *search) addLongestRuns(ctx context.Context) error {
	for letter := range s.Letters {
		run, err := s.ask(ctx, counting(s.Letters, letter), 1, 0, analysis.Goal{Max: true})
		if err != nil {
			return err
		}
		switch outcome := run.Outcome(); {
		case outcome.Unbounded:
			s.inside = s.inside.with(Ideal{{Letters: 1 << letter}})
		case outcome.AtLeast.Cmp(big.NewInt(maxRepeat)) > 0:
			s.inside = s.inside.with(Ideal{{1 << letter, maxRepeat}})
			return witness.ErrStepLimit
		case outcome.AtLeast.Sign() > 0:
			s.inside = s.inside.with(Ideal{{1 << letter, outcome.AtLeast.Int64()}})
		}
	}
	return nil
}

// maxRepeat is the largest whole number that every reader of JSON keeps exactly.
const maxRepeat = 1<<53 - 1
