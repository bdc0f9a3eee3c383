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
			all.ranks = append(all.ranks, b.matches[l].rank)
		}
		switch {
		case !l.relation.traced:
		case b.isLocal(l):
			all.record = append(all.record, b.matches[l].ref)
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
	w, r, registers := b.worker, b.clause.head.relation, b.registersOf(b.clause.head.args)
	if r.inline {
		return b.passOn(r, registers, from)
	}
	home := b.homeOf(r, b.clause.head.args)
	where, mayBeForeign := home.value, home != b.home || b.plan.division == byRow
	stored, columns := make([]*Value, len(r.stored)), w.scratch(len(r.stored))
	for i, c := range r.stored {
		stored[i] = registers[c]
	}
	if r.setColumn >= 0 {
		value, carried := registers[r.setColumn], b.carried
		return func() bool {
			w.stats.Firings++
			if mayBeForeign && w.together {
				if owner := w.ownerAt(r, where); owner != w.id {
					return w.sendValues(owner, r, registers, carried)
				}
			}
			p := w.partitionAt(r, where)
			ref := w.intern(p, r, gather(columns, stored, r.seed), columns)
			if carried != nil {
				w.addValues(p, r, ref, *carried)
			} else {
				w.addValue(p, r, ref, *value)
			}
			return w.err == nil
		}
	}
	return func() bool {
		premiseRank := uint32(0)
		for _, rank := range from.ranks {
			premiseRank = max(premiseRank, *rank)
		}
		if mayBeForeign && w.together {
			if owner := w.ownerAt(r, where); owner != w.id {
				w.stats.Firings++
				return w.sendFiring(owner, r, registers, premiseRank, from.record)
			}
		}
		p := w.partitionAt(r, where)
		ref := w.intern(p, r, gather(columns, stored, r.seed), columns)
		if w.retracting {
			if r.traced {
				w.forgetFiring(p, r, ref, from.record)
			}
			w.withdraw(p, r, ref, premiseRank)
			return true
		}
		w.stats.Firings++
		if r.traced {
			w.recordFiring(p, r, ref, from.record)
		}
		w.support(p, r, ref, premiseRank)
		return w.err == nil
	}
}

// passOn hands a tuple of an inline relation to each clause that reads it.
func (b *planner) passOn(r *Relation, tuple []*Value, from premises) step {
	var tails []step
	for _, c := range r.consumers {
		reader, atom := b.worker.newPlanner(c), c.soleAtom()
		reader.plan, reader.home = b.plan, b.home
		var links []link
		for i, v := range atom.args {
			if reader.registers[v] == nil {
				reader.registers[v] = tuple[i]
			} else {
				links = append(links, same(reader.registers[v], tuple[i]))
			}
		}
		links = append(links, reader.order(without(c.body, atom))...)
		tails = append(tails, chain(links, reader.head(from)))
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
