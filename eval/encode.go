package eval

import (
	"slices"
	"sync"

	"infsat-dl/internal/base/wire"
)

// A partition is encoded as its living rows, in order, and then the firings of
// the traced ones, each after its length and whether another follows. A local
// premise is the number of its row. Indexes are left out, and are built again
// when a join needs them.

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

	image  []uint32 // of the evicted group that was read last
	extent extent
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// AppendPartition appends the encoding of a partition that State has just
// listed. Several calls may run at once, while nothing else uses the engine.
func (e *Engine) AppendPartition(out []byte, id Value) ([]byte, error) {
	c, p := encoders.Get().(*encoder), e.partitions[id]
	defer encoders.Put(c)
	if !p.isEvicted() {
		return c.encode(e, out, p), nil
	}
	// Neighbours are mostly asked for in turn, so the image is kept.
	if x := e.swap.groupOf(id).extent; x != c.extent {
		image, err := e.swap.file.read(x, c.image)
		if err != nil {
			c.extent = extent{}
			return out, err
		}
		c.image, c.extent = image, x
	}
	e.swap.eachInImage(c.image, func(i int, words, _ []uint32, _ int) {
		if i == int(id)%(1<<e.swap.groupBits) {
			out = c.encode(e, out, &partition{words: words})
		}
	})
	return out, nil
}

func (c *encoder) encode(e *Engine, out []byte, p *partition) []byte {
	words := p.words
	c.rows, c.numbers = c.rows[:0], slices.Grow(c.numbers[:0], len(words))[:len(words)]
	for ref := uint32(1); int(ref) < len(words); ref += words[ref] >> sizeShift {
		if words[ref]&kindMask == kindRow && words[ref]&alive != 0 {
			c.numbers[ref] = uint32(len(c.rows))
			c.rows = append(c.rows, ref)
		}
	}
	out = wire.Append(out, uint32(len(c.rows)))
	rank := uint32(0)
	for _, ref := range c.rows {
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
	for _, ref := range c.rows {
		if r := e.relations[words[ref]&idMask]; r.traced {
			out = c.encodeFirings(e, out, p, words[ref+r.firingsAt])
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
	rows := make([]uint32, in.Count())
	p.reserve(12*len(rows)+16, len(rows)+4)
	w.noteGrowth(p, p.bytes())
	rank := uint32(0)
	for i := range rows {
		code := in.Below(len(w.relations) << 1)
		r := w.relations[code>>1]
		state := r.usualState()
		if code&1 != 0 {
			state = rowState{in.Next() << lifeShift & kept, in.Next(), in.Next()}
		}
		flags := state.flags
		columns := w.of(r).key[:len(r.stored)]
		for c := range columns {
			columns[c] = in.Next()
		}
		if in.Failed() {
			return in.Err()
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
	for _, ref := range rows {
		r := w.relations[p.words[ref]&idMask]
		for more := r.traced; more; {
			code := in.Below((maxRecord - 1) << 1)
			if more = code&1 != 0; code >= 2 {
				w.decodePremises(in, w.newFiring(p, r, ref, code>>1-1), rows)
			}
		}
	}
	return in.Err()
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
