package eval

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"infsat-dl/datalog"
	"infsat-dl/internal/base/stable"
)

// Value is what a column holds: a symbol's ID from Symbols.Intern, or the bits of
// a number. Convert an int32 n with Value(n), and back with int32(v).
type Value = uint32

// Functor implements an external function. Arguments past its arity are zero.
// It must give equal results for equal arguments, since the engine may call it
// any number of times for them. Of the engine, it may use only the Symbols.
type Functor func(a, b, c, d Value) Value

// Options configure an Engine; the zero value evaluates a program once. Names
// refer to the program's declarations.
type Options struct {
	// Functors implement the program's .functor declarations, by name.
	Functors map[string]Functor
	// Incremental allows Insert and Retract after Run, and snapshots. Each fact
	// then counts its firings, which costs memory and can make a first Run several
	// times slower.
	Incremental bool
	// PartitionType names a .type of small, dense numbers from 0. The facts of all
	// relations whose first column has that type are grouped by its value, and each
	// group is a partition.
	PartitionType string
	// Traced relations record their firings, with the traced premises of each.
	// Tracing an inline relation makes it an ordinary one.
	Traced []string
	// Costs say which of the facts derived so far to join first: the cheapest, among
	// relations that depend on each other. A cost is clamped to lie from 0 to 1023,
	// and a relation that is not named costs nothing. The tuple is reused.
	Costs map[string]func(tuple []Value) int

	// Jobs is how many goroutines may share the work of a large Run; zero means one.
	// It changes no fixpoint, but above one the order of work is not repeatable.
	Jobs int
	// Fork, if set, returns Functors and Costs for one more goroutine, which calls them
	// while the others call theirs. Without it, calls never overlap, which may leave
	// little to gain from Jobs. The costs of one partition's facts never overlap.
	Fork func() (functors map[string]Functor, costs map[string]func(tuple []Value) int)
	// Grain is the fewest pending facts, or partitions to scan, that are worth sharing
	// out among the jobs. Zero means 512, which suits functors that are quick. It also
	// scales the pieces in which facts are swapped and stored.
	Grain int

	// Swap, if set, moves partitions to a file when memory is short.
	Swap *Swap
}

// Stats count an engine's contents and work.
type Stats struct {
	Facts   int64 // facts of derived relations held now, pending and subsumed ones too
	Derived int64 // facts derived by this engine, again after a retraction too
	Removed int64 // facts that lost their support, whether or not they came back
	Firings int64 // applications of a clause, whether or not the fact was new
	Rounds  int64 // see Limits.Rounds
	Loads   int64 // partitions read back from the file of Options.Swap
}

// Engine holds a program and its facts. It is not safe for concurrent use.
type Engine struct {
	// Symbols holds the program's constants and all other symbols of its facts.
	Symbols Symbols

	program   *datalog.Program
	options   Options
	byName    map[string]*Relation
	relations []*Relation // by ID, hidden ones too
	clauses   []*clause
	strata    []stratum
	round     round
	lowest    int // no stratum below has work

	partitions    []*partition // by value; nil until first used
	sharedIndexes int          // how many indexes the partitioned relations have
	backing       backing
	revision      Revision
	sets          stable.List[setEntry]

	main   *worker // does all the work that is not shared out
	team   team
	inputs inputs
	swap   *swapper // nil without Options.Swap

	pass       uint16 // numbers the deletion passes; after it wraps, a pass may reach a little further
	rederiving bool
	rechecks   map[recheck]struct{}
	premises   []Fact // scratch

	runState runState
	ran      bool
}

// ErrTooLarge reports that one partition, or one unpartitioned relation, has
// outgrown its 2 GiB, or that an incremental engine has run out of ranks.
var ErrTooLarge = errors.New("past the evaluator's limits: 2 GiB for one partition or relation, and 1.7 billion facts that can be edited")

// New checks a program and prepares an engine for it, with no facts yet. The facts
// written in the program come with the first Run. .input and .output have no effect.
func New(program *datalog.Program, options Options) (*Engine, error) {
	options.Jobs, options.Grain = min(max(options.Jobs, 1), maxJobs), cmp.Or(max(options.Grain, 0), defaultGrain)
	e := &Engine{program: program, options: options, swap: newSwapper(options), byName: make(map[string]*Relation, len(program.Relations))}
	for _, f := range program.Functors {
		if options.Functors[f.Name] == nil {
			return nil, &datalog.Error{File: program.File, Pos: f.Pos, Message: "functor " + f.Name + " has no implementation in Options.Functors"}
		}
	}
	program, err := simplify(program, options)
	if err != nil {
		return nil, err
	}
	e.strata = make([]stratum, strataPerComponent*len(program.Strata))
	for i, component := range program.Strata {
		for _, declared := range component {
			partitioned := options.PartitionType != "" && len(declared.Columns) > 0 &&
				declared.Columns[0].Type == options.PartitionType
			r := e.newRelation(declared.Name, len(declared.Columns), partitioned, strataPerComponent*i)
			r.inline, r.declaredInline = declared.Inline, declared.Inline
			for c, column := range declared.Columns {
				if column.Kind == datalog.SymbolKind {
					r.symbolColumns = append(r.symbolColumns, c)
				}
			}
			e.byName[r.name] = r
		}
	}
	for _, name := range options.Traced {
		e.byName[name].traced = true
	}
	e.main = e.addWorker(options.Functors, options.Costs)
	for _, c := range program.Clauses {
		e.clauses = append(e.clauses, e.flatten(program.File, c))
	}
	for _, s := range program.Subsumptions {
		c := e.flattenSubsumption(program.File, s)
		c.head.relation.subsumptions = append(c.head.relation.subsumptions, c)
	}
	e.rewrite()
	if len(e.relations) > idMask {
		return nil, fmt.Errorf("%s: the program needs more than %d relations", program.File, idMask)
	}
	return e, nil
}

// Relation returns the declared relation of that name, or nil.
func (e *Engine) Relation(name string) *Relation { return e.byName[name] }

// Stats returns the counts so far.
func (e *Engine) Stats() Stats { return e.main.stats }

// Err returns the error that broke the engine, if any. Reading facts can break
// it too, when a stored partition fails to load.
func (e *Engine) Err() error { return e.main.err }

// Symbols gives strings their IDs, which count from 0. It is safe for concurrent use.
type Symbols struct {
	lock  sync.Mutex
	ids   map[string]Value
	names stable.List[string]
}

// Intern returns the ID of name, making one if need be.
func (s *Symbols) Intern(name string) Value {
	s.lock.Lock()
	defer s.lock.Unlock()
	id, ok := s.ids[name]
	if !ok {
		if s.ids == nil {
			s.ids = map[string]Value{}
		}
		id = s.names.Append(name)
		s.ids[name] = id
	}
	return id
}

// Name returns the string of an ID that Intern gave. Any other ID is a panic.
func (s *Symbols) Name(id Value) string {
	if int(id) >= s.names.Len() {
		panic(fmt.Sprintf("eval: %d is not an ID from Symbols.Intern", id))
	}
	return *s.names.At(id)
}
