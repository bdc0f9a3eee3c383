package types

import (
	"math"
	"math/bits"

	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
)

// Append appends the encoding of the table: its lists in the order of their IDs.
func (t *Table) Append(out []byte) []byte {
	out = wire.Append(out, uint32(len(t.cells)-1))
	for _, c := range t.cells[1:] {
		out = wire.Append(out, uint32(c.first.Position))
		out = wire.Append(out, uint32(c.first.Letters))
		out = wire.Append(wire.Append(out, c.first.Type), c.rest)
	}
	return out
}

// Restore fills a new table from what Append wrote.
func (t *Table) Restore(data []byte) error {
	in := wire.NewReader(data)
	n := in.Count()
	t.cells = append(make([]cell, 0, n+n/8+32), t.cells[0])
	t.rehash(max(64, 2<<bits.Len(uint(n+1))))
	for id := 1; id <= n && !in.Failed(); id++ {
		var first Requirement
		first.Position = uint16(in.Below(math.MaxUint16 + 1))
		first.Letters = scheme.Letters(in.Below(1 << scheme.MaxLetters))
		first.Type = ID(in.Below(id))
		if t.Prepend(first, ID(in.Below(id))) != ID(id) || first.Position == 0 {
			in.Fail()
		}
	}
	return in.Err()
}
