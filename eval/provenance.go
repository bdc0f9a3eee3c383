package eval

import (
	"errors"
	"slices"

	"infsat-dl/internal/base/wire"
)

// Fact is a handle on one fact, from Relation.Find, Engine.Firings or Engine.Given.
// It is comparable, and valid as long as its engine. The zero Fact names nothing.
type Fact struct {
	partition *partition
	ref       uint32
}

// minTracedRow pads traced rows, so that places can be denser than references.
const minTracedRow = 4

// Place returns a fact's partition, and a small number that no other fact of a
// traced relation has there. A caller that keeps data for each fact can use them
// to index slices, which is much quicker than a map. Unlike a tuple, they do not
// outlast the engine.
func (f Fact) Place() (partition Value, place int) {
	return f.partition.id, int(f.ref / minTracedRow)
}

// RelationOf returns the relation of a fact, which must not be zero.
func (e *Engine) RelationOf(f Fact) *Relation { return e.main.relationOf(f) }

// relationOf leaves the fact's partition in memory.
func (w *worker) relationOf(f Fact) *Relation {
	return w.relations[w.use(f.partition).words[f.ref]&idMask]
}

// Find reports whether a fact has been given or derived, even if another subsumes
// it. The handle is for use with a traced relation or an incremental engine;
// otherwise facts may share a row, and it may be zero.
func (r *Relation) Find(tuple ...Value) (Fact, bool) {
	if !r.fits(tuple) || r.isPastPartitions(tuple...) {
		return Fact{}, false
	}
	switch p, ref := r.engine.main.find(r, tuple); {
	case ref == 0 || p.words[ref]&alive == 0:
		return Fact{}, false
	case r.setColumn >= 0:
		return Fact{}, r.engine.setOf(p, r, ref).known.contains(tuple[r.setColumn])
	default:
		return Fact{p, ref}, true
	}
}

var errZeroFact = errors.New("eval: the zero Fact names nothing; Find returns it for a fact that is absent or has no handle")

// Tuple returns a fact's columns. It reuses buffer, which may be nil.
func (e *Engine) Tuple(f Fact, buffer []Value) []Value {
	if f.ref == 0 {
		e.main.fail(errZeroFact)
		return nil
	}
	r := e.RelationOf(f)
	tuple := r.readRow(f.partition, f.ref, slices.Grow(buffer[:0], r.arity)[:r.arity])
	if f.partition.words[f.ref]&kindMask != kindRow { // it was lost, and Err says how
		clear(tuple)
	}
	return tuple
}

// Firings calls visit for each firing that derives a fact of a traced relation,
// newest first, with its traced premises in the order of their clause. The
// slice is reused, and visit must not call Firings.
func (e *Engine) Firings(f Fact, visit func(premises []Fact)) {
	if f.ref == 0 {
		e.main.fail(errZeroFact)
		return
	}
	if r := e.RelationOf(f); !r.traced {
		r.misuse("Firings needs it among Options.Traced")
		return
	}
	p := f.partition
	if p.words[f.ref]&kindMask != kindRow {
		return
	}
	e.main.pin(p)
	defer e.main.unpin()
	for firing := p.words[f.ref+e.RelationOf(f).firingsAt]; firing != 0; firing = p.words[firing+1] {
		e.premises = e.premises[:0]
		for words := p.premiseWords(firing); len(words) > 0; words = words[1:] {
			premise := Fact{p, words[0]}
			if words[0]&foreign != 0 {
				r := e.relations[words[0]&idMask]
				var found bool
				if premise, found = r.Find(words[1 : 1+r.arity]...); !found {
					e.main.fail(wire.ErrDamaged)
					return
				}
				words = words[r.arity:]
			}
			e.premises = append(e.premises, premise)
		}
		visit(e.premises)
	}
}

func (p *partition) premiseWords(firing uint32) []uint32 {
	return p.words[firing+2 : firing+p.words[firing]>>sizeShift]
}

// newFiring links a firing with room for n words of premises to a row.
func (w *worker) newFiring(p *partition, r *Relation, ref uint32, n int) []uint32 {
	firing := w.allocate(p, kindFiring, 2+n)
	p.words[firing+1], p.words[ref+r.firingsAt] = p.words[ref+r.firingsAt], firing
	return p.words[firing+2:][:n]
}

// addFiring is newFiring for one that has just been made.
func (w *worker) addFiring(p *partition, r *Relation, ref uint32, n int) []uint32 {
	w.noteRederived(p)
	return w.newFiring(p, r, ref, n)
}

func (w *worker) recordFiring(p *partition, r *Relation, ref uint32, record []*Value) {
	words := w.addFiring(p, r, ref, len(record))
	for i, register := range record {
		words[i] = *register
	}
}

func (w *worker) forgetFiring(p *partition, r *Relation, ref uint32, record []*Value) {
	w.noteRederived(p)
	for at := ref + r.firingsAt; p.words[at] != 0; at = p.words[at] + 1 {
		firing := p.words[at]
		if slices.EqualFunc(p.premiseWords(firing), record, func(w uint32, register *Value) bool { return w == *register }) {
			p.words[at] = p.words[firing+1]
			return
		}
	}
}

func (w *worker) noteRederived(p *partition) {
	if !p.rederived {
		p.rederived = true
		w.rederived = append(w.rederived, p)
	}
}

// Rederived returns the partitions in which a recorded firing has come or gone
// since the last call, so that a caller can refresh what it has worked out from
// their provenance.
func (e *Engine) Rederived() []Value {
	var ids []Value
	for _, w := range e.team.workers {
		for _, p := range w.rederived {
			ids, p.rederived = append(ids, p.id), false
		}
		w.rederived = nil
	}
	return ids
}
