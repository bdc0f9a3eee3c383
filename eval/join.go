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
	found := &match{b.worker.newRegister(), b.worker.newRegister()}
	b.matches[l] = found
	m := &pattern{ref: found.ref}
	for i, column := range r.stored {
		offset, v := uint32(1+i), l.args[column]
		switch {
		case settled(offset):
		case b.registers[v] != nil:
			m.checks = append(m.checks, cell{offset, b.registers[v]})
		default:
			b.registers[v] = b.worker.newRegister()
			if b.uses[v] > 1 || r.traced && !b.isLocal(l) {
				m.loads = append(m.loads, cell{offset, b.registers[v]})
			}
		}
	}
	if b.needsRank(l) {
		m.loads = append(m.loads, cell{r.rankAt, found.rank})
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
	first, fixed := b.worker.newRegister(), false
	if r.own == nil {
		if fixed = b.registers[l.args[0]] != nil; fixed {
			first = b.registers[l.args[0]]
		}
		b.registers[l.args[0]] = first
	}
	m := b.pattern(l, r, func(uint32) bool { return false })
	b.home, b.hasRead = b.homeOf(r, l.args), true
	var values setLink
	if r.setColumn >= 0 {
		values = b.setValues(l)
	}
	return func(next step) rowStep {
		if values != nil {
			delta := &b.worker.delta
			next = values(&delta, next)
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
	w, r := b.worker, l.relation
	if r.setColumn >= 0 && b.registers[l.args[r.setColumn]] != nil && b.known(l.args) < r.arity {
		r = w.expansionOf(r)
	}
	where := b.homeOf(r, l.args).value
	everywhere := r.isSplit() && where == nil
	if everywhere {
		where = w.newRegister()
	}
	if everywhere && r.own == nil {
		b.registers[l.args[0]] = where
	}
	division := b.confine(r, l.args, everywhere)
	search, settled := b.search(l, r, everywhere && r.own == nil)
	m := b.pattern(l, r, settled)
	var values setLink
	if r.setColumn >= 0 {
		values = b.setValues(l)
	}
	skip := b.skipsTrigger(l)
	// The first fact's partition is pinned already, unless that fact is in a shard.
	pinned := where == b.home.value && b.first != nil && b.first.relation.own == nil
	mayLeave := w.swap != nil && r.own == nil && !pinned

	return func(next step) step {
		var set *intSet
		if values != nil {
			next = values(&set, next)
		}
		visit := func(p *partition, ref uint32) bool {
			row := p.words[ref:]
			if row[0]&visible == 0 || !m.accepts(row) || skip && w.trigger == (Fact{p, ref}) {
				return true
			}
			*m.ref = ref
			if values != nil {
				set = &w.sets.At(row[r.setAt]).known
			}
			return next()
		}
		if division == byRow {
			visit = w.ownRows(visit)
		}
		find := search(where, visit)
		if !everywhere && mayLeave {
			return w.pinning(where, find)
		} else if !everywhere {
			return find
		}
		findIn := func(p *partition) bool {
			*where = r.valueIn(p)
			return find()
		}
		return func() bool {
			if division == byPartition && w.span != (span{}) {
				return w.eachPartitionIn(w.span, findIn)
			}
			return w.eachPartition(r, findIn)
		}
	}
}

// absence links a negated atom, all of whose columns are known.
func (b *planner) absence(l *literal) link {
	w, r, skip := b.worker, l.relation, b.skipsTrigger(l)
	registers, tuple := b.registersOf(l.args), w.scratch(r.arity)
	b.hasRead = true
	b.confine(r, l.args, false)
	return func(next step) step {
		return func() bool {
			gather(tuple, registers, 0)
			p, ref := w.find(r, tuple)
			switch {
			case ref == 0:
			case skip && w.trigger == (Fact{p, ref}):
				return true
			case p.words[ref]&visible == 0:
			case r.setColumn < 0 || w.setOf(p, r, ref).known.contains(tuple[r.setColumn]):
				return true
			}
			return next()
		}
	}
}
