// Package types gives the types and environments of the type system their IDs.
//
// A function's parameters are numbered from the right, the last being 1. A type
// is then a sorted list of requirements (position, letters, type), highest
// position first, and the empty list is r. An environment is such a list too, so
// the environment of a rule's body is the type of its nonterminal, and the type
// of a partial application is a suffix of its head's type.
//
// Under an automaton, r has a state. Each r_q is an empty list of its own, whose ID
// is q. A type ends in one of them, and an environment always ends in Empty.
package types

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"infsat-dl/internal/base/stable"
	"infsat-dl/internal/scheme"
)

// ID names a type or an environment. Equal lists have equal IDs.
type ID = uint32

// Empty is the type r, in the start state, and the environment with no bindings.
const Empty ID = 0

// Requirement asks that the argument at Position have Type and produce Letters.
// In an environment it is a binding of the parameter at Position.
type Requirement struct {
	Type     ID
	Position uint16
	Letters  scheme.Letters
	// Further counts the copies beyond the first, if the mode has Multiplicities.
	Further uint32
}

// compare orders the requirements of a list.
func (r Requirement) compare(other Requirement) int {
	return cmp.Compare(other.key(), r.key())
}

// key tells requirements apart, but for their number of copies.
func (r Requirement) key() uint64 {
	return uint64(r.Position)<<40 | uint64(r.Type)<<8 | uint64(r.Letters)
}

func (r Requirement) hash(rest ID) uint64 {
	return hashPair(r.key()^uint64(r.Further)*0x94d049bb133111eb, rest)
}

// cell is a list's first requirement, with what is known of the whole list.
type cell struct {
	first     Requirement
	rest      ID
	signature uint32 // one hashed bit per requirement, to refute inclusions quickly
	essence   uint32 // the sum of the hashes of the requirements that have letters or are linear
	size      uint16 // as a tree, saturating like the next two
	length    uint16
	largest   uint16 // the size of the largest required type
	letters   scheme.Letters
	mentioned scheme.Letters
	linear    bool
}

// Table holds the lists made so far. It is for one goroutine; Fork gives another its own.
type Table struct {
	*lists
	Contexts *Contexts

	unions []merge // a cache that overwrites on collision
	last   merge
	merged []Requirement // scratch
	mixed  []Requirement // scratch
}

// lists is what a table shares with its forks. Only a new list takes the lock.
type lists struct {
	Tuples *Tuples

	mode   Mode
	states ID // the IDs below this are those of r
	cells  stable.List[cell]
	slots  atomic.Pointer[[]atomic.Uint32] // open addressing; Empty is free

	_    [64]byte // what follows is written often, so it gets another cache line
	lock sync.Mutex
	// Merged counts the bindings that unions have gone through.
	Merged atomic.Int64
}

// NewTable returns a table that holds r alone.
func NewTable(mode Mode) *Table {
	shared := &lists{mode: mode, states: ID(mode.Automaton.States()), Tuples: &Tuples{}}
	for range shared.states {
		shared.cells.Append(cell{linear: mode.Linear})
	}
	shared.rehash(64)
	return shared.newTable()
}

// Fork returns a table with the same IDs, now and later, that can be used at the
// same time as t.
func (t *Table) Fork() *Table { return t.newTable() }

func (l *lists) newTable() *Table {
	t := &Table{lists: l, unions: make([]merge, 64)}
	t.Contexts = &Contexts{table: t, tuples: t.Tuples}
	return t
}

// Mode returns the mode that the table was made for.
func (t *Table) Mode() Mode { return t.mode }

// Len returns how many lists the table holds.
func (t *Table) Len() int { return t.cells.Len() }

func hashPair(a uint64, b ID) uint64 {
	h := a * 0x9e3779b97f4a7c15
	return (h ^ h>>29 ^ uint64(b)) * 0xbf58476d1ce4e5b9 >> 32
}

// Prepend returns the list of first and then rest, which first must not sort after.
func (t *Table) Prepend(first Requirement, rest ID) ID {
	if id, _ := t.find(first, rest); id != Empty {
		return id
	}
	return t.add(first, rest)
}

// find returns the ID of a list, or Empty and the slot where it belongs.
func (l *lists) find(first Requirement, rest ID) (ID, *atomic.Uint32) {
	slots := *l.slots.Load()
	for i := int(first.hash(rest)); ; i++ {
		slot := &slots[i&(len(slots)-1)]
		if id := slot.Load(); id == Empty || l.cells.At(id).first == first && l.cells.At(id).rest == rest {
			return id, slot
		}
	}
}

func (l *lists) add(first Requirement, rest ID) ID {
	l.lock.Lock()
	defer l.lock.Unlock()
	id, slot := l.find(first, rest)
	if id != Empty { // another goroutine was quicker
		return id
	}
	tail, required := *l.cells.At(rest), l.cells.At(first.Type)
	hash := uint32(first.hash(Empty))
	if first.Letters != 0 || required.linear {
		tail.essence += hash
	}
	id = l.cells.Append(cell{
		essence:   tail.essence,
		first:     first,
		rest:      rest,
		signature: tail.signature | 1<<(hash>>27),
		size:      uint16(min(1+int(required.size)+int(tail.size), math.MaxUint16)),
		length:    uint16(min(1+int(tail.length), math.MaxUint16)),
		largest:   max(tail.largest, required.size),
		letters:   tail.letters | first.Letters,
		mentioned: tail.mentioned | required.mentioned | first.Letters,
		linear:    tail.linear && !required.linear,
	})
	slot.Store(id)
	if slots := len(*l.slots.Load()); 2*l.cells.Len() > slots {
		l.rehash(growth(slots) * slots)
	}
	return id
}

// Bind returns the environment of a parameter that is used once. It is empty if
// the mode forgets such a binding.
func (t *Table) Bind(binding Requirement) ID {
	if typ := t.cells.At(binding.Type); t.mode.Forget != Nothing && binding.Letters == 0 && !t.IsState(binding.Type) && !typ.linear {
		if t.mode.Forget == Unproductive || typ.length == 1 && t.IsState(typ.first.Type) {
			return Empty
		}
	}
	return t.Prepend(binding, Empty)
}

// IsState reports whether a type has no requirements, so that it is r_q for its own ID q.
func (t *Table) IsState(typ ID) bool { return typ < t.states }

// State returns the state that a type ends in.
func (t *Table) State(typ ID) ID {
	for !t.IsState(typ) {
		typ = t.Rest(typ)
	}
	return typ
}

// Arrow returns the type that requires the bindings of an environment, and ends in a state.
func (t *Table) Arrow(env, state ID) ID {
	var room [16]Requirement
	return t.prependAll(slices.AppendSeq(room[:0], t.Requirements(env)), state)
}

// growth is the factor by which slots grow: quickly at first, and later in steps
// that do not overshoot a limit on memory by much.
func growth(slots int) int {
	if slots < 1<<22 {
		return 4
	}
	return 2
}

func (l *lists) rehash(size int) {
	slots := make([]atomic.Uint32, size)
	for id := l.states; int(id) < l.cells.Len(); id++ {
		c := l.cells.At(id)
		i := int(c.first.hash(c.rest)) & (size - 1)
		for slots[i].Load() != Empty {
			i = (i + 1) & (size - 1)
		}
		slots[i].Store(id)
	}
	l.slots.Store(&slots)
}

// First returns a list's first requirement. That of Empty has position 0.
func (t *Table) First(list ID) Requirement { return t.cells.At(list).first }

// Rest returns a list without its first requirement.
func (t *Table) Rest(list ID) ID { return t.cells.At(list).rest }

// Requirements yields a list, highest position first.
func (t *Table) Requirements(list ID) iter.Seq[Requirement] {
	return func(yield func(Requirement) bool) {
		for at := list; !t.IsState(at) && yield(t.cells.At(at).first); {
			at = t.cells.At(at).rest
		}
	}
}

// Length returns the number of requirements in a list, up to 65,535.
func (t *Table) Length(list ID) int { return int(t.cells.At(list).length) }

// Size returns the size of a list as a tree, up to 65,535.
func (t *Table) Size(list ID) int { return int(t.cells.At(list).size) }

// Largest returns the largest Size of the types that a list requires.
func (t *Table) Largest(list ID) int { return int(t.cells.At(list).largest) }

// Mentioned returns the letters that stand anywhere in a list or its types.
func (t *Table) Mentioned(list ID) scheme.Letters { return t.cells.At(list).mentioned }

// Letters returns the letters of all the bindings of an environment.
func (t *Table) Letters(env ID) scheme.Letters { return t.cells.At(env).letters }

// Linear reports whether the table knows a type to be linear.
func (t *Table) Linear(typ ID) bool { return t.cells.At(typ).linear }

// Flags returns the letters that a term offers to a requirement: its own and
// those of its environment, or none if its type is linear.
func (t *Table) Flags(typ, env ID, own scheme.Letters) scheme.Letters {
	if t.cells.At(typ).linear {
		return 0
	}
	return own | t.cells.At(env).letters
}
