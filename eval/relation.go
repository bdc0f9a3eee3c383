package eval

import (
	"fmt"
	"iter"
	"slices"
)

// Relation is the set of facts of one declared relation. A fact is a tuple with a
// value for each column.
type Relation struct {
	engine  *Engine
	name    string
	id      uint32
	seed    uint64
	arity   int
	stratum int

	symbolColumns  []int
	declaredInline bool // inline says whether its facts are in fact passed on and not stored

	own *partition // nil when the first column picks the partition
	// If shards is set, own is only the first of them. The value in column home picks one.
	shards    *shards
	home      int
	stored    []int     // the columns that a row holds
	setColumn int       // the column held as a set under the others, or -1
	expansion *Relation // the same tuples with one row each, for joins that start from the set column
	indexes   []*index
	// A row's size, and the offsets of the words that it may have after its columns.
	rowSize                                      int
	firingsAt, countAt, rankAt, foundedAt, setAt uint32

	derived, recursive, traced, inline bool
	preference                         *preference
	subsumptions                       []*clause
	consumers                          []*clause // of an inline relation

	// What started clauses do with the relation. While it has no reader, its
	// facts need not wait as pending.
	read               bool
	positive, negative []*trigger
	aggregators        []*clause

	// confined says that a worker can join r's facts while others work; see planner.confine.
	confined bool
	byWorker []*workerRelation
}

func (e *Engine) newRelation(name string, arity int, partitioned bool, stratum int) *Relation {
	r := &Relation{engine: e, name: name, id: uint32(len(e.relations)), arity: arity, stratum: stratum, setColumn: -1}
	r.seed = mix(1, r.id)
	if !partitioned {
		r.own = newShard(0)
	}
	for _, w := range e.team.workers {
		w.addRelation(r)
	}
	e.relations = append(e.relations, r)
	return r
}

// Name returns the name that the program declares.
func (r *Relation) Name() string { return r.name }

// allFacts counts the pending and subsumed facts too.
func (r *Relation) allFacts() int {
	n := 0
	for _, part := range r.byWorker {
		n += part.facts
	}
	return n
}

// visibleFacts counts the facts that joins see.
func (r *Relation) visibleFacts() int {
	n := 0
	for _, part := range r.byWorker {
		n += part.madeVisible
	}
	return n
}

func (r *Relation) bit() uint64 { return 1 << (r.id % 64) }

// layOut fixes the shape of r's rows.
func (r *Relation) layOut() {
	for c := range r.arity {
		if c != r.setColumn && (c > 0 || r.own != nil) {
			r.stored = append(r.stored, c)
		}
	}
	r.rowSize = 1 + len(r.stored)
	extra := func(wanted bool) uint32 {
		if !wanted {
			return 0
		}
		r.rowSize++
		return uint32(r.rowSize - 1)
	}
	r.firingsAt = extra(r.traced)
	r.countAt = extra(r.engine.options.Incremental)
	r.rankAt = extra(r.engine.options.Incremental && r.recursive)
	r.foundedAt = extra(r.engine.options.Incremental && r.recursive)
	r.setAt = extra(r.setColumn >= 0)
	if r.traced {
		r.rowSize = max(r.rowSize, minTracedRow)
	}
}

// locate splits a tuple into its partition and its stored columns.
func (w *worker) locate(r *Relation, tuple []Value) (*partition, []Value) {
	p := r.own
	if r.isSplit() {
		p = w.partitionAt(r, &tuple[r.home])
	}
	if r.setColumn < 0 {
		return p, tuple[r.arity-len(r.stored):]
	}
	key := w.of(r).key[:len(r.stored)]
	for i, c := range r.stored {
		key[i] = tuple[c]
	}
	return p, key
}

// readRow fills tuple from a row, all but the set column.
func (r *Relation) readRow(p *partition, ref uint32, tuple []Value) []Value {
	if r.own == nil {
		tuple[0] = p.id
	}
	for i, c := range r.stored {
		tuple[c] = p.words[ref+1+uint32(i)]
	}
	return tuple
}

// misuse breaks the engine with an error about r, and returns false.
func (r *Relation) misuse(format string, args ...any) bool {
	return r.engine.main.fail(r.errorf(format, args...))
}

func (r *Relation) errorf(format string, args ...any) error {
	return fmt.Errorf("eval: relation %s: %s", r.name, fmt.Sprintf(format, args...))
}

const wrongLength = "a tuple of length %d does not fit its %d columns"

// isStored guards the exported methods that reach r's facts.
func (r *Relation) isStored() bool {
	if r == nil {
		panic("eval: nil *Relation; Engine.Relation returns nil for a name that the program does not declare")
	}
	return !r.declaredInline || r.misuse("it is inline, so it holds no facts")
}

func (r *Relation) fits(tuple []Value) bool {
	return r.isStored() && (len(tuple) == r.arity || r.misuse(wrongLength, len(tuple), r.arity))
}

func (r *Relation) mayEdit(tuple []Value) bool {
	if !r.isStored() {
		return false
	}
	err := r.refusal(tuple)
	return err == nil || r.engine.main.fail(err)
}

// refusal says why a tuple cannot be inserted or retracted now, or is nil.
func (r *Relation) refusal(tuple []Value) error {
	e := r.engine
	switch {
	case len(tuple) != r.arity:
		return r.errorf(wrongLength, len(tuple), r.arity)
	case e.runState.ctx != nil:
		return r.errorf("facts cannot be changed during Run")
	case e.ran && !e.options.Incremental:
		return r.errorf("changing facts after Run needs Options.Incremental")
	}
	for _, c := range r.symbolColumns {
		if int(tuple[c]) >= e.Symbols.names.Len() {
			return r.errorf("column %d holds symbols, and %d is not an ID from Symbols.Intern", c+1, tuple[c])
		}
	}
	return nil
}

// Insert gives the relation a fact. Its consequences follow in the next Run.
// After the first Run, it needs Options.Incremental.
func (r *Relation) Insert(tuple ...Value) {
	if r.mayEdit(tuple) {
		r.engine.inputs.add(r, tuple)
		r.engine.main.insert(r, tuple)
	}
}

func (w *worker) insert(r *Relation, tuple []Value) {
	p, columns := w.locate(r, tuple)
	if r.setColumn >= 0 {
		w.addValue(p, r, w.intern(p, r, hashOf(r.seed, columns), columns), tuple[r.setColumn])
		return
	}
	if ref := w.intern(p, r, hashOf(r.seed, columns), columns); p.words[ref]&given == 0 {
		p.words[ref] |= given
		w.support(p, r, ref, 0)
	}
}

// Retract takes back an Insert, if there was one. The fact stays if the clauses
// also derive it. It needs Options.Incremental.
func (r *Relation) Retract(tuple ...Value) {
	if !r.mayEdit(tuple) {
		return
	}
	if !r.engine.options.Incremental {
		r.misuse("Retract needs Options.Incremental")
		return
	}
	if r.isPastPartitions(tuple...) {
		return
	}
	if p, ref := r.engine.main.find(r, tuple); ref != 0 && p.words[ref]&given != 0 {
		p.words[ref] &^= given
		r.engine.main.withdraw(p, r, ref, 0)
	}
}

func (w *worker) find(r *Relation, tuple []Value) (*partition, uint32) {
	p, columns := w.locate(r, tuple)
	ref, _ := w.findRow(p, r, hashOf(r.seed, columns), columns)
	return p, ref
}

// Rows yields the facts so far, given or derived, that nothing subsumes, in no
// particular order. The slice is reused, so clone it to keep it. Do not call Run
// inside the loop.
func (r *Relation) Rows() iter.Seq[[]Value] {
	return func(yield func([]Value) bool) {
		if r.isStored() {
			r.engine.main.eachPartition(r, func(p *partition) bool { return r.rowsOf(p, yield) })
		}
	}
}

// RowsIn is Rows for one value of a partitioned relation's first column. It
// looks at no other partition.
func (r *Relation) RowsIn(first Value) iter.Seq[[]Value] {
	return func(yield func([]Value) bool) {
		if r.isStored() && (r.own == nil || r.misuse("RowsIn needs a first column of Options.PartitionType")) && !r.isPastPartitions(first) {
			r.rowsOf(r.engine.main.partition(first), yield)
		}
	}
}

func (r *Relation) rowsOf(p *partition, yield func([]Value) bool) bool {
	tuple := make([]Value, r.arity)
	var values []Value
	r.engine.main.pin(p)
	defer r.engine.main.unpin()
	return r.engine.main.eachRow(p, r, pending|visible, func(ref uint32) bool {
		r.readRow(p, ref, tuple)
		if r.setColumn < 0 {
			return r.engine.main.isSubsumed(p, r, ref) || yield(tuple)
		}
		values = r.engine.setOf(p, r, ref).known.appendTo(values[:0])
		return !slices.ContainsFunc(values, func(v Value) bool {
			tuple[r.setColumn] = v
			return !yield(tuple)
		})
	})
}

// Len returns how many facts Rows yields.
func (r *Relation) Len() int {
	if r.isStored() && len(r.subsumptions) == 0 {
		return r.allFacts()
	}
	n := 0
	for range r.Rows() {
		n++
	}
	return n
}

// Given returns the facts that Insert has put in a partition and Retract has
// not taken back, of all relations. A caller that replaces a partition's input
// can compare with it, and need not keep a copy.
func (e *Engine) Given(id Value) []Fact {
	var facts []Fact
	p := e.main.partition(id)
	for ref := uint32(1); int(ref) < len(p.words); ref += p.words[ref] >> sizeShift {
		if p.words[ref]&(kindMask|given) == kindRow|given {
			facts = append(facts, Fact{p, ref})
		}
	}
	return facts
}
