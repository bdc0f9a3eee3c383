package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/witness"
)

// ErrNoWitness is wrapped by the error of Session.Witness when there is no such
// outcome, or none could be found. The error's text says which.
var ErrNoWitness = errors.New("no witness")

// ErrStepLimit is wrapped by the error of Session.Witness when the outcome takes
// more than WitnessOptions.MaxSteps to reach.
var ErrStepLimit = witness.ErrStepLimit

// WitnessOptions say which outcome is wanted.
type WitnessOptions struct {
	// AtLeast is how many of each letter the outcome has, or more.
	AtLeast int64
	// Max asks for an outcome with the largest count, of a bounded scheme with one letter.
	Max bool
	// MaxSteps bounds the steps of reduction. Zero stands for ten million, which
	// take about a second.
	MaxSteps int64
}

// Witness is a real outcome of a scheme: a finite part of its tree, with one
// child of each choice and all the children of every other terminal.
type Witness struct {
	// Counts says how many of each letter the outcome has.
	Counts map[string]int64

	outcome *witness.Outcome
}

// Terminal is a node of an outcome.
type Terminal struct {
	Name string
	// Child is the child that is taken, from 1, where there is a choice. Elsewhere it is 0.
	Child int
	// Children is how many children the outcome has here: 0 at a leaf, and more
	// than 1 only for a terminal that needs them all.
	Children int
	// Cut says that the outcome is a prefix, which leaves out all that the tree has below
	// here. With no Name, it stands for a whole child that is left out, or the whole tree.
	Cut bool
}

// Witness returns an outcome of the version last checked. That of an unbounded scheme
// goes round each cycle as few times as it takes. For a bounded one, Witness may have
// to derive facts that the verdict did not need.
func (s *Session) Witness(ctx context.Context, options WitnessOptions) (*Witness, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Witness, error) {
		outcome, err := s.findOutcome(ctx, options, true)
		if err != nil {
			return nil, err
		}
		return &Witness{Counts: outcome.CountsByName(), outcome: outcome}, nil
	})
}

// findOutcome derives further facts only if it may.
func (s *Session) findOutcome(ctx context.Context, options WitnessOptions, further bool) (*witness.Outcome, error) {
	options.MaxSteps = cmp.Or(options.MaxSteps, witness.DefaultMaxSteps)
	switch result := &s.last.result; {
	case s.last.facts == nil:
		return nil, ErrNoScheme
	case options.AtLeast < 0 || options.MaxSteps < 0:
		return nil, errors.New("AtLeast and MaxSteps must not be negative")
	case options.Max && len(result.Letters) > 1:
		return nil, errors.New("with several letters no outcome is the largest; ask for a number of each")
	case result.Verdict == Unknown && result.Reason != Unsafe:
		return nil, fmt.Errorf("%w: the verdict on %s is %s (%s)", ErrNoWitness, source.Escape(s.last.name), result.Verdict, result.Reason)
	case result.Verdict != Unbounded:
		return s.boundedOutcome(ctx, options, further)
	case options.Max:
		return nil, s.noWitness("is unbounded, so no outcome is the largest")
	case options.AtLeast == 0:
		return s.smallOutcome(ctx, options.MaxSteps)
	}
	found := s.last.outcome
	proof, err := evidence.Find(found.Growth, found.Root)
	if err != nil {
		return nil, err
	}
	c, err := proof.Certificate(ctx, s.options.reading())
	if err != nil {
		return nil, err
	}
	return witness.Find(ctx, found.Growth.Graph.Scheme, c, options.AtLeast, options.MaxSteps)
}

// noWitness says of the scheme why it has no witness.
func (s *Session) noWitness(why string) error {
	return fmt.Errorf("%w: %s %s", ErrNoWitness, source.Escape(s.last.name), why)
}

// Terminals yields the outcome from the root down, each terminal before its children.
func (w *Witness) Terminals() iter.Seq[Terminal] {
	return func(yield func(Terminal) bool) {
		for t := range w.outcome.Terminals() {
			if !yield(Terminal(t)) {
				return
			}
		}
	}
}

// WriteText writes the counts, and then the outcome as a term: "b/2" takes the
// second child of b, and the children of a terminal that needs several are in parentheses.
func (w *Witness) WriteText(out io.Writer) error { return w.outcome.WriteText(out) }

// WriteJSON writes the object that "infsat-dl witness --json" prints.
func (w *Witness) WriteJSON(out io.Writer) error { return w.outcome.WriteJSON(out) }

// smallOutcome returns the outcome of the smallest productive derivation that the check
// of an unbounded scheme has found. It need not go near a cycle.
func (s *Session) smallOutcome(ctx context.Context, maxSteps int64) (*witness.Outcome, error) {
	growth, err := s.analysis.Growth(ctx)
	if err != nil {
		return nil, err
	}
	derivation, err := evidence.Smallest(ctx, growth.Graph, 1, 0, 0)
	if err != nil {
		return nil, err
	}
	return witness.Reduce(ctx, growth.Graph.Scheme, derivation, maxSteps)
}
