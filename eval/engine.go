package eval

import (
	"errors"
	"fmt"

	"infsat-dl/datalog"
)

// Value is a number's bits or a symbol's ID.
type Value = uint32

// Functor implements an external function. Arguments past its arity are zero.
// It must give equal results for equal arguments.
type Functor func(a, b, c, d Value) Value

// Options configure an Engine. Names refer to the program's declarations.
type Options struct {
	Functors map[string]Functor
	// Incremental allows Insert and Retract after Run, and snapshots. Each fact
	// then counts its derivations, which rules out set-at-a-time clauses.
	Incremental bool
	// PartitionType names a type of small, dense numbers. Relations whose first
	// column has it are stored together by that column's value.
	PartitionType string
	// Traced relations record their firings, with the traced premises of each.
	Traced []string
	// Costs order the pending facts of a stratum, cheapest first. A relation
	// that is not named costs nothing.
	Costs map[string]func(tuple []Value) int
}

// Stats count an engine's contents and work.
type Stats struct {
	Facts   int64 // facts of derived relations held now, pending and subsumed ones too
	Derived int64 // facts derived by this engine, again after a retraction too
	Removed int64 // facts that lost their support, whether or not they came back
	Firings int64
	Rounds  int64
}

// Engine holds a program and its facts. It is not safe for concurrent use.
type Engine struct {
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
	rederived     []*partition
	sets          []*setEntry

	topRank    uint32 // the highest rank of any fact
	pass       uint32 // numbers the deletion passes
	rederiving bool
	rechecks   map[recheck]struct{}
	// The join in progress: its first fact, and whether it takes firings back.
	trigger    Fact
	retracting bool
	delta      intSet  // the new values of trigger, if it is a set row
	premises   []Fact  // scratch
	values     []Value // scratch

	runState runState
	stats    Stats
	ran      bool
	err      error // once set, the facts are incomplete for good
}

// ErrTooLarge reports that one partition, or one unpartitioned relation, has
// outgrown its 2 GiB, or that an incremental engine has run out of ranks.
var ErrTooLarge = errors.New("past the evaluator's limits: 2 GiB for one partition or relation, and 500 million facts that can be edited")

// New prepares a program that has passed its Check.
func New(program *datalog.Program, options Options) (*Engine, error) {
	e := &Engine{program: program, options: options, byName: make(map[string]*Relation, len(program.Relations))}
	for _, f := range program.Functors {
		if options.Functors[f.Name] == nil {
			return nil, fmt.Errorf("%s:%d:%d: functor %s has no implementation",
				program.File, f.Pos.Line, f.Pos.Column, f.Name)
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
	for name, cost := range options.Costs {
		e.byName[name].cost = cost
	}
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
func (e *Engine) Stats() Stats { return e.stats }

// Err returns the error that broke the engine, if any. Reading facts can break
// it too, when a stored partition fails to load.
func (e *Engine) Err() error { return e.err }

// fail breaks the engine and returns false, which ends the join in progress.
func (e *Engine) fail(err error) bool {
	if e.err == nil {
		e.err = err
	}
	return false
}

// Symbols gives strings their IDs.
type Symbols struct {
	ids   map[string]Value
	names []string
}

// Intern returns the ID of name, making one if need be.
func (s *Symbols) Intern(name string) Value {
	id, ok := s.ids[name]
	if !ok {
		if s.ids == nil {
			s.ids = map[string]Value{}
		}
		id = Value(len(s.names))
		s.ids[name] = id
		s.names = append(s.names, name)
	}
	return id
}

// Name returns the string of an ID that Intern gave.
func (s *Symbols) Name(id Value) string { return s.names[id] }
