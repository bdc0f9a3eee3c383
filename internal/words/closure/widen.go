package closure

import (
	"context"
	"slices"
)

// widen adds the largest ideal that it can make of one inside the closure. From left to
// right, it replaces the longest window of atoms that it may by the star of their letters.
func (s *search) widen(ctx context.Context, ideal Ideal) error {
	s.inside = s.inside.with(ideal)
	for start := 0; start < len(ideal); start++ {
		windows, err := s.windows(ctx, ideal, start)
		if err != nil {
			return err
		}
		// A longer window gives a larger ideal, so this is a binary search. It begins with
		// the longest, which often holds and has the smallest automaton.
		from, before := start, ideal
		for try := len(windows) - 1; len(windows) > 0; try = len(windows) / 2 {
			left := product(before[:from], Ideal{{Letters: windows[try].letters}})
			wider := product(left, before[windows[try].end:])
			switch inside, err := s.isInside(ctx, wider); {
			case err != nil:
				return err
			case inside:
				ideal, start, windows = wider, len(left)-1, windows[try+1:]
			default:
				windows = windows[:try]
			}
		}
	}
	return nil
}

// window is some atoms in a row, from a start up to end.
type window struct {
	end     int
	letters Set
}

// windows returns those whose star by itself is inside the closure, from the shortest
// to the longest. Each has all the atoms that it can without another letter.
func (s *search) windows(ctx context.Context, ideal Ideal, start int) ([]window, error) {
	var windows []window
	for w := (window{end: start}); w.end < len(ideal); windows = append(windows, w) {
		w.letters |= ideal[w.end].Letters
		if inside, err := s.isInside(ctx, Ideal{{Letters: w.letters}}); err != nil || !inside {
			return windows, err
		}
		for w.end < len(ideal) && w.letters.includes(ideal[w.end].Letters) {
			w.end++
		}
	}
	return windows, nil
}

// isInside reports whether an ideal with stars is shown to be inside the closure, and adds
// it if so. Its stars are tried first without its runs, as that costs less and may serve again.
func (s *search) isInside(ctx context.Context, ideal Ideal) (bool, error) {
	if inside := s.inside.includes(ideal); inside || ctx.Err() != nil || slices.ContainsFunc(s.refused, ideal.includes) {
		return inside, ctx.Err()
	}
	for _, part := range []Ideal{product(ideal.stars()), ideal} {
		switch {
		case s.inside.includes(part):
			continue
		case len(part.stars()) > maxStars:
			s.tooManyStars = true
			return false, nil
		}
		if grows, err := s.grows(ctx, part); err != nil {
			return false, err
		} else if !grows {
			s.refused = append(s.refused, part)
			return false, nil
		}
		s.inside = s.inside.with(part)
	}
	return true, nil
}
