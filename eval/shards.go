package eval

import (
	"math/bits"
	"slices"
)

// Without partitions, workers would have nothing to own. So an engine with several
// jobs cuts each unpartitioned recursive relation into shards, one for each worker,
// by the value in its home column. It picks the columns so that the recursive atoms
// of a clause meet in one shard, and where one relation would need two homes it keeps
// a copy. Facts that are traced or can be retracted stay in one piece.

// maxShards bounds the cost of a later join that does not know the home column,
// and has to ask every shard.
const maxShards = 16

func newShard(id int) *partition {
	p := newPartition(Value(id), 16, 4)
	p.shard = true
	return p
}

// isSplit reports whether the value in column r.home picks a partition or a shard.
func (r *Relation) isSplit() bool { return r.own == nil || r.shards != nil }

type shards struct {
	parts         []*partition
	samples       []Value // a value that picks each
	neighbourBits int
}

// of mixes the bits, or values with a common stride could all share a shard.
func (s *shards) of(v Value) int {
	return int(uint64((v>>s.neighbourBits)*0x9e3779b9) * uint64(len(s.parts)) >> 32)
}

// valueIn returns a value that picks one of r's partitions or shards.
func (r *Relation) valueIn(p *partition) Value {
	if p.shard {
		return r.shards.samples[p.id]
	}
	return p.id
}

func (r *Relation) shard(home int) {
	e := r.engine
	r.home, r.shards = home, &shards{parts: []*partition{r.own}}
	for s := r.shards; len(s.parts) < min(e.options.Jobs, maxShards); {
		s.parts = append(s.parts, newShard(len(s.parts)))
	}
	r.shards.setNeighbourBits(e.inputs.neighbourBits)
}

func (s *shards) setNeighbourBits(n int) {
	s.neighbourBits, s.samples = n, nil
	for v := Value(0); len(s.samples) < len(s.parts); v += 1 << n {
		if s.of(v) == len(s.samples) {
			s.samples = append(s.samples, v)
		}
	}
}

// inputs sums up the facts that Insert has given before the first Run.
type inputs struct {
	facts, largest Value
	inShards       bool // their places rest on neighbourBits
	// Runs of 1 << neighbourBits values share a shard, as neighbours tend to be joined
	// with each other. It is the same for all relations.
	neighbourBits int
}

func (in *inputs) add(r *Relation, tuple []Value) {
	in.facts, in.inShards = in.facts+1, in.inShards || r.shards != nil
	for _, v := range tuple {
		in.largest = max(in.largest, v)
	}
}

// fitShards makes the runs as long as leaves each shard several, judging by the inputs.
func (e *Engine) fitShards() {
	const runsPerShard = 16
	in := &e.inputs
	if in.inShards || e.options.Jobs == 1 {
		return
	}
	in.neighbourBits = bits.Len(uint(min(in.facts, in.largest)) / uint(2*runsPerShard*min(e.options.Jobs, maxShards)))
	for _, r := range e.relations {
		if r.shards != nil {
			r.shards.setNeighbourBits(in.neighbourBits)
		}
	}
}

func (e *Engine) shardRecursions() {
	if e.options.Jobs == 1 {
		return
	}
	relations, clauses := make([][]*Relation, len(e.strata)), make([][]*clause, len(e.strata))
	for _, r := range e.relations {
		if r.recursive && !r.inline {
			relations[r.stratum] = append(relations[r.stratum], r)
		}
	}
	for _, c := range e.clauses {
		if stratum := c.head.relation.stratum; len(c.recursiveAtoms()) > 1 {
			clauses[stratum] = append(clauses[stratum], c)
		}
	}
	staysWhole := func(r *Relation) bool { return r.own == nil || r.traced || r.arity == 0 || len(r.subsumptions) > 0 }
	hasNoMeeting := func(c *clause) bool { return c.meetingVariable() < 0 }
	for stratum := range e.strata {
		if slices.ContainsFunc(relations[stratum], staysWhole) || slices.ContainsFunc(clauses[stratum], hasNoMeeting) {
			continue
		}
		copies := map[relationColumn]*Relation{}
		for _, c := range clauses[stratum] {
			v := c.meetingVariable()
			for _, l := range c.recursiveAtoms() {
				l.relation = e.shardedBy(relationColumn{l.relation, slices.Index(l.args, v)}, copies)
			}
		}
		for _, r := range relations[stratum] {
			switch {
			case r.shards != nil:
			case r.setColumn == 0:
				r.shard(1)
			default:
				r.shard(0)
			}
		}
	}
}

func (c *clause) recursiveAtoms() []*literal {
	return slices.DeleteFunc(slices.Clone(c.body), func(l *literal) bool {
		return l.kind != positiveAtom || l.relation.stratum != c.head.relation.stratum
	})
}

// meetingVariable returns a variable that all the recursive atoms have, the one that
// needs the fewest copies, or -1.
func (c *clause) meetingVariable() variable {
	atoms := c.recursiveAtoms()
	best, fewest := variable(-1), len(atoms)+1
	for _, v := range atoms[0].args {
		copies := 0
		for _, l := range atoms {
			if column := slices.Index(l.args, v); column < 0 {
				copies = fewest
			} else if !l.relation.mayHaveHome(column) {
				copies++
			}
		}
		if copies < fewest {
			best, fewest = v, copies
		}
	}
	return best
}

func (r *Relation) mayHaveHome(column int) bool {
	return column != r.setColumn && (r.shards == nil || r.home == column)
}

type relationColumn struct {
	relation *Relation
	column   int
}

// shardedBy returns a relation, or a copy of it, whose home is the column.
func (e *Engine) shardedBy(want relationColumn, copies map[relationColumn]*Relation) *Relation {
	r := want.relation
	if r.mayHaveHome(want.column) {
		r.shard(want.column)
		return r
	}
	if copies[want] == nil {
		copied, all := e.newRelation(r.name+" copy", r.arity, false, r.stratum), variablesUpTo(r.arity)
		copied.recursive, copies[want] = true, copied
		if r.setColumn != want.column {
			copied.setColumn = r.setColumn
		}
		copied.shard(want.column)
		e.clauses = append(e.clauses, &clause{
			head:      &literal{relation: copied, args: all},
			body:      []*literal{{relation: r, args: all}},
			variables: r.arity,
		})
	}
	return copies[want]
}
