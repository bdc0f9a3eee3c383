package scheme

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// name is an interned identifier.
type name int32

// The words that every table starts with. Those up to wordEnd matter in a body.
const (
	wordFun name = iota
	wordUnderFun
	wordCase
	wordDcons
	wordEnd
	wordGrammar
	wordTerminals
)

var keywords = [...]string{"fun", "_fun", "_case", "_dcons", "End", "Grammar", "Terminals"}

// names interns identifiers in one buffer, with an open-addressing table.
type names struct {
	text   []byte   // only ever appended to
	starts []uint32 // name n is text[starts[n]:starts[n+1]]
	slots  []nameSlot
	seed   uint64 // random, so that no file can be made to collide
}

type nameSlot struct {
	hash uint32
	name name // plus one; 0 is a free slot
}

// newNames returns a table with room for about so many names.
func newNames(expected int) names {
	t := names{
		text:   make([]byte, 0, 12*expected),
		starts: make([]uint32, 1, expected+1),
		slots:  make([]nameSlot, 1<<bits.Len(uint(expected+expected/2))),
		seed:   rand.Uint64(),
	}
	for _, word := range keywords {
		t.intern([]byte(word))
	}
	return t
}

func (t *names) len() int { return len(t.starts) - 1 }

// spelling shares the table's buffer, whose bytes never change once written.
func (t *names) spelling(n name) string {
	word := t.bytes(n)
	return unsafe.String(unsafe.SliceData(word), len(word))
}

func (t *names) bytes(n name) []byte { return t.text[t.starts[n]:t.starts[n+1]] }

func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^b, 0x9e3779b97f4a7c15)
	return high ^ low
}

// hashOf is the same on every machine, as stores keep tables that it has filled.
func hashOf(seed uint64, word []byte) uint32 {
	h := seed
	for ; len(word) >= 8; word = word[8:] {
		h = mix(h, binary.LittleEndian.Uint64(word))
	}
	var tail uint64
	if cap(word) >= 8 {
		tail = binary.LittleEndian.Uint64(word[:8]) & (1<<(8*uint(len(word))&63) - 1)
	} else {
		for i, c := range word {
			tail |= uint64(c) << (8 * i)
		}
	}
	return uint32(mix(h, tail))
}

// slot returns the slot that holds word, or the free one where it belongs.
func (t *names) slot(word []byte, hash uint32) *nameSlot {
	for i := hash; ; i++ {
		s := &t.slots[i&uint32(len(t.slots)-1)]
		if s.name == 0 || s.hash == hash && string(t.text[t.starts[s.name-1]:t.starts[s.name]]) == string(word) {
			return s
		}
	}
}

func (t *names) find(word []byte) (name, bool) {
	s := t.slot(word, hashOf(t.seed, word))
	return s.name - 1, s.name != 0
}

func (t *names) intern(word []byte) name {
	hash := hashOf(t.seed, word)
	s := t.slot(word, hash)
	if s.name != 0 {
		return s.name - 1
	}
	n := name(t.len())
	*s = nameSlot{hash, n + 1}
	t.text = append(t.text, word...)
	t.starts = append(t.starts, uint32(len(t.text)))
	if 3*t.len() > 2*len(t.slots) {
		t.grow()
	}
	return n
}

func (t *names) grow() {
	old := t.slots
	t.slots = make([]nameSlot, 2*len(old))
	mask := uint32(len(t.slots) - 1)
	for _, s := range old {
		if s.name == 0 {
			continue
		}
		i := s.hash & mask
		for t.slots[i].name != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = s
	}
}
