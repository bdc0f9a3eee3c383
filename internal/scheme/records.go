package scheme

import (
	"bytes"
	"iter"
	"math/bits"

	"infsat-dl/internal/base/paged"
)

// record is what a scheme keeps of a rule besides its normal form. With the text,
// the records are enough to build that form again, so they are what a store keeps.
type record struct {
	flags int32 // origin and hasUnsafe; above those, a Lifted rule's construct and number
	sort  Sort
	// rank is 0 for an unreachable rule. Any other but the start has a caller of a
	// lower rank, which is its proof of being reachable.
	rank int32
	// link is, by origin: the first definition, the written rule that it was lifted
	// out of, the terminal, or the integer.
	link    int32
	callers int32 // where they end in callerIndex.lists
}

const (
	originBits = 7
	// hasUnsafe marks a written rule if it, or one lifted out of it, has an unsafe argument.
	hasUnsafe      = 8
	constructShift = 4
	numberShift    = 6
)

func (r record) origin() Origin { return Origin(r.flags & originBits) }

func liftedFlags(c construct, number int32) int32 {
	return int32(Lifted) | int32(c)<<constructShift | number<<numberShift
}

// definitionRecord is where one written rule stands, from its name to its period.
type definitionRecord struct {
	place
	end  int32
	next int32 // the nonterminal's next rule in the file, or none
}

// definitionsOf returns the definitions of a written rule, in file order.
func (s *Scheme) definitionsOf(rule int32) []definitionRecord {
	var list []definitionRecord
	for i := s.records.At(rule).link; i != none; i = list[len(list)-1].next {
		list = append(list, s.definitions.At(i))
	}
	return list
}

func (s *Scheme) textOf(d definitionRecord) []byte { return s.text.bytesOf(d.piece)[d.offset:d.end] }

// placeOf returns where the first definition of a written rule starts.
func (s *Scheme) placeOf(rule int32) place { return s.definitions.At(s.records.At(rule).link).place }

// compareRules orders written rules as the file does.
func (s *Scheme) compareRules(a, b int32) int { return s.text.compare(s.placeOf(a), s.placeOf(b)) }

// ownerOf returns the written rule that a rule was lifted out of, or else the rule itself.
func (s *Scheme) ownerOf(rule int32) int32 {
	if r := s.records.At(rule); r.origin() == Lifted {
		return r.link
	}
	return rule
}

// familyOf returns a written rule, then those lifted out of it.
func (s *Scheme) familyOf(owner int32) []int32 {
	family := []int32{owner}
	var callees []int32
	for i := 0; i < len(family); i++ {
		// A lifted rule has one caller.
		callees = s.Rule(family[i]).callees(callees)
		for _, callee := range callees {
			if s.records.At(callee).origin() == Lifted {
				family = append(family, callee)
			}
		}
	}
	return family
}

// nameOf returns a rule's name without building the rule.
func (s *Scheme) nameOf(rule int32) []byte {
	switch r := s.records.At(rule); r.origin() {
	case Written:
		text, end := s.textOf(s.definitions.At(r.link)), 0
		for isNameByte(text[end]) {
			end++
		}
		return text[:end]
	case Lifted:
		return liftedName(s.nameOf(r.link), construct(r.flags>>constructShift&3), r.flags>>numberShift)
	case Wrapper:
		return []byte(s.Terminals[r.link].Name)
	case Selector:
		return selection{r.link, s.sorts.info[r.sort].arity}.name()
	}
	return nil
}

// directory finds rules by name. It is a hash table with open addressing. A slot
// has a rule plus one in its low bits, and the top of its name's hash in the
// others. A Removed rule keeps its slot, and matches no name.
type directory struct {
	slots paged.Array[uint32]
	seed  uint64
}

const slotRule = 1<<25 - 1

// newDirectory returns one that has room for a tenth more than so many rules, at least.
func newDirectory(rules int, seed uint64) directory {
	return directory{paged.Of(make([]uint32, 1<<bits.Len(uint(rules+rules/2+16)))), seed}
}

func (d *directory) hasRoomFor(rules int) bool {
	return 4*rules <= 3*int(d.slots.Len())
}

// probe yields the slots where a name may be, in turn.
func (d *directory) probe(hash uint32) iter.Seq2[int32, uint32] {
	return func(yield func(int32, uint32) bool) {
		mask := d.slots.Len() - 1
		for i := int32(hash) & mask; yield(i, d.slots.At(i)); {
			i = (i + 1) & mask
		}
	}
}

func (d *directory) add(name []byte, rule int32) {
	hash := hashOf(d.seed, name)
	for i, slot := range d.probe(hash) {
		if slot == 0 {
			*d.slots.Edit(i) = hash&^slotRule | uint32(rule+1)
			return
		}
	}
}

// find returns the rule with a name, or none.
func (s *Scheme) find(name []byte) int32 {
	hash := hashOf(s.directory.seed, name)
	for _, slot := range s.directory.probe(hash) {
		if rule := int32(slot&slotRule) - 1; slot == 0 || (slot^hash)&^slotRule == 0 && bytes.Equal(s.nameOf(rule), name) {
			return rule
		}
	}
	return none
}

// findAfter is find for a name that is likely to follow a rule, which may be none.
// In a restored scheme, that spares reading a page of the directory.
func (s *Scheme) findAfter(previous int32, name []byte) int32 {
	for rule := previous + 1; rule < min(previous+4, s.records.Len()); rule++ {
		if s.records.At(rule).origin() != Written {
			continue
		}
		// Its text is not worth fetching.
		if s.text.pieces[s.placeOf(rule).piece].text != nil && bytes.Equal(s.nameOf(rule), name) {
			return rule
		}
		break
	}
	return s.find(name)
}

// Lookup returns the index in s.Rules of the rule with the given name.
func (s *Scheme) Lookup(name string) (rule int32, ok bool) {
	if rule = s.find([]byte(name)); rule == none || name == "" {
		return 0, false
	}
	return rule, true
}
