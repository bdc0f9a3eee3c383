package eval

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// A subsumption such as
//
//	distance(x, longer) <= distance(x, shorter) :- shorter < longer.
//
// says which values of a column are better. Taking the best pending fact first
// is then Dijkstra's method: no later fact subsumes it, so nothing is derived
// from a fact that is dropped afterwards.
//
// That fails where a fact leads to a better one, as with negative lengths or
// longest paths, and best first can then take exponential time. So a fact that is
// better than the last one taken waits for the next sweep through the values,
// which bounds the sweeps as in the Bellman-Ford method.

// preference orders the facts of a relation by one column.
type preference struct {
	column int
	flip   Value // turns a value, by exclusive or, into a key that is lower if it is better
}

// preferenceOf finds a comparison between the same column of the weaker and the
// stronger fact. It returns nil if no subsumption of r has one.
func preferenceOf(r *Relation) *preference {
	const ascending, descending = 1 << 31, math.MaxInt32
	for _, c := range r.subsumptions {
		weaker, stronger := c.body[0].args, c.body[1].args
		for _, l := range c.body {
			if l.kind != comparison || l.symbolic || l.op == "!=" {
				continue
			}
			less, greater := l.args[0], l.args[1]
			if l.op[0] == '>' {
				less, greater = greater, less
			}
			if column := slices.Index(stronger, less); column >= 0 && weaker[column] == greater {
				return &preference{column, ascending}
			}
			if column := slices.Index(stronger, greater); column >= 0 && weaker[column] == less {
				return &preference{column, descending}
			}
		}
	}
	return nil
}

// bestFirst holds a stratum's pending facts that have a preference. They are
// taken only when no other fact of the stratum is pending.
type bestFirst struct {
	facts candidates
	last  candidate // the one taken last
}

type candidate struct {
	sweep, key uint32
	fact       Fact
}

func (c candidate) compare(other candidate) int {
	return cmp.Or(cmp.Compare(c.sweep, other.sweep), cmp.Compare(c.key, other.key))
}

func (b *bestFirst) push(f Fact, key uint32) {
	c := candidate{b.last.sweep, key, f}
	if key < b.last.key {
		c.sweep++
	}
	b.facts = append(b.facts, c)
	heap.Fix(&b.facts, len(b.facts)-1) // heap.Push would allocate
}

// release moves the best facts, of which there must be some, to a queue.
func (b *bestFirst) release(to *queue) {
	b.last = b.facts[0]
	for len(b.facts) > 0 && b.facts[0].compare(b.last) == 0 {
		to.push(queued{partition: b.facts[0].fact.partition, ref: b.facts[0].fact.ref})
		heap.Pop(&b.facts)
	}
}

// candidates is a heap.Interface.
type candidates []candidate

func (h *candidates) Len() int           { return len(*h) }
func (h *candidates) Less(i, j int) bool { return (*h)[i].compare((*h)[j]) < 0 }
func (h *candidates) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *candidates) Push(c any)         { *h = append(*h, c.(candidate)) }

// Pop returns nothing, since release reads the root first.
func (h *candidates) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
