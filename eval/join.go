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
	if b.needsRank(l) {
		m.loads = append(m.loads, cell{r.rankAt, &found.rank})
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
			delta := &b.engine.delta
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
	e, r := b.engine, l.relation
	if r.setColumn >= 0 && b.registers[l.args[r.setColumn]] != nil && b.known(l.args) < r.arity {
		r = e.expansionOf(r)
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
