package eval

import (
	"cmp"
	"maps"
	"slices"
)

// isSubsumed reports whether another visible fact subsumes a row.
func (w *worker) isSubsumed(p *partition, r *Relation, ref uint32) bool {
	for i := range r.subsumptions {
		if !w.subsumptionPlan(r, i).from(p, ref) {
			return true
		}
	}
	return false
}

// subsumptionPlan ends its join if it finds a stronger fact by r's i-th subsumption.
func (w *worker) subsumptionPlan(r *Relation, i int) *plan {
	local := w.of(r)
	if i == len(local.subsumptionPlans) {
		c := r.subsumptions[i]
		b := w.newPlanner(c)
		b.probing = true
		endJoin := func() step { return func() bool { return false } }
		local.subsumptionPlans = append(local.subsumptionPlans, b.build(c.body[0], endJoin))
	}
	return local.subsumptionPlans[i]
}

// recheck names subsumed facts that may have lost what subsumed them: those of
// one relation in one partition, or in all if partition is nil.
type recheck struct {
	partition *partition
	relation  *Relation
}

func (e *Engine) noteRecheck(p *partition, r *Relation) {
	for _, c := range r.subsumptions {
		if weaker, stronger := c.body[0], c.body[1]; r.own != nil || weaker.args[0] != stronger.args[0] {
			p = nil
		}
	}
	if e.rechecks == nil {
		e.rechecks = map[recheck]struct{}{}
	}
	e.rechecks[recheck{p, r}] = struct{}{}
}

func (c recheck) sortKey() uint64 {
	if c.partition == nil {
		return uint64(c.relation.id) << 32
	}
	return uint64(c.relation.id)<<32 | uint64(c.partition.id)
}

// recheckSubsumed makes those facts pending again, in an order that repeats.
func (w *worker) recheckSubsumed() {
	if len(w.rechecks) == 0 {
		return
	}
	checks := slices.SortedFunc(maps.Keys(w.rechecks), func(a, b recheck) int { return cmp.Compare(a.sortKey(), b.sortKey()) })
	w.rechecks = nil
	for _, c := range checks {
		revive := func(p *partition) bool {
			return w.eachRow(p, c.relation, subsumed, func(ref uint32) bool {
				p.words[ref] &^= subsumed
				p.dirty = true
				w.enqueue(p, c.relation, ref)
				return true
			})
		}
		if c.partition != nil {
			revive(w.use(c.partition))
		} else {
			w.eachPartition(c.relation, revive)
		}
	}
}
