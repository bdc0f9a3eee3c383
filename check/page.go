package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dustin/go-humanize"

	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/explore/page"
)

// pageSteps keeps a page's witness to a size that someone might read.
const pageSteps = 200_000

// WriteHTML writes one page about the version last checked, which needs no server and
// loads nothing. It has the verdict, the source with the path, the cycle and the growing
// term marked, a derivation that unfolds, a witness, and a search for a nonterminal's
// typings and edges. Of a large scheme it has what is nearest the verdict, and it stays under 5 MB.
func (s *Session) WriteHTML(ctx context.Context, w io.Writer) error {
	_, err := inspect(ctx, s, func(ctx context.Context) (struct{}, error) {
		if err := s.needFacts(ctx); err != nil {
			return struct{}{}, err
		}
		result := &s.last.result
		p := page.Check{
			File: s.last.name, Verdict: string(result.Verdict), Summary: result.Summary(), Text: s.Text(), Analysis: s.analysis,
			Figures: fmt.Sprintf("Rules: %s. Order: %d.", humanize.Comma(int64(result.Rules)), result.Order),
		}
		for _, warning := range result.Warnings {
			p.Warnings = append(p.Warnings, page.Warning{Message: warning.Message, Line: warning.Line})
		}
		var err error
		switch p.Witness, err = s.shortOutcome(ctx); {
		case errors.Is(err, ErrStepLimit):
			p.NoWitness = "An outcome takes too many steps to show here. The command witness can go further."
		case errors.Is(err, ErrNoWitness):
			p.NoWitness = "This verdict comes with no witness."
		case err != nil:
			return struct{}{}, err
		}
		return struct{}{}, p.Write(ctx, w)
	})
	return err
}

// shortOutcome returns the most telling outcome that the present facts give in a few
// steps: one that has gone round the cycle, or has the largest count, or else any.
func (s *Session) shortOutcome(ctx context.Context) (*witness.Outcome, error) {
	find := func(options WitnessOptions) (*witness.Outcome, error) {
		options.MaxSteps = pageSteps
		return s.findOutcome(ctx, options, false)
	}
	isMissing := func(err error) bool { return errors.Is(err, ErrStepLimit) || errors.Is(err, ErrNoWitness) }
	first, err := find(WitnessOptions{AtLeast: 1})
	if isMissing(err) && s.last.result.Verdict != Unbounded {
		return find(WitnessOptions{})
	} else if err != nil {
		return nil, err
	}
	better := WitnessOptions{AtLeast: max(slices.Max(first.Counts)+1, 3)}
	if s.last.result.Max != "" {
		better = WitnessOptions{Max: true}
	}
	longer, err := find(better)
	if isMissing(err) {
		return first, nil
	}
	return longer, err
}
