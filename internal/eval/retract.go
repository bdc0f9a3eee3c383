package eval

// Retraction is delete-and-rederive with counts. Each fact counts its firings,
// but facts on a cycle support each other, so a count above zero proves
// nothing. Each visible fact does have a firing whose premises all became
// visible before it did, and those firings form no cycle. So a fact is doomed
// when it loses any such firing, and once nothing is doomed, the counts that
// are left rest on true facts alone.

// unfire takes back one firing of a row.
func (e *Engine) unfire(p *partition, r *Relation, ref uint32, from premises) {
	if r.traced {
		p.forgetFiring(r, ref, from.record)
	}
	newest := uint32(0)
	for _, stamp := range from.stamps {
		newest = max(newest, *stamp)
	}
	e.withdraw(p, r, ref, newest)
}

// withdraw takes one support from a row; newest is the latest stamp in it.
func (e *Engine) withdraw(p *partition, r *Relation, ref, newest uint32) {
	row := p.words[ref:]
	row[r.countAt]--
	p.dirty = true
	unsupported := row[r.countAt] == 0
	switch {
	case row[0]&doomed != 0:
	case row[0]&visible != 0:
		if unsupported || r.recursive && newest < row[r.stampAt] {
			row[0] |= doomed
			e.doomed = append(e.doomed, Fact{p, ref})
		}
	case unsupported:
		row[0] &^= alive
		e.uncount(r)
	}
}

func (e *Engine) uncount(r *Relation) {
	if r.derived {
		e.stats.Facts--
		e.stats.Removed++
	}
}

// removeDoomed reports whether it finished before the count of removals reached stop.
func (e *Engine) removeDoomed(stop int64) bool {
	for len(e.doomed) > 0 && e.err == nil {
		if e.stats.Removed >= stop {
			return false
		}
		f := e.doomed[len(e.doomed)-1]
		e.doomed = e.doomed[:len(e.doomed)-1]
		e.watch.ticks = 0
		e.remove(f)
	}
	return true
}

func (e *Engine) remove(f Fact) {
	p, ref, r := f.partition, f.ref, e.RelationOf(f)
	e.stopAggregators(r)
	e.join(r.positive, f, true)
	p.words[ref] &^= visible | doomed
	r.visibleFacts--
	e.uncount(r)
	if p.words[ref+r.countAt] > 0 {
		e.count(r, 1)
		e.enqueue(p, r, ref)
	}
	e.join(r.negative, f, false)
	if len(r.subsumptions) > 0 {
		e.noteRecheck(p, r)
	}
}

// stopAggregators takes back the clauses that aggregate over r, before r
// changes. They start again when their stratum's turn comes.
func (e *Engine) stopAggregators(r *Relation) {
	for _, c := range r.aggregators {
		if !c.started {
			continue
		}
		e.joinWhole(c, true)
		c.started = false
		stratum := c.head.relation.stratum
		e.strata[stratum].unstarted = append(e.strata[stratum].unstarted, c)
		e.lowest = min(e.lowest, stratum)
	}
}
