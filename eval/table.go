package eval

import (
	"math/bits"

	"github.com/RoaringBitmap/roaring/v2"

	"infsat-dl/internal/base/heap"
)

// A record's first word is its header: size | flags | kind | ID.
const (
	idMask = 1<<15 - 1 // a row's relation, or a list's length

	kindMask   = 3 << 15
	kindRow    = 0 << 15 // the columns, then the words that Relation.layOut adds
	kindList   = 1 << 15 // the rows under one index key
	kindBitmap = 2 << 15 // the same once large: one of the rows, and a place in partition.bitmaps
	kindFiring = 3 << 15 // the head's next firing, then the premises

	sizeShift = 23
	maxRecord = 1<<(32-sizeShift) - 1
)

// A fact's life. It is derived and waits as pending. When its turn comes it is
// either found subsumed, or made visible and joined with the visible facts, so
// each combination of facts meets exactly once. When it loses its last
// well-founded firing it is unsupported, and stays visible until it gains another
// or is deleted. Then it is pending again if it has any firing left, and otherwise dead.
const (
	pending = 1 << (lifeShift + iota)
	subsumed
	visible
	unsupported
	indexed // it is in the indexes, which keep rows that are no longer visible
	given   // Insert is part of its support

	alive = pending | subsumed | visible
)

// A slot is ordinal | hash bits | reference. Ordinal 0 finds a row by all its
// columns and the others name the relation's indexes. Whatever bits a small
// partition does not need for references hold hash bits, to reject most wrong
// slots without reading their records.
const (
	ordinalShift = 29
	maxOrdinal   = 7
	maxWords     = 1<<ordinalShift - 1
)

// partition stores records in one array and finds them through one hash table.
// Neither holds a pointer, so the collector skips them, and facts that are
// joined together stay together in the cache.
type partition struct {
	words       []uint32 // word 0 is unused, so that 0 is no reference
	slots       []uint32
	bitmaps     *[]*roaring.Bitmap // nil for most
	built       uint64             // the indexes that exist here, by index.bit
	present     uint64             // Relation.bit of each relation that has had an indexed row here
	used        uint32             // slots in use
	refMask     uint32
	id          Value
	firstQueued uint32 // the head of its list in backlog.nodes
	pass        uint16 // the last deletion pass that included it
	listed      uint16 // if not 0, one more than a stratum whose queue has an entry for all its facts
	rederived   bool   // it is in a worker's rederived
	shard       bool   // it holds one unpartitioned relation, or a part of one, and id is its worker's
	dirty       bool   // it has changed since MarkSaved
	lacksChunks bool   // some of its rows are still in the store; see chunks.go
}

func newPartition(id Value, words, rows int) *partition {
	p := &partition{id: id}
	p.reserve(words, rows)
	return p
}

// reserve empties the partition and makes room.
func (p *partition) reserve(words, rows int) {
	*p = partition{id: p.id, shard: p.shard, words: make([]uint32, 1, words), slots: make([]uint32, 2*rows), refMask: maskFor(words)}
}

func maskFor(words int) uint32 { return uint32(min(1<<bits.Len(uint(words))-1, maxWords)) }

// allocate appends a zeroed record and returns its reference. Slices of p.words that
// were taken before must not be used afterwards.
func (w *worker) allocate(p *partition, header uint32, size int) uint32 {
	ref := len(p.words)
	if ref+size > cap(p.words) {
		w.growWords(p, size)
	}
	p.words = p.words[:ref+size]
	p.words[ref] = header | uint32(size)<<sizeShift
	return uint32(ref)
}

const pageWords = 2048

func (w *worker) growWords(p *partition, size int) {
	need := len(p.words) + size
	if p.id >= maxPartitions {
		w.fail(w.errPastPartitions())
	}
	// Failing well short of the limit lets the step in progress finish.
	if need > maxWords-1<<24 {
		w.fail(ErrTooLarge)
	}
	room := min(need+need/3, max(maxWords-1<<24, need+1<<20))
	if room > 4*pageWords {
		room += -room & (pageWords - 1) // the allocator would round it up anyway
	}
	w.noteGrowth(p, 4*int64(room-cap(p.words)))
	p.words = heap.Regrow(p.words, room)
	if mask := maskFor(cap(p.words)); mask != p.refMask {
		for i := range p.slots {
			p.slots[i] &^= mask ^ p.refMask
		}
		p.refMask = mask
	}
}

func mix(hash uint64, v Value) uint64 {
	return (bits.RotateLeft64(hash, 23) ^ uint64(v)) * 0x9e3779b97f4a7c15
}

func hashOf(seed uint64, key []Value) uint64 {
	for _, v := range key {
		seed = mix(seed, v)
	}
	return seed
}

func (p *partition) home(hash uint64) int { return int((hash >> 32) * uint64(len(p.slots)) >> 32) }

func (p *partition) tag(hash uint64, ordinal uint32) uint32 {
	return (uint32(hash>>12)&maxWords | ordinal<<ordinalShift) &^ p.refMask
}

// findRow returns the row of r with these stored columns, dead or alive, or 0
// and the free slot where it belongs.
func (w *worker) findRow(p *partition, r *Relation, hash uint64, columns []Value) (ref uint32, slot int) {
	if p.lacksChunks {
		w.loadChunkFor(p, r, hash)
	}
	tag, mask, slots := p.tag(hash, 0), p.refMask, p.slots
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
		row := p.words[s&mask:]
		if row[0]&idMask != r.id {
			continue
		}
		row = row[1 : 1+len(columns)]
		for c, v := range columns {
			if row[c] != v {
				continue probe
			}
		}
		return s & mask, i
	}
}

// intern returns the row of r with these stored columns, adding it if it is new.
func (w *worker) intern(p *partition, r *Relation, hash uint64, columns []Value) uint32 {
	ref, slot := w.findRow(p, r, hash, columns)
	if ref == 0 {
		ref = w.allocate(p, kindRow|r.id, r.rowSize)
		copy(p.words[ref+1:], columns)
		w.occupy(p, slot, p.tag(hash, 0)|ref)
	}
	return ref
}

// occupy fills a free slot, and keeps the table at most three quarters full.
func (w *worker) occupy(p *partition, slot int, content uint32) {
	p.slots[slot] = content
	p.used++
	if int(p.used)*4 > len(p.slots)*3 {
		w.growSlots(p)
	}
}

func (w *worker) growSlots(p *partition) {
	old := p.slots
	slots := make([]uint32, 2*len(old))
	p.slots = slots
	w.noteGrowth(p, 4*int64(len(old)))
	for _, s := range old {
		if s == 0 {
			continue
		}
		row := p.words[p.firstRow(s&p.refMask):]
		r := w.relations[row[0]&idMask]
		var hash uint64
		if ordinal := s >> ordinalShift; ordinal == 0 {
			hash = hashOf(r.seed, row[1:1+len(r.stored)])
		} else {
			hash = r.indexes[ordinal-1].hashRow(w, row)
		}
		i := p.home(hash)
		for slots[i] != 0 {
			if i++; i == len(slots) {
				i = 0
			}
		}
		slots[i] = s
	}
}

// eachRow visits the rows of r that have one of these flags. Rows added on the
// way are not visited.
func (w *worker) eachRow(p *partition, r *Relation, flags uint32, visit func(ref uint32) bool) bool {
	if p.lacksChunks {
		w.loadChunksOf(p, r)
	}
	for ref, end := uint32(1), uint32(len(p.words)); ref < end; {
		header := p.words[ref]
		if header&(kindMask|idMask) == kindRow|r.id && header&flags != 0 && !visit(ref) {
			return false
		}
		ref += header >> sizeShift
	}
	return true
}
