package types

import (
	"encoding/binary"
	"slices"
	"sync"

	"infsat-dl/internal/base/stable"
	"infsat-dl/internal/base/wire"
)

// Tuples gives IDs to the lists of numbers that the flow analyses need. The empty
// list is 0. A list never changes, so the table can be stored piece by piece. It is
// safe for concurrent use.
type Tuples struct {
	lists stable.List[[]uint32]

	lock    sync.Mutex // guards the rest
	ids     map[string]uint32
	key     []byte         // scratch
	quotas  map[uint32]int // how many contexts each rule has been given
	counted uint32         // the lists that quotas covers
}

// Len returns how many lists the table holds.
func (t *Tuples) Len() int { return 1 + t.lists.Len() }

func (t *Tuples) list(id uint32) []uint32 {
	if id == 0 {
		return nil
	}
	return *t.lists.At(id - 1)
}

// find returns the ID of a list, if it has one. It needs the lock.
func (t *Tuples) find(list []uint32) (uint32, bool) {
	t.key = t.key[:0]
	for _, n := range list {
		t.key = binary.AppendUvarint(t.key, uint64(n))
	}
	id, ok := t.ids[string(t.key)]
	return id, ok
}

// add gives an ID to the list that find has just missed.
func (t *Tuples) add(list []uint32) uint32 {
	if t.ids == nil {
		t.ids = map[string]uint32{}
	}
	id := 1 + t.lists.Append(slices.Clone(list))
	t.ids[string(t.key)] = id
	return id
}

func (t *Tuples) intern(list ...uint32) uint32 {
	if len(list) == 0 {
		return 0
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	if id, ok := t.find(list); ok {
		return id
	}
	return t.add(list)
}

// grant reports whether a rule has been given a context, and gives it if the
// rule's quota allows. The quota is never refilled, so the answer never changes.
func (t *Tuples) grant(rule, context uint32) bool {
	t.lock.Lock()
	defer t.lock.Unlock()
	quota := []uint32{quotaMark, rule, context}
	if _, given := t.find(quota); given {
		return true
	}
	if t.quotas == nil {
		t.quotas = map[uint32]int{}
	}
	for ; int(t.counted) < t.Len(); t.counted++ {
		if list := t.list(t.counted); len(list) == 3 && list[0] == quotaMark {
			t.quotas[list[1]]++
		}
	}
	if t.quotas[rule] >= maxContexts {
		return false
	}
	t.add(quota)
	return true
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
	for id := max(from, 1); id < to; id++ {
		list := t.list(uint32(id))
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
