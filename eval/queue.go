package eval

import "math/bits"

// maxCost caps costs, so that a queue is a fixed array of buckets.
const maxCost = 1023

// queued is a pending fact. With no reference, it stands for several of one
// partition: all, if that is still stored, and otherwise those that have no cost.
type queued struct {
	partition *partition
	ref       uint32
	cost      uint16
}

// queue hands out the cheapest facts first, and of those the oldest, so that
// the deltas of set rows build up.
type queue struct {
	buckets  []bucket
	occupied [(maxCost + 1) / 64]uint64
	size     int
}

type bucket struct {
	facts []queued
	taken int
}

func (q *queue) push(f queued) {
	for int(f.cost) >= len(q.buckets) {
		q.buckets = append(q.buckets, bucket{})
	}
	q.buckets[f.cost].facts = append(q.buckets[f.cost].facts, f)
	q.occupied[f.cost/64] |= 1 << (f.cost % 64)
	q.size++
}

// cheapest returns the lowest cost in a queue that is not empty.
func (q *queue) cheapest() int {
	word := 0
	for q.occupied[word] == 0 {
		word++
	}
	return 64*word + bits.TrailingZeros64(q.occupied[word])
}

// cheapestCount returns how many facts have the lowest cost.
func (q *queue) cheapestCount() int {
	b := &q.buckets[q.cheapest()]
	return len(b.facts) - b.taken
}

func (q *queue) take() queued {
	b := &q.buckets[q.cheapest()]
	f := b.facts[b.taken]
	q.size--
	switch b.taken++; {
	case b.taken == len(b.facts):
		q.occupied[f.cost/64] &^= 1 << (f.cost % 64)
		if b.facts, b.taken = b.facts[:0], 0; cap(b.facts) > 4096 {
			b.facts = nil // each cost has its own peak, and they would add up
		}
	case b.taken > 1024 && 2*b.taken > len(b.facts):
		b.facts, b.taken = b.facts[:copy(b.facts, b.facts[b.taken:])], 0
	}
	return f
}
