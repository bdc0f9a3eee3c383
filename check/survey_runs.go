package check

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
)

// A group can be far harder than any of its terminals. Its run ends at twice the facts
// of the largest bounded run so far, or else at this many: a tenth of a second's worth,
// and enough for an easy fixpoint.
const (
	groupFacts        = 50_000
	groupFactsPerNode = 12
)

// fewTerminals are checked one by one sooner than in halves.
const fewTerminals = 8

// errGroupTooHard ends the run of a group that has used up its facts.
var errGroupTooHard = errors.New("the group is too hard")

// run settles the terminals. It counts those that are open as one letter. If that is
// bounded, the run shows each one's maximum. If not, it shows some to be unbounded and
// makes others suspects, which are checked alone before the rest are counted again. A
// group that brings no progress is split. docs/verdicts.md says why the answers are right.
func (s *survey) run(ctx context.Context, checkpoint func() error) error {
	for groups := [][]int32{s.terminals}; s.open > 0 && ctx.Err() == nil; {
		var err error
		s.suspects = s.unsettled(s.suspects)
		switch group := s.unsettled(groups[0]); {
		case len(s.suspects) > 0:
			err = s.checkAlone(ctx, s.nextSuspects())
		case len(group) == 0:
			groups = groups[1:]
		case len(group) == 1:
			err = s.checkAlone(ctx, s.nextSingles(groups))
		default:
			before := s.open
			if err = s.checkTogether(ctx, group); s.open == before && len(s.unsettled(s.suspects)) == 0 {
				groups = append(groups[1:], split(group)...)
			}
		}
		if err == nil {
			err = checkpoint()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func split(group []int32) [][]int32 {
	if len(group) <= fewTerminals {
		return slices.Collect(slices.Chunk(group, 1))
	}
	return [][]int32{group[:len(group)/2], group[len(group)/2:]}
}

// nextSuspects returns the first suspect, and for the other jobs the last ones, which
// the first is least likely to settle.
func (s *survey) nextSuspects() []int32 {
	next := []int32{s.suspects[0]}
	for _, terminal := range slices.Backward(s.suspects) {
		if len(next) < s.jobs && !slices.Contains(next, terminal) {
			next = append(next, terminal)
		}
	}
	return next
}

// nextSingles returns, for each job, a terminal that is the last open one of its group.
func (s *survey) nextSingles(groups [][]int32) []int32 {
	var next []int32
	for i := 0; i < len(groups) && len(next) < s.jobs; i++ {
		if group := s.unsettled(groups[i]); len(group) == 1 {
			next = append(next, group[0])
		}
	}
	return next
}

// sessionFor returns a session for one job that counts some terminals. It has no store to close.
func (s *survey) sessionFor(job int, terminals ...int32) *Session {
	o := s.options.Options
	if o.Once, o.Store, o.Progress = true, "", nil; job == 0 {
		o.Progress = func(Stats) { s.report() }
	}
	session := NewSession(o)
	s.schemes[job].Recount(terminals)
	session.analysis.Set(s.schemes[job])
	return session
}

// checkAlone runs each terminal's own check, side by side. The first runs on the
// caller's goroutine, which is the one that reports progress.
func (s *survey) checkAlone(ctx context.Context, terminals []int32) error {
	for len(s.schemes) < len(terminals) {
		again, err := s.readAgain(ctx)
		if err != nil {
			return err
		}
		s.schemes = append(s.schemes, again)
	}
	sessions, results := make([]*Session, len(terminals)), slices.Repeat([]Result{s.blank}, len(terminals))
	run := func(job int) error {
		sessions[job] = s.sessionFor(job, terminals[job])
		return sessions[job].decide(ctx, &results[job], time.Now())
	}
	var others errgroup.Group
	for job := 1; job < len(terminals); job++ {
		others.Go(func() error { return run(job) })
	}
	if err := errors.Join(run(0), others.Wait()); err != nil {
		return err
	}
	for job, terminal := range terminals {
		if err := s.settleAlone(ctx, terminal, sessions[job], results[job]); err != nil {
			return err
		}
	}
	return nil
}

// settleAlone takes in a terminal's own check, unless another has settled it meanwhile.
func (s *survey) settleAlone(ctx context.Context, terminal int32, session *Session, result Result) error {
	if s.settled[terminal] {
		return nil
	}
	outcome := session.analysis.Outcome()
	if outcome.Cancelled && !outcome.Unbounded {
		if result.Verdict == Bounded {
			s.results[terminal] = result
		}
		return nil
	}
	if s.settle(terminal, result); !outcome.Unbounded || s.open == 0 {
		return nil
	}
	uses, err := s.settleRepeated(ctx, outcome, result)
	if err != nil {
		return err
	}
	for _, companion := range s.unsettled(uses.Companions(ctx, terminal)) {
		with := result
		with.Explanation = append(slices.Clip(result.Explanation), uses.ExplainCompanion(terminal, companion))
		s.settle(companion, with)
	}
	return nil
}

// checkTogether settles what one run can of some terminals.
func (s *survey) checkTogether(ctx context.Context, group []int32) error {
	session, started, o := s.sessionFor(0, group...), time.Now(), s.options.Options
	a, budget := session.analysis, max(groupFacts+groupFactsPerNode*int64(s.scheme.Size()), 2*s.boundedFacts)
	pause := func() error {
		if s.report(); a.Stats().Facts > budget {
			return errGroupTooHard
		}
		return nil
	}
	outcome, err := a.Decide(ctx, analysis.Goal{AssumeSafe: o.AssumeSafe, MaxRounds: int64(o.MaxRounds), Pause: pause})
	if err != nil && !errors.Is(err, errGroupTooHard) {
		return err
	}
	together := s.blank
	conclude(ctx, &together, s.scheme, outcome, o)
	together.Stats = session.stats(started)
	switch together.Verdict {
	case Unbounded:
		_, err = s.settleRepeated(ctx, outcome, together)
		return err
	case Bounded:
		return s.settleBounded(ctx, a, group, together)
	}
	return nil
}

// settleRepeated settles the terminals that the cycles of an unbounded run repeat, and
// notes the suspects of its proof.
func (s *survey) settleRepeated(ctx context.Context, outcome analysis.Outcome, result Result) (*evidence.Uses, error) {
	repeated := evidence.FindRepeated(outcome.Growth)
	for _, terminal := range s.unsettled(s.terminals) {
		if repeated.Has(terminal) && ctx.Err() == nil {
			result.Explanation = repeated.Explain(terminal)
			s.settle(terminal, result)
		}
	}
	proof, err := evidence.Find(outcome.Growth, outcome.Root)
	if err != nil {
		return nil, err
	}
	uses, err := proof.Uses(ctx)
	if err == nil {
		s.suspects = append(s.suspects, uses.Suspects()...)
	}
	return uses, err
}

// settleBounded settles the terminals of a bounded group, if the run shows their maxima.
func (s *survey) settleBounded(ctx context.Context, a *analysis.Analysis, group []int32, together Result) error {
	if together.Max == "0" {
		for _, terminal := range group {
			s.settle(terminal, together)
		}
		return nil
	}
	hasMax := together.Max != ""
	together.Max, together.MaxAtLeast = "", "0"
	for _, terminal := range group {
		s.results[terminal] = together // until more is known
	}
	if !hasMax {
		return nil
	}
	stage, err := a.ProductiveStage(ctx)
	if err != nil || !stage.Exact {
		return err
	}
	together.MaxAtLeast = ""
	for _, terminal := range group {
		if ctx.Err() != nil {
			break
		}
		if most := evidence.WeighTerminal(stage.Growth, terminal).Of(0); most < math.MaxInt64 {
			together.Max = strconv.FormatInt(most, 10)
			s.settle(terminal, together)
		}
	}
	return nil
}
