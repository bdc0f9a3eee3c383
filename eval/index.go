package eval

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// maxList is the longest list of rows kept inline. Past it a bitmap's fixed
// cost, about 140 bytes, is small beside its contents.
const maxList = 127

// index finds the rows of a relation by some of their stored columns. A
// partition builds it on first use, so an index that no join needs costs nothing.
type index struct {
	relation *Relation
	offsets  []uint32 // of the key's columns in a row
	computed computedKey
	ordinal  uint32
	bit      uint64
	seed     uint64
}

// computedKey is the last part of an index's key: a functor's result on a column.
type computedKey struct {
	name     string // empty for none
	offset   uint32
	functors []Functor // by worker, each found on first use
}

func (k *computedKey) of(w *worker, row []uint32) Value {
	if k.functors[w.id] == nil {
		k.functors[w.id] = w.functor(nil, &literal{op: k.name})
	}
	return k.functors[w.id](row[k.offset], 0, 0, 0)
}

// indexOn returns an index on as many of these row offsets as can be had, or nil.
func (e *Engine) indexOn(r *Relation, offsets []uint32, computed computedKey) *index {
	var best *index
	for _, x := range r.indexes {
		usable := !slices.ContainsFunc(x.offsets, func(o uint32) bool { return !slices.Contains(offsets, o) })
		if usable && x.computed.name == computed.name && x.computed.offset == computed.offset && (best == nil || len(x.offsets) > len(best.offsets)) {
			best = x
		}
	}
	bit := len(r.indexes)
	if r.own == nil {
		bit = e.sharedIndexes
	}
	if best != nil && len(best.offsets) == len(offsets) || len(r.indexes) == maxOrdinal || bit == 64 {
		return best
	}
	if r.own == nil {
		e.sharedIndexes++
	}
	x := &index{relation: r, offsets: offsets, computed: computed, ordinal: uint32(len(r.indexes) + 1), bit: 1 << bit}
	x.seed = mix(r.seed, x.ordinal<<16)
	r.indexes = append(r.indexes, x)
	return x
}

func (x *index) hashRow(w *worker, row []uint32) uint64 {
	hash := x.seed
	for _, o := range x.offsets {
		hash = mix(hash, row[o])
	}
	if x.computed.functors != nil {
		hash = mix(hash, x.computed.of(w, row))
	}
	return hash
}

// firstRow returns a row of the set at ref, which is a row, a list or a bitmap.
func (p *partition) firstRow(ref uint32) uint32 {
	if p.words[ref]&kindMask != kindRow {
		return p.words[ref+1]
	}
	return ref
}

// findSet returns the set of rows with this key and its slot, or 0 and the free
// slot where it belongs.
func (w *worker) findSet(p *partition, x *index, hash uint64, key []Value) (ref uint32, slot int) {
	tag, mask, slots := p.tag(hash, x.ordinal), p.refMask, p.slots
probe:
	for i := p.home(hash); ; i++ {
		if i == len(slots) {
			i = 0
		}
		s := slots[i]
		if s == 0 {
			return 0, i
		}
		if s&^mask != tag {
			continue
		}
		row := p.words[p.firstRow(s&mask):]
		if row[0]&idMask != x.relation.id {
			continue
		}
		for c, o := range x.offsets {
			if row[o] != key[c] {
				continue probe
			}
		}
		if x.computed.functors == nil || x.computed.of(w, row) == key[len(x.offsets)] {
			return s & mask, i
		}
	}
}

func (w *worker) buildIndex(p *partition, x *index) {
	p.built |= x.bit
	w.eachRow(p, x.relation, indexed, func(ref uint32) bool {
		w.addToIndex(p, x, ref)
		return true
	})
}

// indexRow enters a row in the indexes that its partition has built.
func (w *worker) indexRow(p *partition, r *Relation, ref uint32) {
	if p.words[ref]&indexed != 0 {
		return
	}
	p.words[ref] |= indexed
	p.present |= r.bit()
	for _, x := range r.indexes {
		if p.built&x.bit != 0 {
			w.addToIndex(p, x, ref)
		}
	}
}

func (w *worker) addToIndex(p *partition, x *index, row uint32) {
	key, hash := w.of(x.relation).key[:len(x.offsets)], x.seed
	for c, o := range x.offsets {
		key[c] = p.words[row+o]
		hash = mix(hash, key[c])
	}
	if x.computed.functors != nil {
		key = append(key, x.computed.of(w, p.words[row:]))
		hash = mix(hash, key[len(x.offsets)])
	}
	set, slot := w.findSet(p, x, hash, key)
	if set == 0 {
		w.occupy(p, slot, p.tag(hash, x.ordinal)|row)
		return
	}
	header := p.words[set]
	length, size := header&idMask, header>>sizeShift
	var moved uint32
	switch kind := header & kindMask; {
	case kind == kindBitmap:
		(*p.bitmaps)[p.words[set+2]].Add(row)
		return
	case kind == kindRow:
		moved = w.allocate(p, kindList|2, 4)
		p.words[moved+1], p.words[moved+2] = set, row
	case length+1 < size:
		p.words[set]++
		p.words[set+1+length] = row
		return
	case length < maxList:
		moved = w.allocate(p, kindList|(length+1), int(2*size))
		copy(p.words[moved+1:], p.words[set+1:set+size])
		p.words[moved+size] = row
	default:
		bitmap := roaring.BitmapOf(p.words[set+1 : set+size]...)
		bitmap.Add(row)
		moved = w.allocate(p, kindBitmap, 3)
		if p.bitmaps == nil {
			p.bitmaps = new([]*roaring.Bitmap)
		}
		p.words[moved+1], p.words[moved+2] = row, uint32(len(*p.bitmaps))
		*p.bitmaps = append(*p.bitmaps, bitmap)
	}
	p.slots[slot] = p.tag(hash, x.ordinal) | moved
}
