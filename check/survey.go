package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/scheme"
)

// SurveyOptions say how to survey a scheme.
type SurveyOptions struct {
	// Options are those of a check, and their limits hold for the whole survey. Count,
	// Each, AtMost, Full and Certificate must not be set, and Progress is not called. A
	// store keeps the rows, so that a survey of the same text goes on from them. On a
	// small scheme with no MaxMemory, Jobs terminals are checked side by side.
	Options
	// Report, if set, is called now and then during a long survey, with how many of
	// the terminals are settled.
	Report func(settled, terminals int)
}

// SurveyRow is the result of counting one terminal. Its Stats are those of the run that
// settled it, which may have settled others too. Its Warnings are about the scheme as a
// whole, and are the same in every row.
type SurveyRow struct {
	Terminal string `json:"terminal"`
	Result
}

// Survey asks, of each terminal that the scheme in text uses, what Source would with that
// terminal in Options.Count. The terminals share most of the work. The rows are sorted
// by terminal. After a limit, those still open are Unknown, or lack their maximum; if the
// scheme was not even read, the error wraps ErrStopped.
func Survey(ctx context.Context, name string, text []byte, options SurveyOptions) ([]SurveyRow, error) {
	o := options.Options
	if len(o.Count)+len(o.Each) > 0 || o.AtMost != nil || o.Full || o.Certificate {
		return nil, errors.New("a survey takes none of Count, Each, AtMost, Full and Certificate")
	}
	ctx, stop := o.limit(ctx)
	defer stop()
	reading := o.reading()
	reading.CountNothing = true
	readAgain := func(ctx context.Context) (*scheme.Scheme, error) { return scheme.Read(ctx, name, text, reading) }
	read, err := readAgain(ctx)
	if endedBy(ctx, err) {
		return nil, stoppedBy(ctx)
	} else if err != nil {
		return nil, located(err)
	}
	s := newSurvey(read, options)
	s.readAgain = readAgain
	if _, err := s.warnings(); err != nil {
		return nil, err
	}
	store := newSurveyStore(o, name, text)
	if err = store.recall(ctx, s); err == nil {
		err = s.run(ctx, func() error { return store.checkpoint(ctx, s) })
	}
	if endedBy(ctx, err) {
		err = nil
	}
	if err == nil {
		err = store.save(ctx, s)
	}
	if err = errors.Join(err, store.close()); err != nil {
		return nil, located(store.explain(err))
	}
	return s.finish(ctx)
}

// survey is one call of Survey.
type survey struct {
	options SurveyOptions
	scheme  *scheme.Scheme
	blank   Result // what needs no facts
	// jobs is how many terminals are checked side by side. Each job marks its terminal
	// in a scheme of its own, and the first has the one above.
	jobs      int
	schemes   []*scheme.Scheme
	readAgain func(context.Context) (*scheme.Scheme, error)
	// results holds what is known of each terminal of the scheme, and settled whether
	// that is all that its own check would find.
	results []Result
	settled []bool
	// terminals are the user's own, sorted by name, and open counts the unsettled ones.
	terminals []int32
	open      int
	// suspects are likely to be unbounded, and are checked alone.
	suspects []int32
	// boundedFacts is the size of the largest run that was bounded.
	boundedFacts int64
	reported     time.Time
}

func newSurvey(read *scheme.Scheme, options SurveyOptions) *survey {
	blank := *describe(read, options.Options)
	blank.File = read.File
	n := len(read.Terminals)
	s := &survey{options: options, scheme: read, blank: blank, results: slices.Repeat([]Result{blank}, n), settled: make([]bool, n), reported: time.Now()}
	// A large scheme uses the cores within each check, and a limit on memory is for one check.
	if s.jobs, s.schemes = 1, []*scheme.Scheme{read}; !analysis.UsesJobs(read) && options.MaxMemory <= 0 {
		s.jobs = options.jobs()
	}
	for i, t := range read.Terminals {
		if s.settled[i] = t.Synthetic; !t.Synthetic {
			s.terminals = append(s.terminals, int32(i))
		}
	}
	slices.SortFunc(s.terminals, func(a, b int32) int { return cmp.Compare(read.Terminals[a].Name, read.Terminals[b].Name) })
	s.open = len(s.terminals)
	return s
}

func (s *survey) settle(terminal int32, result Result) {
	s.results[terminal], s.settled[terminal] = result, true
	if s.open--; result.Verdict == Bounded {
		s.boundedFacts = max(s.boundedFacts, result.Stats.Derived)
	}
	s.report()
}

func (s *survey) unsettled(terminals []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(terminals), func(t int32) bool { return s.settled[t] })
}

func (s *survey) report() {
	if s.options.Report != nil && time.Since(s.reported) >= progressEvery {
		s.reported = time.Now()
		s.options.Report(len(s.terminals)-s.open, len(s.terminals))
	}
}

// warnings returns those that are known so far, which are an error under Strict.
func (s *survey) warnings() ([]Warning, error) {
	whole := s.blank
	if i := slices.IndexFunc(s.results, func(r Result) bool { return r.lacksOutcomes() }); i >= 0 {
		whole = s.results[i]
	}
	whole.Warnings = slices.DeleteFunc(warningsOf(s.scheme, &whole, s.options.Options), func(w Warning) bool { return w.Code == NothingCounted })
	if s.options.Strict && len(whole.Warnings) > 0 {
		return nil, warningsAsErrors(&whole)
	}
	return whole.Warnings, nil
}

func (s *survey) finish(ctx context.Context) ([]SurveyRow, error) {
	warnings, err := s.warnings()
	if err != nil {
		return nil, err
	}
	rows := make([]SurveyRow, len(s.terminals))
	for i, t := range s.terminals {
		row := SurveyRow{s.scheme.Terminals[t].Name, s.results[t]}
		if row.Verdict == "" {
			row.Verdict, row.Reason = Unknown, reasonOf(ctx)
		}
		row.Warnings = warnings
		rows[i] = row
	}
	return rows, nil
}
