package eval

import "math"

// An incremental engine counts each fact's firings. Facts on a cycle support
// each other, so a count above zero proves nothing. Facts of recursive relations
// therefore have stamps too, and a firing is early if the premises from its own
// stratum all have lower stamps than its head. Early firings form no cycle, so a
// fact stands as long as it has one. The count of them may err on the low side.

// stampGap is the room that a stamp leaves below itself, for the derivation to
// grow in an edit and still be early.
const stampGap = 8

// support counts one more derivation of a row, whose highest stamp is newest,
// and brings the row to life if need be.
func (e *Engine) support(p *partition, r *Relation, ref, newest uint32) {
	if r.countAt != 0 {
		e.countSupport(p, r, ref, newest)
	}
	if p.words[ref]&alive != 0 {
		return
	}
	e.count(r, 1)
	if r.read || r.recursive || len(r.subsumptions) > 0 {
		e.enqueue(p, r, ref)
	} else {
		e.reveal(p, r, ref) // nothing reads it yet, so it need not wait
	}
}

func (e *Engine) countSupport(p *partition, r *Relation, ref, newest uint32) {
	row := p.words[ref:]
	row[r.countAt]++
	p.dirty = true
	switch {
	case !r.recursive:
		row[0] &^= doomed
	case row[0]&visible == 0 && row[r.earlyAt] == 0:
		row[r.stampAt], row[r.earlyAt] = newest+1, 1
		if e.repairing && row[0]&pending != 0 {
			e.enqueue(p, r, ref) // it may have been set aside
		}
	case newest < row[r.stampAt]:
		row[r.earlyAt]++
		row[0] &^= doomed
	}
}

// withdraw undoes support.
func (e *Engine) withdraw(p *partition, r *Relation, ref, newest uint32) {
	row := p.words[ref:]
	row[r.countAt]--
	p.dirty = true
	stands := row[r.countAt] > 0
	if r.recursive {
		if newest < row[r.stampAt] && row[r.earlyAt] > 0 {
			row[r.earlyAt]--
		}
		stands = row[r.earlyAt] > 0
	}
	switch {
	case row[0]&visible == 0:
		if row[r.countAt] == 0 {
			row[0] &^= alive
			e.uncount(r)
		}
	case !stands && row[0]&doomed == 0:
		row[0] |= doomed
		e.doom(r, Fact{p, ref})
	}
}

// reveal makes a row visible. Outside a repair it gets a stamp above all
// others, which makes all its firings early.
func (e *Engine) reveal(p *partition, r *Relation, ref uint32) {
	row := p.words[ref:]
	row[0] |= visible
	r.visibleFacts++
	if r.stampAt != 0 {
		if !e.repairing {
			if e.clock > math.MaxUint32-2*stampGap {
				e.fail(ErrTooLarge)
			}
			row[r.stampAt], row[r.earlyAt] = e.clock+stampGap, row[r.countAt]
		}
		e.clock = max(e.clock, row[r.stampAt])
	}
	e.indexRow(p, r, ref)
}

func (e *Engine) count(r *Relation, facts int) {
	if r.derived {
		e.stats.Facts += int64(facts)
		e.stats.Derived += int64(facts)
	}
}

func (e *Engine) uncount(r *Relation) {
	if r.derived {
		e.stats.Facts--
		e.stats.Removed++
	}
}
