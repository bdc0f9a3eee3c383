package eval

import "slices"

// searcher makes the step that visits an atom's candidate rows, in the
// partition that where names, or in the relation's own if where is nil.
type searcher func(where *Value, visit rowStep) step

// search picks the way to the rows of r that may match l: by all columns, by an
// index, or by a scan. It also says which offsets that way settles.
func (b *planner) search(l *literal, r *Relation, once bool) (searcher, func(offset uint32) bool) {
	w := b.worker
	var offsets []uint32
	for i, column := range r.stored {
		if b.registers[l.args[column]] != nil {
			offsets = append(offsets, uint32(1+i))
		}
	}
	complete := len(offsets) == len(r.stored)
	var x *index
	computed, seen := b.computedKeyFor(l, r)
	// A scan beats building an index that is used once, or that lists a whole partition.
	if !complete && !once && (len(offsets) > 0 || seen != nil || r.own == nil) {
		x = w.indexOn(r, offsets, computed)
	}
	switch {
	case x != nil:
		offsets = x.offsets
		if b.isComplete(r) {
			b.plan.sharedIndexes = append(b.plan.sharedIndexes, x)
		}
	case !complete:
		offsets = nil
	}
	key := make([]*Value, len(offsets))
	settled := map[uint32]bool{}
	for i, o := range offsets {
		key[i], settled[o] = b.registers[l.args[r.stored[o-1]]], true
	}
	if x != nil && seen != nil {
		key = append(key, seen)
	}
	return func(where *Value, visit rowStep) step {
		switch {
		case complete:
			return w.lookup(r, where, key, visit)
		case x != nil:
			return w.probe(x, where, key, visit)
		}
		return w.scan(r, where, visit)
	}, func(offset uint32) bool { return settled[offset] }
}

// computedKeyFor looks for a call @f(v) whose result is known, where v is a free column
// of atom l. An index can then look rows up by that result.
func (b *planner) computedKeyFor(l *literal, r *Relation) (computedKey, *Value) {
	for _, c := range b.clause.body {
		if c.kind != call || len(c.args) != 1 || b.registers[c.result] == nil || b.registers[c.args[0]] != nil {
			continue
		}
		if i := slices.IndexFunc(r.stored, func(column int) bool { return l.args[column] == c.args[0] }); i >= 0 {
			return computedKey{c.op, uint32(1 + i), make([]Functor, b.worker.options.Jobs)}, b.registers[c.result]
		}
	}
	return computedKey{}, nil
}

func (w *worker) partitionAt(r *Relation, where *Value) *partition {
	switch {
	case where == nil:
		return r.own
	case r.own != nil:
		return r.shards.parts[r.shards.of(*where)]
	}
	return w.partition(*where)
}

// gather copies registers into values and returns their hash.
func gather(values []Value, registers []*Value, hash uint64) uint64 {
	for i, register := range registers {
		values[i] = *register
		hash = mix(hash, *register)
	}
	return hash
}

func (w *worker) lookup(r *Relation, where *Value, key []*Value, visit rowStep) step {
	values := w.scratch(len(key))
	return func() bool {
		p := w.partitionAt(r, where)
		ref, _ := w.findRow(p, r, gather(values, key, r.seed), values)
		return ref == 0 || visit(p, ref)
	}
}

func (w *worker) probe(x *index, where *Value, key []*Value, visit rowStep) step {
	values := w.scratch(len(key))
	var current *partition
	going, bit := true, x.relation.bit()
	visitBit := func(ref uint32) bool {
		going = visit(current, ref)
		return going
	}
	return func() bool {
		p := w.partitionAt(x.relation, where)
		if p.present&bit == 0 {
			return true
		}
		if p.built&x.bit == 0 {
			w.buildIndex(p, x)
		}
		set, _ := w.findSet(p, x, gather(values, key, x.seed), values)
		if set == 0 {
			return true
		}
		switch header := p.words[set]; header & kindMask {
		case kindRow:
			return visit(p, set)
		case kindList:
			for i := range header & idMask {
				if !visit(p, p.words[set+1+i]) {
					return false
				}
			}
			return w.tick(int(header & idMask))
		}
		bitmap := (*p.bitmaps)[p.words[set+2]]
		current, going = p, true
		bitmap.Iterate(visitBit)
		return going && w.tick(int(bitmap.GetCardinality()))
	}
}

func (w *worker) scan(r *Relation, where *Value, visit rowStep) step {
	return func() bool {
		p := w.partitionAt(r, where)
		return p.present&r.bit() == 0 || w.eachRow(p, r, visible, func(ref uint32) bool { return visit(p, ref) && w.tick(1) })
	}
}
