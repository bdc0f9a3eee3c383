package scheme

import (
	"math/bits"
	"slices"
)

// nodeSet collects the distinct subterms of one body.
type nodeSet struct {
	nodes   []Node
	args    []int32
	slots   []int32 // open addressing: an index in nodes, plus one
	ofParam []int32 // the same for bare parameters, which need no hashing
}

// reset empties the set, for a body of at most so many nodes besides its parameters.
func (s *nodeSet) reset(params, nodes int) {
	size := 2 << bits.Len(uint(nodes))
	s.slots, s.ofParam = slices.Grow(s.slots[:0], size)[:size], slices.Grow(s.ofParam[:0], params)[:params]
	clear(s.slots)
	clear(s.ofParam)
	s.nodes, s.args = s.nodes[:0], s.args[:0]
}

// add returns the index of a head applied to args, and whether it is new.
func (s *nodeSet) add(kind HeadKind, head int32, args []int32, missing int32) (int32, bool) {
	var slot *int32
	if kind == Parameter && len(args) == 0 {
		slot = &s.ofParam[head]
	} else {
		slot = s.slot(kind, head, args)
	}
	if *slot != 0 {
		return *slot - 1, false
	}
	if len(args) >= manyArgs {
		s.args = append(s.args, int32(len(args)))
	}
	first := int32(len(s.args))
	s.args = append(s.args, args...)
	s.nodes = append(s.nodes, Node{Head: head, first: first, count: uint8(min(len(args), manyArgs)), Missing: uint16(missing), Kind: kind})
	*slot = int32(len(s.nodes))
	return *slot - 1, true
}

func (s *nodeSet) slot(kind HeadKind, head int32, args []int32) *int32 {
	hash := mix(uint64(head)<<34, uint64(kind)<<32)
	for _, arg := range args {
		hash = mix(hash, uint64(arg)+1)
	}
	for ; ; hash++ {
		slot := &s.slots[hash&uint64(len(s.slots)-1)]
		if *slot == 0 {
			return slot
		}
		if n := &s.nodes[*slot-1]; n.Head == head && n.Kind == kind && slices.Equal(n.argsIn(s.args), args) {
			return slot
		}
	}
}
