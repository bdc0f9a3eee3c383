package eval

// rowStep continues a plan from one row.
type rowStep func(p *partition, ref uint32) bool

// cell pairs a place in a row with a register.
type cell struct {
	offset   uint32
	register *Value
}

// pattern is what an atom does with a row that its index has found.
type pattern struct {
	loads, checks []cell
	ref           *Value
}

func (m *pattern) accepts(row []uint32) bool {
	for _, c := range m.loads {
		*c.register = row[c.offset]
	}
	for _, c := range m.checks {
		if *c.register != row[c.offset] {
			return false
		}
	}
	return true
}

// pattern binds atom l's free variables to a row of r, and checks the bound
// ones, except at the offsets that the lookup has settled.
func (b *planner) pattern(l *literal, r *Relation, settled func(offset uint32) bool) *pattern {
	found := &match{}
	b.matches[l] = found
	m := &pattern{ref: &found.ref}
	for i, column := range r.stored {
		offset, v := uint32(1+i), l.args[column]
		switch {
		case settled(offset):
		case b.registers[v] != nil:
			m.checks = append(m.checks, cell{offset, b.registers[v]})
		default:
			b.registers[v] = new(Value)
			if b.uses[v] > 1 || r.traced && !b.isLocal(l) {
				m.loads = append(m.loads, cell{offset, b.registers[v]})
			}
		}
	}
	if b.needsStamp(l) {
		m.loads = append(m.loads, cell{r.stampAt, &found.stamp})
	}
	return m
}

// isLocal reports whether atom l always matches in the head's own partition.
func (b *planner) isLocal(l *literal) bool {
	head := b.clause.head
	if l.relation.own != nil {
		return l.relation == head.relation
	}
	return head.relation.own == nil && head.args[0] == l.args[0] && head.relation.keepsPartition()
}

// startFrom binds the plan's first atom to the row that it is given.
func (b *planner) startFrom(l *literal) func(next step) rowStep {
	r := l.relation
	first, fixed := new(Value), false
	if r.own == nil {
		if fixed = b.registers[l.args[0]] != nil; fixed {
			first = b.registers[l.args[0]]
		}
		b.registers[l.args[0]] = first
	}
	m := b.pattern(l, r, func(uint32) bool { return false })
	var values setLink
	if r.setColumn >= 0 {
		values = b.setValues(l)
	}
	return func(next step) rowStep {
		if values != nil {
			next = values(&b.engine.watch.delta, next)
		}
		return func(p *partition, ref uint32) bool {
			if fixed && *first != p.id {
				return true
			}
			*first, *m.ref = p.id, ref
			return !m.accepts(p.words[ref:]) || next()
		}
	}
}

// join links a positive atom.
func (b *planner) join(l *literal) link {
	e, r := b.engine, l.relation
	if r.setColumn >= 0 && b.registers[l.args[r.setColumn]] != nil && b.known(l.args) < r.arity {
		r = e.shadowOf(r)
	}
	everywhere := r.own == nil && b.registers[l.args[0]] == nil
	if everywhere {
		b.registers[l.args[0]] = new(Value)
	}
	var where *Value
	if r.own == nil {
		where = b.registers[l.args[0]]
	}
	search, settled := b.search(l, r, everywhere)
	m := b.pattern(l, r, settled)
	var values setLink
	if r.setColumn >= 0 {
		values = b.setValues(l)
	}
	skip := b.skipsTrigger(l)

	return func(next step) step {
		var set *intSet
		if values != nil {
			next = values(&set, next)
		}
		find := search(where, func(p *partition, ref uint32) bool {
			row := p.words[ref:]
			if row[0]&visible == 0 || !m.accepts(row) || skip && e.trigger == (Fact{p, ref}) {
				return true
			}
			*m.ref = ref
			if values != nil {
				set = &e.sets[row[r.setAt]].known
			}
			return next()
		})
		if !everywhere {
			return find
		}
		return func() bool {
			return e.eachPartition(r, func(p *partition) bool {
				*where = p.id
				return find()
			})
		}
	}
}

// searcher makes the step that visits an atom's candidate rows, in the
// partition that where names, or in the relation's own if where is nil.
type searcher func(where *Value, visit rowStep) step

// search picks the way to the rows of r that may match l: by all columns, by an
// index, or by a scan. It also says which offsets that way settles.
func (b *planner) search(l *literal, r *Relation, once bool) (searcher, func(offset uint32) bool) {
	e := b.engine
	var offsets []uint32
	for i, column := range r.stored {
		if b.registers[l.args[column]] != nil {
			offsets = append(offsets, uint32(1+i))
		}
	}
	complete := len(offsets) == len(r.stored)
	var x *index
	// A scan beats building an index that is used once, or that lists a whole partition.
	if !complete && !once && (len(offsets) > 0 || r.own == nil) {
		x = e.indexOn(r, offsets)
	}
	switch {
	case x != nil:
		offsets = x.offsets
	case !complete:
		offsets = nil
	}
	key := make([]*Value, len(offsets))
	settled := map[uint32]bool{}
	for i, o := range offsets {
		key[i], settled[o] = b.registers[l.args[r.stored[o-1]]], true
	}
	return func(where *Value, visit rowStep) step {
		switch {
		case complete:
			return e.lookup(r, where, key, visit)
		case x != nil:
			return e.probe(x, where, key, visit)
		}
		return e.scan(r, where, visit)
	}, func(offset uint32) bool { return settled[offset] }
}

func (e *Engine) partitionAt(r *Relation, where *Value) *partition {
	if where == nil {
		return r.own
	}
	return e.partition(*where)
}

// gather copies registers into values and returns their hash.
func gather(values []Value, registers []*Value, hash uint64) uint64 {
	for i, register := range registers {
		values[i] = *register
		hash = mix(hash, *register)
	}
	return hash
}

func (e *Engine) lookup(r *Relation, where *Value, key []*Value, visit rowStep) step {
	values := make([]Value, len(key))
	return func() bool {
		p := e.partitionAt(r, where)
		ref, _ := p.findRow(r, gather(values, key, r.seed), values)
		return ref == 0 || visit(p, ref)
	}
}

func (e *Engine) probe(x *index, where *Value, key []*Value, visit rowStep) step {
	values := make([]Value, len(key))
	var current *partition
	going, bit := true, x.relation.bit()
	visitBit := func(ref uint32) bool {
		going = visit(current, ref)
		return going
	}
	return func() bool {
		p := e.partitionAt(x.relation, where)
		if p.present&bit == 0 {
			return true
		}
		if p.built&x.bit == 0 {
			e.buildIndex(p, x)
		}
		set, _ := p.findSet(x, gather(values, key, x.seed), values)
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
			return e.tick(int(header & idMask))
		}
		bitmap := p.bitmaps[p.words[set+2]]
		current, going = p, true
		bitmap.Iterate(visitBit)
		return going && e.tick(int(bitmap.GetCardinality()))
	}
}

func (e *Engine) scan(r *Relation, where *Value, visit rowStep) step {
	return func() bool {
		p := e.partitionAt(r, where)
		return p.present&r.bit() == 0 || p.eachRow(r, visible, func(ref uint32) bool { return visit(p, ref) && e.tick(1) })
	}
}

// absence links a negated atom, all of whose columns are known.
func (b *planner) absence(l *literal) link {
	e, r, skip := b.engine, l.relation, b.skipsTrigger(l)
	registers, tuple := b.registersOf(l.args), make([]Value, r.arity)
	return func(next step) step {
		return func() bool {
			gather(tuple, registers, 0)
			p, ref := r.find(tuple)
			switch {
			case ref == 0:
			case skip && e.trigger == (Fact{p, ref}):
				return true
			case p.words[ref]&visible == 0:
			case r.setColumn < 0 || e.sets[p.words[ref+r.setAt]].known.contains(tuple[r.setColumn]):
				return true
			}
			return next()
		}
	}
}
