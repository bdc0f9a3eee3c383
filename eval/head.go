package eval

import "slices"

// premises are the registers that describe a firing.
type premises struct {
	record []*Value // the words of its record, if the head is traced
	ranks  []*Value
}

// foreign marks a premise that is recorded by its relation and tuple, because a
// reference would not outlive another partition's being stored and loaded.
const foreign = 1 << 31

func (b *planner) premises() premises {
	var all premises
	for _, l := range b.clause.body {
		if l.kind != positiveAtom {
			continue
		}
		if b.needsRank(l) {
			all.ranks = append(all.ranks, &b.matches[l].rank)
		}
		switch {
		case !l.relation.traced:
		case b.isLocal(l):
			all.record = append(all.record, &b.matches[l].ref)
		default:
			marker := foreign | l.relation.id
			all.record = append(append(all.record, &marker), b.registersOf(l.args)...)
		}
	}
	return all
}

func (b *planner) needsRank(l *literal) bool {
	return l.relation.rankAt != 0 && l.relation.stratum == b.clause.head.relation.stratum && !b.probing
}

// keepsPartition reports whether a fact sent to r ends up in the partition that
// it names, also after passing through inline relations.
func (r *Relation) keepsPartition() bool {
	for _, c := range r.consumers {
		head := c.head
		if head.relation.own != nil || head.args[0] != c.soleAtom().args[0] || !head.relation.keepsPartition() {
			return false
		}
	}
	return true
}

func (c *clause) soleAtom() *literal {
	return c.body[slices.IndexFunc(c.body, func(l *literal) bool { return l.kind == positiveAtom })]
}

// head makes the last step of a plan.
func (b *planner) head(from premises) step {
	e, r, registers := b.engine, b.clause.head.relation, b.registersOf(b.clause.head.args)
	if r.inline {
		return e.passOn(r, registers, from)
	}
	var where *Value
	if r.own == nil {
		where = registers[0]
	}
	stored, columns := make([]*Value, len(r.stored)), make([]Value, len(r.stored))
	for i, c := range r.stored {
		stored[i] = registers[c]
	}
	if r.setColumn >= 0 {
		value, carried := registers[r.setColumn], b.carried
		return func() bool {
			e.stats.Firings++
			p := e.partitionAt(r, where)
			ref := e.intern(p, r, gather(columns, stored, r.seed), columns)
			if carried != nil {
				e.addValues(p, r, ref, *carried)
			} else {
				e.addValue(p, r, ref, *value)
			}
			return e.err == nil
		}
	}
	return func() bool {
		p := e.partitionAt(r, where)
		ref := e.intern(p, r, gather(columns, stored, r.seed), columns)
		premiseRank := uint32(0)
		for _, rank := range from.ranks {
			premiseRank = max(premiseRank, *rank)
		}
		if e.retracting {
			if r.traced {
				e.forgetFiring(p, r, ref, from.record)
			}
			e.withdraw(p, r, ref, premiseRank)
			return true
		}
		e.stats.Firings++
		if r.traced {
			e.recordFiring(p, r, ref, from.record)
		}
		e.support(p, r, ref, premiseRank)
		return e.err == nil
	}
}

// passOn hands a tuple of an inline relation to each clause that reads it.
func (e *Engine) passOn(r *Relation, tuple []*Value, from premises) step {
	var tails []step
	for _, c := range r.consumers {
		b, atom := e.newPlanner(c), c.soleAtom()
		var links []link
		for i, v := range atom.args {
			if b.registers[v] == nil {
				b.registers[v] = tuple[i]
			} else {
				links = append(links, same(b.registers[v], tuple[i]))
			}
		}
		links = append(links, b.order(without(c.body, atom))...)
		tails = append(tails, chain(links, b.head(from)))
	}
	return func() bool {
		for _, tail := range tails {
			if !tail() {
				return false
			}
		}
		return true
	}
}
