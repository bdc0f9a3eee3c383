package eval

import (
	"slices"
	"sync"
)

// maxPartitions bounds the table that a stray value in a first column can grow.
const maxPartitions = 1 << 28

// backing is where a restored engine finds the partitions that it has not loaded.
type backing struct {
	load   func(id Value, part int) ([]byte, error)
	stored []bool
	chunks map[Value]*chunks
	lock   sync.Mutex // guards chunks, and keeps calls of load from overlapping
}

func (b *backing) read(id Value, part int) ([]byte, error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	return b.load(id, part)
}

func (b *backing) has(id Value) bool { return int(id) < len(b.stored) && b.stored[id] }

// isPastPartitions reports a first column above every partition's. A lookup of
// it finds nothing, and must not grow the table of partitions that far.
func (r *Relation) isPastPartitions(tuple ...Value) bool {
	return r.own == nil && int(tuple[0]) >= len(r.engine.partitions)
}

func (e *Engine) makeRoomFor(id Value) {
	if n := int(id) + 1; n > len(e.partitions) {
		e.partitions = slices.Grow(e.partitions, n-len(e.partitions))[:n]
	}
	for s := e.swap; s != nil && int(id>>s.groupBits) >= len(s.groups); {
		s.groups = append(s.groups, group{})
	}
}

func (w *worker) openPartition(id Value, facts int) *partition {
	if id >= maxPartitions {
		return newPartition(id, 1, 4) // it reads as empty, and fails when it has to grow
	}
	w.makeRoomFor(id)
	if w.swap != nil {
		w.admit(id)
	}
	p := &partition{id: id}
	w.partitions[id] = p
	if !w.backing.has(id) {
		p.reserve(8*facts, 3*facts/2)
		w.noteGrowth(p, p.bytes())
		return p
	}
	data, err := w.backing.read(id, 0)
	if err == nil {
		err = w.decode(p, data)
	}
	if err != nil {
		p.reserve(16, 4)
		w.fail(err)
	}
	return p
}

// partition returns the partition of a value, loading it if it is stored.
func (w *worker) partition(id Value) *partition {
	if int(id) < len(w.partitions) {
		if p := w.partitions[id]; p != nil {
			return w.use(p)
		}
	}
	return w.openPartition(id, 8)
}

// eachPartition visits every partition that may hold rows of r.
func (w *worker) eachPartition(r *Relation, visit func(*partition) bool) bool {
	switch {
	case r.shards != nil:
		return !slices.ContainsFunc(r.shards.parts, func(p *partition) bool { return !visit(p) })
	case r.own != nil:
		return visit(r.own)
	}
	return w.eachPartitionIn(span{0, len(w.partitions)}, visit)
}

// span is the partitions from one value up to, but not including, another.
type span struct{ from, to int }

func (w *worker) eachPartitionIn(s span, visit func(*partition) bool) bool {
	for id := s.from; id < s.to; id++ {
		if w.partitions[id] == nil && !w.backing.has(Value(id)) {
			continue
		}
		p := w.partition(Value(id))
		w.pin(p)
		going := visit(p)
		if w.unpin(); !going {
			return false
		}
	}
	return true
}
