package types

import (
	"math"
	"math/bits"

	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
)

// Append appends the encodings of the lists with IDs from from up to, but not
// including, to. A list never changes, so a table can be stored piece by piece.
func (t *Table) Append(out []byte, from, to int) []byte {
	for id := max(ID(from), t.states); id < ID(to); id++ {
		c := t.cells.At(id)
		out = wire.Append(out, uint32(c.first.Position))
		out = wire.Append(wire.Append(out, uint32(c.first.Letters)), c.first.Further)
		out = wire.Append(wire.Append(out, c.first.Type), c.rest)
	}
	return out
}

// Restore fills a new table from what Append wrote for all IDs below length.
func (t *Table) Restore(data []byte, length int) error {
	in, n := wire.NewReader(data), length-int(t.states)
	if n < 0 || n > len(data) {
		return wire.ErrDamaged
	}
	t.rehash(max(64, 2<<bits.Len(uint(length))))
	for id := int(t.states); id < length && !in.Failed(); id++ {
		var first Requirement
		first.Position = uint16(in.Below(math.MaxUint16 + 1))
		first.Letters = scheme.Letters(in.Below(1 << scheme.MaxLetters))
		first.Further = in.Next()
		first.Type = ID(in.Below(id))
		if t.Prepend(first, ID(in.Below(id))) != ID(id) || first.Position == 0 {
			in.Fail()
		}
	}
	return in.Err()
}
