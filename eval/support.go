package eval

import "math"

// An incremental engine counts each fact's firings. Facts on a cycle support
// each other, so a count above zero proves nothing. A fact of a recursive relation
// therefore has a rank too, and a firing is well-founded if its premises from the
// same stratum all have lower ranks than its head. Such firings form no cycle, so
// a fact is true as long as it has one. Their count may be too low, which only
// makes a retraction delete and rederive more than it had to.

// rankGap is the distance between consecutive ranks. It lets an edit make a
// derivation a few steps longer while it stays well-founded.
const rankGap = 8

// support counts one more derivation of a row, whose premises have ranks up to
// premiseRank, and makes the row a fact if it was not one.
func (e *Engine) support(p *partition, r *Relation, ref, premiseRank uint32) {
	if r.countAt != 0 {
		e.countSupport(p, r, ref, premiseRank)
	}
	if p.words[ref]&alive != 0 {
		return
	}
	e.count(r, 1)
	if r.read || r.recursive || len(r.subsumptions) > 0 {
		e.enqueue(p, r, ref)
	} else {
		e.makeVisible(p, r, ref) // nothing reads it yet, so it need not wait
	}
}

func (e *Engine) countSupport(p *partition, r *Relation, ref, premiseRank uint32) {
	row := p.words[ref:]
	row[r.countAt]++
	p.dirty = true
	switch {
	case !r.recursive:
		row[0] &^= unsupported
	case row[0]&visible == 0 && row[r.foundedAt] == 0:
		row[r.rankAt], row[r.foundedAt] = premiseRank+1, 1
		if e.rederiving && row[0]&pending != 0 {
			e.enqueue(p, r, ref) // rederive may have postponed it
		}
	case premiseRank < row[r.rankAt]:
		row[r.foundedAt]++
		row[0] &^= unsupported
	}
}

// withdraw undoes support.
func (e *Engine) withdraw(p *partition, r *Relation, ref, premiseRank uint32) {
	row := p.words[ref:]
	row[r.countAt]--
	p.dirty = true
	stands := row[r.countAt] > 0
	if r.recursive {
		if premiseRank < row[r.rankAt] && row[r.foundedAt] > 0 {
			row[r.foundedAt]--
		}
		stands = row[r.foundedAt] > 0
	}
	switch {
	case row[0]&visible == 0:
		if row[r.countAt] == 0 {
			row[0] &^= alive
			e.uncount(r)
		}
	case !stands && row[0]&unsupported == 0:
		row[0] |= unsupported
		e.scheduleDeletion(r, Fact{p, ref})
	}
}

// makeVisible makes a row visible. Except between deletion passes, it gets a
// rank above all others, which makes all its firings well-founded.
func (e *Engine) makeVisible(p *partition, r *Relation, ref uint32) {
	row := p.words[ref:]
	row[0] |= visible
	r.visibleFacts++
	if r.rankAt != 0 {
		if !e.rederiving {
			if e.topRank > math.MaxUint32-2*rankGap {
				e.fail(ErrTooLarge)
			}
			row[r.rankAt], row[r.foundedAt] = e.topRank+rankGap, row[r.countAt]
		}
		e.topRank = max(e.topRank, row[r.rankAt])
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
