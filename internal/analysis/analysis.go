// Package analysis keeps the facts of one scheme up to date as it is edited,
// decides its verdict from them, and moves them to and from a store.
package analysis

import (
	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// Steps is a set of the steps that speed up the search.
type Steps uint8

// The steps. All but LightFirst prune, and the paper's type system has none of those.
const (
	Linear Steps = 1 << iota
	Subsumption
	Compatible
	LightFirst

	Pruning = Linear | Subsumption | Compatible
)

// Config is what stays the same across edits.
type Config struct {
	Without Steps
	// Editable keeps what it takes to resume after an edit, and to be stored.
	Editable bool
	// Sets prints even a single letter as a set.
	Sets bool
	// WrapFunctor, if set, may put itself around each functor.
	WrapFunctor func(name string, f eval.Functor) eval.Functor
}

// Analysis is one scheme and its facts. It is not safe for concurrent use.
type Analysis struct {
	config  Config
	scheme  *scheme.Scheme
	outcome Outcome

	mode   compile.Mode
	table  *types.Table
	engine *eval.Engine // nil until facts are needed
	ground [compile.GroundRelations]*eval.Relation
	synced bool // the engine's ground clauses are those of scheme

	ids       []eval.Value // the ID of each reachable rule of scheme
	rules     []int32      // the rule of each ID, or derivation.None
	directory directory    // if editable
	callers   *callers     // made when first needed
	stored    stored

	size       int // of the scheme, in nodes
	reversals  int // how often 0-CFA has changed direction
	freshTypes int // the size of table when facts were last derived from nothing
	resumed    bool
	// The engine's counts when the scheme was set.
	before eval.Stats
}

// New returns an analysis with no scheme yet.
func New(config Config) *Analysis { return &Analysis{config: config} }

// Set gives the analysis a scheme, or a new version of its scheme. The work
// waits for Decide.
func (a *Analysis) Set(s *scheme.Scheme) {
	a.scheme, a.synced, a.outcome = s, false, Outcome{}
	if a.engine != nil {
		a.before = a.engine.Stats()
	}
}

// Scheme returns the scheme last set.
func (a *Analysis) Scheme() *scheme.Scheme { return a.scheme }

// Outcome returns what Decide last found for that scheme.
func (a *Analysis) Outcome() Outcome { return a.outcome }

// Mode returns the mode of the facts.
func (a *Analysis) Mode() compile.Mode { return a.mode }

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

// wantedMode returns the mode for the scheme, in the present direction of 0-CFA.
func (a *Analysis) wantedMode() compile.Mode {
	uses := func(step Steps) bool { return a.config.Without&step == 0 }
	return compile.Mode{
		Linear:      uses(Linear) && compile.AllowsLinear(a.scheme),
		Subsumption: uses(Subsumption),
		Compatible:  uses(Compatible),
		Backward:    a.reversals%2 == 1,
	}
}

// startEngine drops all facts.
func (a *Analysis) startEngine() error {
	a.mode = a.wantedMode()
	a.table = types.NewTable(a.mode.Linear)
	a.directory, a.stored, a.callers = directory{}, stored{}, nil
	a.before, a.synced, a.resumed, a.freshTypes = eval.Stats{}, false, false, 0

	options := a.mode.EvalOptions(a.table)
	options.Incremental = a.config.Editable
	if a.config.Without&LightFirst != 0 {
		options.Costs = nil
	}
	if a.config.WrapFunctor != nil {
		for name, f := range options.Functors {
			options.Functors[name] = a.config.WrapFunctor(name, f)
		}
	}
	var err error
	if a.engine, err = eval.New(a.mode.Program(), options); err != nil {
		return err
	}
	for g := range compile.GroundRelations {
		a.ground[g] = a.engine.Relation(g.String())
	}
	return nil
}
