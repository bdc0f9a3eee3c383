package types

import (
	"encoding/binary"
	"slices"

	"infsat-dl/internal/base/wire"
)

// Tuples gives IDs to the lists of numbers that the flow analyses need. The empty
// list is 0. A list never changes, so the table can be stored piece by piece.
type Tuples struct {
	lists [][]uint32
	ids   map[string]uint32
	key   []byte // scratch
}

func newTuples() *Tuples { return &Tuples{lists: [][]uint32{nil}} }

// Len returns how many lists the table holds.
func (t *Tuples) Len() int { return len(t.lists) }

// find returns the ID of a list, if it has one.
func (t *Tuples) find(list []uint32) (uint32, bool) {
	t.key = t.key[:0]
	for _, n := range list {
		t.key = binary.AppendUvarint(t.key, uint64(n))
	}
	id, ok := t.ids[string(t.key)]
	return id, ok || len(list) == 0
}

func (t *Tuples) intern(list ...uint32) uint32 {
	id, ok := t.find(list)
	if !ok {
		if t.ids == nil {
			t.ids = map[string]uint32{}
		}
		id = uint32(len(t.lists))
		t.ids[string(t.key)], t.lists = id, append(t.lists, slices.Clone(list))
	}
	return id
}

// FirstSlot is above every position of a parameter.
const FirstSlot = 1 << 16

// Slot returns the number of the slot for one argument of whatever a parameter or
// another slot holds. Parameter 0 holds the rule itself, whose slots are its parameters.
func (t *Tuples) Slot(param, position uint32) uint32 {
	if param == 0 {
		return position
	}
	return FirstSlot + t.intern(param, position)
}

// Append appends the encodings of the lists with IDs from from up to, but not including, to.
func (t *Tuples) Append(out []byte, from, to int) []byte {
	for _, list := range t.lists[max(from, 1):to] {
		out = wire.Append(out, uint32(len(list)))
		for _, n := range list {
			out = wire.Append(out, n)
		}
	}
	return out
}

// Restore fills a new table from what Append wrote for all IDs below length.
func (t *Tuples) Restore(data []byte, length int) error {
	in := wire.NewReader(data)
	for id := 1; id < length && !in.Failed(); id++ {
		list := make([]uint32, in.Count())
		for i := range list {
			list[i] = in.Next()
		}
		if t.intern(list...) != uint32(id) {
			in.Fail()
		}
	}
	return in.Err()
}
