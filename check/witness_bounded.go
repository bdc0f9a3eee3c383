package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/scheme"
)

// boundedOutcome finds an outcome of a scheme that has no productive cycle for all its letters.
func (s *Session) boundedOutcome(ctx context.Context, options WitnessOptions, further bool) (*witness.Outcome, error) {
	known, count := s.last.outcome, options.AtLeast
	atMost := cmp.Or(known.Max, known.AtMost)
	// Each letter takes a step, so a larger count need not be told from this one.
	tooMany := min(options.MaxSteps, math.MaxInt64-1) + 1
	if options.Max {
		if count = tooMany; atMost != nil && atMost.IsInt64() {
			count = min(count, atMost.Int64())
		}
	}
	switch {
	case known.NoOutcome:
		return nil, s.noOutcome()
	case atMost != nil && atMost.Cmp(big.NewInt(options.AtLeast)) < 0:
		return nil, s.noWitness(fmt.Sprintf("is bounded, and no outcome has more than %s", atMost))
	case options.AtLeast >= tooMany, count == tooMany && known.AtLeast != nil && known.AtLeast.Cmp(big.NewInt(count)) >= 0:
		return nil, ErrStepLimit
	}
	for stage, err := range s.analysis.Stages(ctx, count, further) {
		if err != nil {
			return nil, err
		}
		derivation, err := s.derivationIn(ctx, stage, count, options)
		switch {
		case errors.Is(err, evidence.ErrTooManyDerivations):
			return nil, s.gaveUp(count)
		case errors.Is(err, errOnlyEmpty) && options.AtLeast == 0:
			return witness.Empty(stage.Growth.Graph.Scheme), nil
		case errors.Is(err, errOnlyEmpty):
			return nil, s.noWitness("is bounded, and no outcome has more than 0")
		case err != nil:
			return nil, err
		case derivation == nil:
			continue
		}
		outcome, err := witness.Reduce(ctx, stage.Growth.Graph.Scheme, derivation, options.MaxSteps)
		if err == nil && slices.Min(outcome.Counts) < options.AtLeast {
			return nil, errors.New("internal error: an outcome has fewer letters than its derivation")
		}
		return outcome, err
	}
	return nil, s.gaveUp(count)
}

func (s *Session) gaveUp(count int64) error {
	return s.noWitness(fmt.Sprintf("may have an outcome with %d of each letter, but the search for one gave up", count))
}

// errOnlyEmpty says that the only outcome is the empty prefix, which has no derivation.
var errOnlyEmpty = errors.New("no outcome has a terminal")

func (s *Session) noOutcome() error {
	if selection := s.options.selection(); selection.HasPattern() {
		return s.noWitness("has no outcome under " + source.Escape(selection.String()))
	}
	return s.noWitness("has no finite outcome")
}

// derivationIn returns a derivation with count of each letter. If the stage has none, it
// returns nil, or what follows if the stage is exact: the largest, or ErrNoWitness.
func (s *Session) derivationIn(ctx context.Context, stage analysis.Stage, count int64, options WitnessOptions) (*certificate.Certificate, error) {
	const everyLetter = ^scheme.Letters(0)
	growth := stage.Growth
	smallest := func(letters scheme.Letters) (*certificate.Certificate, error) {
		return evidence.Smallest(ctx, growth.Graph, stage.Roots, letters, count)
	}
	switch {
	case stage.Roots == 0 && stage.Exact && growth.Graph.Types.Mode().HasEmpty():
		return nil, errOnlyEmpty
	case stage.Roots == 0 && stage.Exact:
		return nil, s.noOutcome()
	case stage.Roots == 0:
		return nil, nil
	case len(growth.Graph.Scheme.Letters) > 1 || growth.Of(0).Together[0] != 0:
		if options.Max {
			return nil, s.noWitness("is unbounded, so no outcome is the largest")
		}
		if stage.Counted != 0 {
			// The letters whose values are their counts may rule it out by themselves.
			switch derivation, err := smallest(stage.Counted); {
			case derivation == nil && err == nil:
				return nil, s.noWitness(fmt.Sprintf("is bounded, and no outcome has %d of each letter", count))
			case err != nil || stage.Exact:
				return derivation, err
			}
		}
		return smallest(everyLetter)
	}
	weights := evidence.Weigh(growth)
	switch heaviest := weights.Of(0); {
	case heaviest < count && !stage.Exact:
		return nil, nil
	case heaviest < options.AtLeast:
		return nil, s.noWitness(fmt.Sprintf("is bounded, and no outcome has more than %d", heaviest))
	case min(heaviest, count) > options.MaxSteps:
		return nil, ErrStepLimit
	case heaviest > count:
		// A lighter derivation may be far smaller.
		if derivation, err := smallest(everyLetter); !errors.Is(err, evidence.ErrTooManyDerivations) {
			return derivation, err
		}
	}
	return weights.Heaviest(ctx)
}
