package eval

import (
	"slices"
	"sync"

	"infsat-dl/internal/base/wire"
)

// A partition's main part is the list of its chunks, its other living rows, in order,
// and then the firings of the traced ones, each after its length and whether another
// follows. A local premise is the number of its row. A chunk has rows alone. Indexes
// are left out, and are built again when a join needs them.

const (
	lifeShift = 17
	kept      = alive | given
)

// rowState is what a row holds besides its columns and rank. It is encoded
// only if it is not the usual one of its relation.
type rowState struct{ flags, count, founded uint32 }

func (r *Relation) stateOf(row []uint32) rowState {
	state := rowState{flags: row[0] & kept, count: row[r.countAt]}
	if r.recursive && row[0]&visible != 0 {
		state.founded = row[r.foundedAt]
	}
	return state
}

func (r *Relation) usualState() rowState {
	switch {
	case r.recursive:
		return rowState{visible, 1, 1}
	case r.derived:
		return rowState{visible, 1, 0}
	}
	return rowState{visible | given, 1, 0}
}

// encoder is the scratch memory for encoding a partition.
type encoder struct {
	rows    []uint32
	numbers []uint32 // of rows, by reference
	firings []uint32
	out     []byte

	image  []uint32 // of the evicted group that was read last
	extent extent
	places [][]uint32 // the words of each of its partitions
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// EncodePartition encodes a partition that State has just listed, and returns how
// many parts it now has: one, unless it is large. It calls write for each part, except
// those that a restored engine has not loaded, which stay as they are stored. The bytes
// are reused after write returns. Several calls may run at once, while nothing else
// uses the engine.
func (e *Engine) EncodePartition(id Value, write func(part int, data []byte)) (parts int, err error) {
	c, p := encoders.Get().(*encoder), e.partitions[id]
	defer encoders.Put(c)
	if !p.isEvicted() {
		return c.encode(e, p, write), nil
	}
	// Neighbours are mostly asked for in turn, so the image is kept.
	if x := e.swap.groupOf(id).extent; x != c.extent {
		if next := int(id>>e.swap.groupBits) + 2; next < len(e.swap.groups) && e.swap.groups[next].evicted {
			e.swap.file.prefetch(e.swap.groups[next].extent)
		}
		image, err := e.swap.file.read(x, c.image)
		if err != nil {
			c.extent = extent{}
			return 0, err
		}
		c.image, c.extent, c.places = image, x, make([][]uint32, 1<<e.swap.groupBits)
		e.swap.eachInImage(image, func(i int, words, _ []uint32, _ int) { c.places[i] = words })
	}
	return c.encode(e, &partition{id: id, words: c.places[int(id)%len(c.places)], lacksChunks: p.lacksChunks}, write), nil
}

func (c *encoder) encode(e *Engine, p *partition, write func(part int, data []byte)) (parts int) {
	words := p.words
	c.rows, c.numbers = c.rows[:0], slices.Grow(c.numbers[:0], len(words))[:len(words)]
	for ref := uint32(1); int(ref) < len(words); ref += words[ref] >> sizeShift {
		if words[ref]&kindMask == kindRow && words[ref]&alive != 0 {
			c.rows = append(c.rows, ref)
		}
	}
	cut, dealt := e.planChunks(p, c.rows), [][]uint32{c.rows}
	if cut != nil {
		dealt = cut.deal(e, p, c.rows)
	}
	for part := 1; part < len(dealt); part++ {
		if !cut.missing[part] {
			c.out = e.appendRows(c.out[:0], words, dealt[part])
			write(part, c.out)
		}
	}
	c.out = e.appendRows(cut.appendTo(c.out[:0]), words, dealt[0])
	for number, ref := range dealt[0] {
		c.numbers[ref] = uint32(number)
	}
	for _, ref := range dealt[0] {
		if r := e.relations[words[ref]&idMask]; r.traced {
			c.out = c.encodeFirings(e, c.out, p, words[ref+r.firingsAt])
		}
	}
	write(0, c.out)
	return len(dealt)
}

func (e *Engine) appendRows(out []byte, words, rows []uint32) []byte {
	out = wire.Append(out, uint32(len(rows)))
	rank := uint32(0)
	for _, ref := range rows {
		row := words[ref:]
		r := e.relations[row[0]&idMask]
		state := r.stateOf(row)
		if state == r.usualState() {
			out = wire.Append(out, r.id<<1)
		} else {
			out = wire.Append(wire.Append(out, r.id<<1|1), state.flags>>lifeShift)
			out = wire.Append(wire.Append(out, state.count), state.founded)
		}
		for _, v := range row[1 : 1+len(r.stored)] {
			out = wire.Append(out, v)
		}
		if row[0]&visible != 0 && r.recursive {
			step := int32(row[r.rankAt] - rank)
			out, rank = wire.Append(out, uint32(step<<1^step>>31)), row[r.rankAt]
		}
	}
	return out
}

func (c *encoder) encodeFirings(e *Engine, out []byte, p *partition, firing uint32) []byte {
	c.firings = c.firings[:0]
	for ; firing != 0; firing = p.words[firing+1] {
		c.firings = append(c.firings, firing)
	}
	if len(c.firings) == 0 {
		return append(out, 0)
	}
	for later, firing := range slices.Backward(c.firings) {
		words := p.premiseWords(firing)
		out = wire.Append(out, uint32((len(words)+1)<<1|min(later, 1)))
		for i := 0; i < len(words); i++ {
			if words[i]&foreign == 0 {
				out = wire.Append(out, c.numbers[words[i]]<<1)
				continue
			}
			r := e.relations[words[i]&idMask]
			out = wire.Append(out, r.id<<1|1)
			for range r.arity {
				i++
				out = wire.Append(out, words[i])
			}
		}
	}
	return out
}

func (w *worker) decode(p *partition, data []byte) error {
	in := wire.NewReader(data)
	cut := w.readChunks(in)
	count := in.Count()
	p.reserve(12*count+16, count+4)
	w.noteGrowth(p, p.bytes())
	rows := w.decodeRows(p, in, count)
	if in.Failed() {
		return in.Err()
	}
	for _, ref := range rows {
		r := w.relations[p.words[ref]&idMask]
		for more := r.traced; more; {
			code := in.Below((maxRecord - 1) << 1)
			if more = code&1 != 0; code >= 2 {
				w.decodePremises(in, w.newFiring(p, r, ref, code>>1-1), rows)
			}
		}
	}
	if cut != nil && !in.Failed() {
		w.awaitChunks(p, cut)
	}
	return in.Err()
}

// decodeRows adds rows to a partition, and returns their references.
func (w *worker) decodeRows(p *partition, in *wire.Reader, count int) []uint32 {
	rows, rank := make([]uint32, count), uint32(0)
	w.decoded += int64(count)
	var columns []Value // not the worker's scratch, which a join may be using
	for i := range rows {
		code := in.Below(len(w.relations) << 1)
		r := w.relations[code>>1]
		state := r.usualState()
		if code&1 != 0 {
			state = rowState{in.Next() << lifeShift & kept, in.Next(), in.Next()}
		}
		flags := state.flags
		columns = slices.Grow(columns[:0], len(r.stored))[:len(r.stored)]
		for c := range columns {
			columns[c] = in.Next()
		}
		if in.Failed() {
			return nil
		}
		rows[i] = w.intern(p, r, hashOf(r.seed, columns), columns)
		row := p.words[rows[i]:]
		row[0] |= flags
		row[r.countAt] = state.count
		if flags&visible != 0 {
			row[0] |= indexed
			p.present |= r.bit()
		}
		if flags&visible != 0 && r.recursive {
			row[r.foundedAt] = state.founded
			step := in.Next()
			rank += step>>1 ^ -(step & 1)
			row[r.rankAt] = rank
		}
		if flags&pending != 0 {
			w.enqueue(p, r, rows[i])
		}
	}
	return rows
}

func (e *Engine) decodePremises(in *wire.Reader, words, rows []uint32) {
	for i := 0; i < len(words); i++ {
		code := int(in.Next())
		switch n := code >> 1; {
		case code&1 == 0 && n < len(rows):
			words[i] = rows[n]
		case code&1 == 1 && n < len(e.relations) && i+e.relations[n].arity < len(words):
			words[i] = foreign | uint32(n)
			for range e.relations[n].arity {
				i++
				words[i] = in.Next()
			}
		default:
			in.Fail()
		}
	}
}
