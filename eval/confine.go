package eval

import "slices"

// A plan is confined if it reads only the partition of the fact that it starts from,
// and unpartitioned relations that are complete. Confined plans of different
// partitions can run at the same time.

// home says which partition an atom is in, in terms of a plan's registers. Atoms
// with equal homes have the same owner. The zero home is that of the relations that
// are in one piece, which the main worker owns.
type home struct {
	value   *Value // nil if no earlier step binds it
	split   bool
	sharded bool
}

func (b *planner) homeOf(r *Relation, args []variable) home {
	if !r.isSplit() {
		return home{}
	}
	return home{b.registers[args[r.home]], true, r.shards != nil}
}

// division is how workers can share the plan of a whole clause.
type division uint8

const (
	undivided   division = iota
	byPartition          // each starts from the partitions that it owns
	byRow                // each starts from some rows of a complete relation
)

// isComplete reports whether no worker changes the partitions of r while the plan runs.
func (b *planner) isComplete(r *Relation) bool {
	running := b.clause.head.relation
	if b.first != nil {
		running = b.first.relation
	}
	return r.own != nil && r.stratum < running.stratum
}

// confine notes that the plan reads an atom, in all its partitions if everywhere is
// set. It returns how that atom divides the plan's work.
func (b *planner) confine(r *Relation, args []variable, everywhere bool) division {
	leads, home := !b.hasRead, b.homeOf(r, args)
	b.hasRead = true
	switch {
	case leads && b.isComplete(r):
		b.plan.division = byRow
		return byRow
	case leads && everywhere && r.own == nil:
		b.plan.division, b.home = byPartition, home
		return byPartition
	case !b.isComplete(r) && (everywhere || home != b.home || b.plan.division == byRow):
		b.plan.strays = true
	}
	return undivided
}

// ownRows lets through this worker's share of the rows, while others take the rest.
func (w *worker) ownRows(visit rowStep) rowStep {
	return func(p *partition, ref uint32) bool {
		return w.together && int(ref)/w.options.Grain%w.options.Jobs != w.id || visit(p, ref)
	}
}

// readyToShare makes every worker's copy of a plan, and the indexes that they all read.
// Both change the engine, so they cannot wait for their first use. It reports whether
// the plan is confined.
func (e *Engine) readyToShare(copyOf func(*worker) *plan) bool {
	if copyOf(e.main).strays {
		return false
	}
	for _, w := range e.team.workers {
		for _, x := range copyOf(w).sharedIndexes {
			e.main.eachPartition(x.relation, func(p *partition) bool {
				if p.built&x.bit == 0 {
					e.main.buildIndex(p, x)
				}
				return true
			})
		}
	}
	return true
}

// confineRelations finds the relations of a stratum whose facts start confined plans
// only, and take no firing back. It reports whether the workers would have any to share.
func (e *Engine) confineRelations(s *stratum) bool {
	shared := false
	for i := 0; i < len(e.relations); i++ { // planning may add one
		r := e.relations[i]
		if &e.strata[r.stratum] != s {
			continue
		}
		r.confined = len(r.negative)+len(r.aggregators) == 0 && !slices.ContainsFunc(r.positive, func(t *trigger) bool {
			return !e.readyToShare(func(w *worker) *plan { return w.planOf(&t.plans, t.clause, t.atom) })
		})
		for i := range r.subsumptions {
			r.confined = r.confined && e.readyToShare(func(w *worker) *plan { return w.subsumptionPlan(r, i) })
		}
		shared = shared || r.confined && r.isSplit() && len(r.positive) > 0
	}
	return shared
}
