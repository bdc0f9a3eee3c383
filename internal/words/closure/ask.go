package closure

import (
	"context"
	"errors"
	"slices"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/words/automaton"
)

// ask checks the outcomes that an automaton accepts, for the letters that it counts.
func (s *search) ask(ctx context.Context, a *automaton.Automaton, letters int, without analysis.Steps, goal analysis.Goal) (*analysis.Analysis, error) {
	config := s.Config
	config.Without |= without
	var err error
	if config.Outcomes.Automaton, err = automaton.Intersect(s.Config.Outcomes.Automaton, a); err != nil {
		return nil, err
	}
	s.scheme.Letters = make([]string, letters)
	s.checks++
	goal.Pause = s.report
	run := analysis.New(config)
	run.Set(s.scheme)
	if _, err = run.Decide(ctx, goal); err == nil {
		err = errors.Join(ctx.Err(), s.report())
	}
	return run, err
}

// findOutcome returns the letters of a short outcome that an automaton accepts, and
// whether there is one. The answer no rests on a fixpoint with no typing of the start.
func (s *search) findOutcome(ctx context.Context, a *automaton.Automaton) (word Ideal, found bool, err error) {
	run, err := s.ask(ctx, a, 0, analysis.Copies, analysis.Goal{AnyOutcome: true})
	if err != nil || run.Outcome().NoOutcome {
		return nil, false, err
	}
	word, err = s.reduce(ctx, run, func(stage analysis.Stage) (*certificate.Certificate, error) {
		return evidence.Smallest(ctx, stage.Growth.Graph, stage.Roots, 0, 0)
	})
	return word, true, err
}

// heaviestOutcome returns the letters of an outcome with the largest count that a run has shown.
func (s *search) heaviestOutcome(ctx context.Context, run *analysis.Analysis) (Ideal, error) {
	return s.reduce(ctx, run, func(stage analysis.Stage) (*certificate.Certificate, error) {
		return evidence.Weigh(stage.Growth).Heaviest(ctx)
	})
}

// reduce returns the letters of the outcome that one derivation of the start stands for.
func (s *search) reduce(ctx context.Context, run *analysis.Analysis, choose func(analysis.Stage) (*certificate.Certificate, error)) (Ideal, error) {
	var derivation *certificate.Certificate
	for stage, err := range run.Stages(ctx, 0, false) {
		if err == nil {
			derivation, err = choose(stage)
		}
		if err != nil {
			return nil, err
		}
	}
	if derivation == nil {
		return nil, errors.New("internal error: an outcome has no derivation")
	}
	outcome, err := witness.Reduce(ctx, s.scheme, derivation, witness.DefaultMaxSteps)
	if err != nil {
		return nil, err
	}
	var word Ideal
	for terminal := range outcome.Terminals() {
		if letter, named := slices.BinarySearch(s.Letters, terminal.Name); named {
			word = word.then(Atom{1 << letter, 1})
		}
	}
	return word, nil
}

// grows reports whether an ideal that has stars is shown to be inside the closure.
func (s *search) grows(ctx context.Context, ideal Ideal) (bool, error) {
	a, err := ideal.above(s.Letters)
	if err != nil {
		return false, err
	}
	run, err := s.ask(ctx, a, len(ideal.stars()), analysis.Copies, analysis.Goal{})
	return err == nil && run.Outcome().Unbounded, err
}
