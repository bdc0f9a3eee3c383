package closure

import (
	"context"
	"slices"
)

// widen makes an ideal inside the closure as large as it can. From left to right, it
// replaces the longest window of atoms that it may by the star of their letters. After
// an error, it returns the largest ideal shown so far.
func (s *search) widen(ctx context.Context, ideal Ideal) (Ideal, error) {
	for start := 0; start < len(ideal); start++ {
		// A longer window gives a larger ideal, so the first that fails is the last to try.
		for star := (Atom{Letters: ideal[start].Letters}); ; star.Letters |= ideal[start+1].Letters {
			left := product(ideal[:start], Ideal{star})
			wider := product(left, ideal[start+1:])
			if inside, err := s.isInside(ctx, wider); err != nil {
				return ideal, err
			} else if !inside {
				break
			}
			if ideal, start = wider, len(left)-1; start == len(ideal)-1 {
				break
			}
		}
	}
	return ideal, nil
}

// isInside reports whether an ideal with stars is shown to be inside the closure. Its stars
// are tried alone first, since those checks are cheaper and their answers serve again.
func (s *search) isInside(ctx context.Context, ideal Ideal) (bool, error) {
	if inside := s.inside.includes(ideal); inside || ctx.Err() != nil || slices.ContainsFunc(s.refused, ideal.includes) {
		return inside, ctx.Err()
	}
	var parts []Ideal
	for _, star := range ideal.stars() {
		parts = append(parts, Ideal{star})
	}
	for _, part := range append(parts, product(ideal.stars()), ideal) {
		switch {
		case s.inside.includes(part):
			continue
		case len(part.stars()) > MaxStars:
			s.tooManyStars = true
			return false, nil
		}
		s.say("  try", part)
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
