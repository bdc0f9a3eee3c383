package eval

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// intSet is a set of values: inline while tiny, then a bitmap.
type intSet struct {
	big   *roaring.Bitmap
	size  uint32
	small [5]Value
}

func (s *intSet) contains(v Value) bool {
	if s.big != nil {
		return s.big.Contains(v)
	}
	return slices.Contains(s.small[:s.size], v)
}

// add reports whether v was new.
func (s *intSet) add(v Value) bool {
	switch {
	case s.big != nil:
		if !s.big.CheckedAdd(v) {
			return false
		}
	case s.contains(v):
		return false
	case int(s.size) < len(s.small):
		s.small[s.size] = v
	default:
		s.promote()
		s.big.Add(v)
	}
	s.size++
	return true
}

func (s *intSet) promote() {
	if s.big == nil {
		s.big = roaring.BitmapOf(s.small[:s.size]...)
	}
}

// addDisjoint adds values that s does not have yet.
func (s *intSet) addDisjoint(values *roaring.Bitmap, n int) {
	s.promote()
	s.big.Or(values)
	s.size += uint32(n)
}

func (s *intSet) appendTo(values []Value) []Value {
	if s.big == nil {
		return append(values, s.small[:s.size]...)
	}
	n := len(values)
	values = slices.Grow(values, int(s.size))[:n+int(s.size)]
	tail := values[n:]
	s.big.ToExistingArray(&tail)
	return values
}

// setEntry is the set column of one row. Joins read known, which includes the
// pending delta: that may repeat a firing, but never misses one.
type setEntry struct{ known, delta intSet }

func (e *Engine) setOf(p *partition, r *Relation, ref uint32) *setEntry {
	return e.sets.At(p.words[ref+r.setAt])
}

// newSet returns an unused entry of Engine.sets. A worker reserves several at once.
func (w *worker) newSet() uint32 {
	const atOnce = 64
	if w.nextSet%atOnce == 0 {
		w.team.lock.Lock()
		w.nextSet = w.sets.Grow(atOnce)
		w.team.lock.Unlock()
	}
	w.nextSet++
	return w.nextSet - 1
}

func (w *worker) entryOf(p *partition, r *Relation, ref uint32) *setEntry {
	if p.words[ref]&alive == 0 {
		p.words[ref+r.setAt] = w.newSet()
		w.enqueue(p, r, ref)
	}
	return w.setOf(p, r, ref)
}

func (w *worker) addValue(p *partition, r *Relation, ref uint32, v Value) {
	if entry := w.entryOf(p, r, ref); entry.known.add(v) {
		entry.delta.add(v)
		w.grew(p, r, ref, 1)
	}
}

// sparseRatio is how much smaller than its target a set has to be for single
// insertions to beat a merge, which reads both.
const sparseRatio = 16

// addValues is the set-at-a-time firing: known ∪= values, delta ∪= values − known.
func (w *worker) addValues(p *partition, r *Relation, ref uint32, values *intSet) {
	entry, added := w.entryOf(p, r, ref), 0
	if values == &entry.known {
		return
	}
	if values.big == nil || values.size*sparseRatio < entry.known.size {
		w.values = values.appendTo(w.values[:0])
		for _, v := range w.values {
			if entry.known.add(v) {
				entry.delta.add(v)
				added++
			}
		}
	} else {
		entry.known.promote()
		fresh := roaring.AndNot(values.big, entry.known.big)
		if added = int(fresh.GetCardinality()); added > 0 {
			entry.known.addDisjoint(fresh, added)
			entry.delta.addDisjoint(fresh, added)
		}
	}
	if added > 0 {
		w.grew(p, r, ref, added)
	}
}

func (w *worker) grew(p *partition, r *Relation, ref uint32, added int) {
	w.count(r, added)
	if p.words[ref]&pending == 0 {
		w.enqueue(p, r, ref)
	}
}

// activateSet joins all of a row's pending values at once.
func (w *worker) activateSet(p *partition, r *Relation, ref uint32) {
	entry := w.setOf(p, r, ref)
	w.delta, entry.delta = entry.delta, intSet{}
	p.words[ref] |= visible
	w.of(r).madeVisible += int(w.delta.size)
	w.indexRow(p, r, ref)
	if r.expansion != nil {
		w.copyToExpansion(p, r, ref, &w.delta)
	}
	w.join(r.positive, Fact{p, ref}, false)
}

// expansionOf returns r's expansion, making it from the facts so far if it is new.
func (w *worker) expansionOf(r *Relation) *Relation {
	if r.expansion == nil {
		r.expansion = w.newRelation(r.name+" expansion", r.arity, r.own == nil, r.stratum)
		r.expansion.layOut()
		if r.shards != nil {
			r.expansion.shard(r.home)
		}
		w.eachPartition(r, func(p *partition) bool {
			return w.eachRow(p, r, visible, func(ref uint32) bool {
				w.copyToExpansion(p, r, ref, &w.setOf(p, r, ref).known)
				return true
			})
		})
	}
	return r.expansion
}

func (w *worker) copyToExpansion(p *partition, r *Relation, ref uint32, values *intSet) {
	tuple := r.readRow(p, ref, w.of(r).tuple)
	w.values = values.appendTo(w.values[:0])
	for _, tuple[r.setColumn] = range w.values {
		home, columns := w.locate(r.expansion, tuple)
		w.support(home, r.expansion, w.intern(home, r.expansion, hashOf(r.expansion.seed, columns), columns), 0)
	}
}

// setLink makes the step that matches an atom's set column against *set.
type setLink func(set **intSet, next step) step

// setValues tests the set column if it is bound, carries the whole set to the
// head if nothing else looks at it, and otherwise takes the values one by one.
func (b *planner) setValues(l *literal) setLink {
	w, v, head := b.worker, l.args[l.relation.setColumn], b.clause.head
	if register := b.registers[v]; register != nil {
		return func(set **intSet, next step) step {
			return func() bool { return !(*set).contains(*register) || next() }
		}
	}
	register := b.worker.newRegister()
	b.registers[v] = register
	if column := head.relation.setColumn; column >= 0 && head.args[column] == v && b.uses[v] == 2 {
		carried := new(*intSet)
		b.carried = carried
		return func(set **intSet, next step) step {
			return func() bool { *carried = *set; return next() }
		}
	}
	return func(set **intSet, next step) step {
		var values []Value // a copy, as the rest of the plan may add to the set
		return func() bool {
			values = (*set).appendTo(values[:0])
			for _, *register = range values {
				if !next() {
					return false
				}
			}
			return w.tick(len(values))
		}
	}
}
