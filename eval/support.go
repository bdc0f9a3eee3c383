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

// Past a quarter of the ranks, an engine saves them by a narrower gap.
const (
	narrowFrom = 1 << 30
	narrowGap  = 2
)

func (w *worker) nextRank() uint32 {
	if w.topRank >= narrowFrom {
		return w.topRank + narrowGap
	}
	return w.topRank + rankGap
}

// support counts one more derivation of a row, whose premises have ranks up to
// premiseRank, and makes the row a fact if it was not one.
func (w *worker) support(p *partition, r *Relation, ref, premiseRank uint32) {
	if r.countAt != 0 {
		w.countSupport(p, r, ref, premiseRank)
	}
	if p.words[ref]&alive != 0 {
		return
	}
	w.count(r, 1)
	if r.read || r.recursive || len(r.subsumptions) > 0 {
		w.enqueue(p, r, ref)
	} else {
		w.makeVisible(p, r, ref) // nothing reads it yet, so it need not wait
	}
}

func (w *worker) countSupport(p *partition, r *Relation, ref, premiseRank uint32) {
	row := p.words[ref:]
	row[r.countAt]++
	p.dirty = true
	switch {
	case !r.recursive:
		row[0] &^= unsupported
	case row[0]&visible == 0 && row[r.foundedAt] == 0:
		row[r.rankAt], row[r.foundedAt] = premiseRank+1, 1
		if w.rederiving && row[0]&pending != 0 {
			w.enqueue(p, r, ref) // rederive may have postponed it
		}
	case premiseRank < row[r.rankAt]:
		row[r.foundedAt]++
		row[0] &^= unsupported
	}
}

// withdraw undoes support.
func (w *worker) withdraw(p *partition, r *Relation, ref, premiseRank uint32) {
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
			w.uncount(r)
		}
	case !stands && row[0]&unsupported == 0:
		row[0] |= unsupported
		w.scheduleDeletion(r, Fact{p, ref})
	}
}

// makeVisible makes a row visible. Except between deletion passes, it gets a
// rank above all others, which makes all its firings well-founded.
func (w *worker) makeVisible(p *partition, r *Relation, ref uint32) {
	row := p.words[ref:]
	row[0] |= visible
	w.of(r).madeVisible++
	if r.rankAt != 0 {
		if !w.rederiving {
			if w.topRank > math.MaxUint32-2*rankGap {
				w.fail(ErrTooLarge)
			}
			row[r.rankAt], row[r.foundedAt] = w.nextRank(), row[r.countAt]
		}
		w.topRank = max(w.topRank, row[r.rankAt])
	}
	w.indexRow(p, r, ref)
}

func (w *worker) count(r *Relation, facts int) {
	if w.of(r).facts += facts; r.derived {
		w.stats.Facts += int64(facts)
		w.stats.Derived += int64(facts)
	}
}

func (w *worker) uncount(r *Relation) {
	if w.of(r).facts--; r.derived {
		w.stats.Facts--
		w.stats.Removed++
	}
}
