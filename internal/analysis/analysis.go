// Package analysis keeps the facts of one scheme up to date as it is edited,
// decides its verdict from them, and moves them to and from a store.
package analysis

import (
	"infsat-dl/compile"
	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// Steps is a set of the steps that speed up the search.
type Steps uint8

// The steps. Those in Pruning are not in the paper's type system; docs/verdicts.md
// gives the argument for each.
const (
	Linear Steps = 1 << iota
	Subsumption
	Compatible
	Calls      // only calls that happen
	Forgetting // an upper bound from fewer bindings
	Copies     // keep more copies
	LightFirst
	NewFirst

	Pruning = Linear | Subsumption | Compatible | Calls | Forgetting | Copies
)

// Config is what stays the same across edits.
type Config struct {
	Without  Steps
	Outcomes types.Outcomes
	// Editable keeps what it takes to resume after an edit, and to be stored.
	Editable bool
	// Jobs is how many cores derive the facts of a large scheme; zero means one.
	Jobs int
	// Swap, if set, says for each new engine where to move facts when memory is short.
	Swap func() *eval.Swap
	// Sets prints even a single letter as a set.
	Sets bool
	// Eager starts the steps that wait for a costly run at once. It is for tests.
	Eager bool
	// WrapFunctor, if set, may put itself around each functor.
	WrapFunctor func(name string, f eval.Functor) eval.Functor
}

// oneOff returns the configuration for other facts about the same question, which are never edited.
func (c Config) oneOff() Config {
	return Config{Without: c.Without, Outcomes: c.Outcomes, Jobs: c.Jobs, Swap: c.Swap}
}

// scaled returns the work after which a step starts.
func (c Config) scaled(work int64) int64 {
	if c.Eager {
		return 1
	}
	return work
}

// Analysis is one scheme and its facts. It is not safe for concurrent use.
type Analysis struct {
	config  Config
	scheme  *scheme.Scheme
	outcome Outcome

	variant variant
	table   *types.Table
	engine  *eval.Engine // nil until facts are needed
	synced  bool         // the engine's ground clauses are those of scheme

	ids       []eval.Value // the ID of each rule of scheme; an unreachable one may have noID
	rules     []int32      // the rule of each ID, or derivation.None
	directory directory    // if editable
	summaries summaries    // if editable
	stored    stored

	size       int // of the scheme, in nodes
	freshTypes int // the size of table when facts were last derived from nothing
	resumed    bool
	decided    bool // a Decide has ended of itself, since the scheme was set
	// The engine's counts when the scheme was set.
	before eval.Stats
	due    int64 // the count of firings at which to look for a cycle next
}

// variant is the part of the mode that the search has settled on. It outlasts
// edits, and is stored with the facts.
type variant struct {
	flow      types.Flow
	switches  int // how often the flow analysis has outgrown its budget
	doublings int
	forget    types.Forget
	// tooManyCopies says that keeping more copies ran out of budget.
	tooManyCopies bool
}

// New returns an analysis with no scheme yet.
func New(config Config) *Analysis { return &Analysis{config: config} }

// Set gives the analysis a scheme, or a new version of its scheme, which may be
// the same one edited in place. The work waits for Decide.
func (a *Analysis) Set(s *scheme.Scheme) {
	a.scheme, a.synced, a.decided, a.outcome = s, false, false, Outcome{}
	if a.engine != nil {
		a.table.Merged.Store(0)
		a.before, a.due = a.engine.Stats(), a.engine.Stats().Firings+firstSlice
	}
}

// Scheme returns the scheme last set.
func (a *Analysis) Scheme() *scheme.Scheme { return a.scheme }

// Outcome returns what Decide last found for that scheme.
func (a *Analysis) Outcome() Outcome { return a.outcome }

// Clauses returns the clauses that the facts come from. It needs HasFacts.
func (a *Analysis) Clauses() *datalog.Program { return a.program().Clauses() }

// Relations returns the relations that the clauses of any mode declare, some of them twice.
func Relations() []*datalog.Relation {
	var all []*datalog.Relation
	anyWord := types.Outcomes{Automaton: &automaton.Automaton{Accepting: []bool{true}}}
	for _, flow := range []types.Flow{types.Forward, types.Backward, types.Graph, types.Calls} {
		table := types.NewTable(types.Mode{Outcomes: anyWord, Flow: flow, Subsumption: true, Compatible: true})
		all = append(all, compile.New(&scheme.Scheme{}, table, nil).Clauses().Relations...)
	}
	return all
}

func (a *Analysis) program() *compile.Program { return compile.New(a.scheme, a.table, a.ids) }

// Stats count the facts, and the work since the scheme was set.
type Stats struct {
	Facts, Derived, Reused, Rounds int64
}

// Stats returns the counts so far.
func (a *Analysis) Stats() Stats {
	if !a.synced {
		return Stats{}
	}
	now := a.engine.Stats()
	derived := min(now.Derived-a.before.Derived, now.Facts)
	return Stats{Facts: now.Facts, Derived: derived, Reused: now.Facts - derived, Rounds: now.Rounds - a.before.Rounds}
}

func (a *Analysis) uses(step Steps) bool { return a.config.Without&step == 0 }

// wantedMode returns the mode for the scheme and the variant.
func (a *Analysis) wantedMode() types.Mode {
	return types.Mode{
		Outcomes:       a.config.Outcomes,
		Linear:         a.uses(Linear) && types.AllowsLinear(a.scheme),
		Subsumption:    a.uses(Subsumption),
		Compatible:     a.uses(Compatible),
		LightFirst:     a.uses(LightFirst),
		NewFirst:       a.uses(NewFirst),
		Flow:           a.variant.flow,
		Doublings:      a.variant.doublings,
		Multiplicities: a.variant.doublings > 0 && len(a.scheme.Letters) == 1,
		Forget:         a.variant.forget,
	}
}

// startEngine drops all facts.
func (a *Analysis) startEngine() error {
	a.table, a.due = types.NewTable(a.wantedMode()), firstSlice
	a.directory, a.stored, a.summaries = directory{}, stored{}, summaries{}
	a.before, a.synced, a.resumed, a.freshTypes = eval.Stats{}, false, false, 0

	options := a.program().EvalOptions()
	// The tables of contexts are inserted after a run, which takes an incremental engine.
	options.Incremental = a.config.Editable || a.variant.flow == types.Calls
	a.setResources(&options)
	if a.config.WrapFunctor != nil {
		for name, f := range options.Functors {
			options.Functors[name] = a.config.WrapFunctor(name, f)
		}
	}
	var err error
	a.engine, err = eval.New(a.Clauses(), options)
	return err
}
