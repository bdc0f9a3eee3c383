package eval

import (
	"fmt"
	"iter"
	"slices"
)

// Relation is a set of tuples of one arity.
type Relation struct {
	engine  *Engine
	name    string
	id      uint32
	seed    uint64
	arity   int
	stratum int

	own       *partition // nil when the first column picks the partition
	stored    []int      // the columns that a row holds
	setColumn int        // the column held as a set under the others, or -1
	expansion *Relation  // the same tuples with one row each, for joins that start from the set column
	indexes   []*index
	// A row's size, and the offsets of the words that it may have after its columns.
	rowSize                                      int
	firingsAt, countAt, rankAt, foundedAt, setAt uint32

	derived, recursive, traced, inline bool
	cost                               func([]Value) int
	subsumptions                       []*clause
	subsumptionPlans                   []*plan
	consumers                          []*clause // of an inline relation

	// What started clauses do with the relation. While it has no reader, its
	// facts need not wait as pending.
	read               bool
	positive, negative []*trigger
	aggregators        []*clause

	visibleFacts int
	tuple, key   []Value // scratch
}

func (e *Engine) newRelation(name string, arity int, partitioned bool, stratum int) *Relation {
	r := &Relation{engine: e, name: name, id: uint32(len(e.relations)), arity: arity, stratum: stratum, setColumn: -1}
	r.seed = mix(1, r.id)
	if !partitioned {
		r.own = newPartition(0, 16, 4)
	}
	r.tuple, r.key = make([]Value, arity), make([]Value, arity)
	e.relations = append(e.relations, r)
	return r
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
func (r *Relation) locate(tuple []Value) (*partition, []Value) {
	p := r.own
	if p == nil {
		p = r.engine.partition(tuple[0])
	}
	if r.setColumn < 0 {
		return p, tuple[r.arity-len(r.stored):]
	}
	key := r.key[:len(r.stored)]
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

func (r *Relation) mustAccept(tuple []Value) {
	switch e := r.engine; {
	case len(tuple) != r.arity:
		panic(fmt.Sprintf("eval: %s has %d columns, not %d", r.name, r.arity, len(tuple)))
	case r.inline:
		panic(fmt.Sprintf("eval: %s is inline and stores nothing", r.name))
	case e.ran && !e.options.Incremental:
		panic("eval: changing facts after Run needs Options.Incremental")
	}
}

// Insert gives the relation a fact. Its consequences follow in the next Run.
func (r *Relation) Insert(tuple ...Value) {
	r.mustAccept(tuple)
	e := r.engine
	p, columns := r.locate(tuple)
	if r.setColumn >= 0 {
		e.addValue(p, r, e.intern(p, r, hashOf(r.seed, columns), columns), tuple[r.setColumn])
		return
	}
	if ref := e.intern(p, r, hashOf(r.seed, columns), columns); p.words[ref]&given == 0 {
		p.words[ref] |= given
		e.support(p, r, ref, 0)
	}
}

// Retract takes back an Insert, if there was one. The fact stays if the clauses
// also derive it. It needs Options.Incremental.
func (r *Relation) Retract(tuple ...Value) {
	r.mustAccept(tuple)
	if !r.engine.options.Incremental {
		panic("eval: Retract needs Options.Incremental")
	}
	if p, ref := r.find(tuple); ref != 0 && p.words[ref]&given != 0 {
		p.words[ref] &^= given
		r.engine.withdraw(p, r, ref, 0)
	}
}

func (r *Relation) find(tuple []Value) (*partition, uint32) {
	p, columns := r.locate(tuple)
	ref, _ := p.findRow(r, hashOf(r.seed, columns), columns)
	return p, ref
}

// Rows yields the facts derived so far that nothing subsumes, in no particular
// order. The slice is reused.
func (r *Relation) Rows() iter.Seq[[]Value] {
	return func(yield func([]Value) bool) {
		r.engine.eachPartition(r, func(p *partition) bool { return r.rowsOf(p, yield) })
	}
}

// RowsIn is Rows for one value of a partitioned relation's first column. It
// loads no other partition.
func (r *Relation) RowsIn(first Value) iter.Seq[[]Value] {
	return func(yield func([]Value) bool) { r.rowsOf(r.engine.partition(first), yield) }
}

func (r *Relation) rowsOf(p *partition, yield func([]Value) bool) bool {
	tuple := make([]Value, r.arity)
	var values []Value
	return p.eachRow(r, pending|visible, func(ref uint32) bool {
		r.readRow(p, ref, tuple)
		if r.setColumn < 0 {
			return r.engine.isSubsumed(p, r, ref) || yield(tuple)
		}
		values = r.engine.sets[p.words[ref+r.setAt]].known.appendTo(values[:0])
		return !slices.ContainsFunc(values, func(v Value) bool {
			tuple[r.setColumn] = v
			return !yield(tuple)
		})
	})
}

// Len returns how many facts Rows yields once Run has reached the fixpoint.
func (r *Relation) Len() int {
	if len(r.subsumptions) == 0 {
		return r.visibleFacts
	}
	n := 0
	for range r.Rows() {
		n++
	}
	return n
}

// Given returns the facts that Insert has put in a partition and Retract has
// not taken back.
func (e *Engine) Given(id Value) []Fact {
	var facts []Fact
	p := e.partition(id)
	for ref := uint32(1); int(ref) < len(p.words); ref += p.words[ref] >> sizeShift {
		if p.words[ref]&(kindMask|given) == kindRow|given {
			facts = append(facts, Fact{p, ref})
		}
	}
	return facts
}
