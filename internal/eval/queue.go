package eval

import "math/bits"

// maxCost caps costs, so that the queue is a fixed array of buckets.
const maxCost = 1023

// stratum is the work that one component of the program has left.
type stratum struct {
	unstarted []*clause
	doomed    []Fact
	repairs   int      // since it last had nothing doomed
	buckets   []bucket // pending facts by cost
	occupied  [(maxCost + 1) / 64]uint64
	waiting   int
	// depthFirst takes the newest of the cheapest facts, whose partition is still
	// in the cache. Otherwise the oldest goes first, so that deltas build up.
	depthFirst bool
	roundCost  int // one more than the highest cost taken since it was last idle
}

type bucket struct {
	facts []Fact
	taken int
}

func (e *Engine) enqueue(p *partition, r *Relation, ref uint32) {
	p.words[ref] |= pending
	e.push(r.stratum, r.costOf(p, ref), Fact{p, ref})
}

func (r *Relation) costOf(p *partition, ref uint32) int {
	if r.cost == nil {
		return 0
	}
	return max(0, min(r.cost(r.readRow(p, ref, r.tuple)), maxCost))
}

func (e *Engine) push(stratum, cost int, f Fact) {
	s := &e.strata[stratum]
	for cost >= len(s.buckets) {
		s.buckets = append(s.buckets, bucket{})
	}
	s.buckets[cost].facts = append(s.buckets[cost].facts, f)
	s.occupied[cost/64] |= 1 << (cost % 64)
	s.waiting++
	e.lowest = min(e.lowest, stratum)
}

// cheapest returns the lowest cost in a stratum that has waiting facts.
func (s *stratum) cheapest() int {
	word := 0
	for s.occupied[word] == 0 {
		word++
	}
	return 64*word + bits.TrailingZeros64(s.occupied[word])
}

func (s *stratum) take(cost int) Fact {
	b := &s.buckets[cost]
	var f Fact
	if s.depthFirst {
		f, b.facts = b.facts[len(b.facts)-1], b.facts[:len(b.facts)-1]
	} else {
		f = b.facts[b.taken]
		if b.taken++; 2*b.taken > len(b.facts) {
			b.facts, b.taken = b.facts[:copy(b.facts, b.facts[b.taken:])], 0
		}
	}
	if len(b.facts) == 0 {
		s.occupied[cost/64] &^= 1 << (cost % 64)
		if cap(b.facts) > 4096 {
			b.facts = nil // each cost has its own peak, and they would add up
		}
	}
	s.waiting--
	return f
}
