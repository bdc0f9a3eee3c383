package eval

import "slices"

// maxPartitions bounds the table that a stray value in a first column can grow.
const maxPartitions = 1 << 28

// backing is where a restored engine finds the partitions that it has not loaded.
type backing struct {
	load   func(id Value) ([]byte, error)
	stored []bool
}

func (b *backing) has(id Value) bool { return int(id) < len(b.stored) && b.stored[id] }

// Expect is a hint that a partition not yet in use will hold about so many facts,
// which saves growing it step by step. It changes no result.
func (e *Engine) Expect(id Value, facts int) {
	if int(id) >= len(e.partitions) || e.partitions[id] == nil {
		e.openPartition(id, max(facts, 1))
	}
}

// isPastPartitions reports a first column above every partition's. A lookup of
// it finds nothing, and must not grow the table of partitions that far.
func (r *Relation) isPastPartitions(tuple ...Value) bool {
	return r.own == nil && int(tuple[0]) >= len(r.engine.partitions)
}

func (e *Engine) openPartition(id Value, facts int) *partition {
	if id >= maxPartitions {
		return newPartition(id, 1, 4) // it reads as empty, and fails when it has to grow
	}
	if n := int(id) + 1; n > len(e.partitions) {
		e.partitions = slices.Grow(e.partitions, n-len(e.partitions))[:n]
	}
	p := &partition{id: id}
	e.partitions[id] = p
	if !e.backing.has(id) {
		p.reserve(8*facts, 3*facts/2)
		return p
	}
	data, err := e.backing.load(id)
	if err == nil {
		err = e.decode(p, data)
	}
	if err != nil {
		p.reserve(16, 4)
		e.fail(err)
	}
	return p
}

// partition returns the partition of a value, loading it if it is stored.
func (e *Engine) partition(id Value) *partition {
	if int(id) < len(e.partitions) {
		if p := e.partitions[id]; p != nil {
			return p
		}
	}
	return e.openPartition(id, 8)
}

// eachPartition visits every partition that may hold rows of r.
func (e *Engine) eachPartition(r *Relation, visit func(*partition) bool) bool {
	if r.own != nil {
		return visit(r.own)
	}
	for id := range e.partitions {
		if e.partitions[id] == nil && !e.backing.has(Value(id)) {
			continue
		}
		if !visit(e.partition(Value(id))) {
			return false
		}
	}
	return true
}
