package types

import (
	"math/bits"
	"slices"

	"infsat-dl/internal/scheme"
)

// Union is the union of two environments.
type Union struct {
	Env ID
	// Mixed lists the bindings of each parameter that has, in Env, a pair of
	// bindings that neither side had.
	Mixed ID
	// Duplicated holds the letters of the bindings that had more copies than an
	// environment keeps: one for each of the binding's letters, and at least one.
	Duplicated scheme.Letters
}

type merge struct {
	left, right ID
	Union
}

// Union merges two environments.
func (t *Table) Union(left, right ID) Union {
	switch {
	case left == Empty || right == Empty:
		return Union{Env: left | right}
	case t.last.left == left && t.last.right == right:
		return t.last.Union
	}
	hash := int(hashPair(uint64(left), right))
	t.last = t.unions[hash&(len(t.unions)-1)]
	if t.last.left != left || t.last.right != right {
		t.last = merge{left, right, t.merge(left, right)}
		t.unions[hash&(len(t.unions)-1)] = t.last
	}
	return t.last.Union
}

func (t *Table) merge(left, right ID) Union {
	var u Union
	t.merged, t.mixed = t.merged[:0], t.mixed[:0]
	for left != Empty && right != Empty {
		position := max(t.First(left).Position, t.First(right).Position)
		start, onlyLeft, onlyRight := len(t.merged), false, false
		for t.First(left).Position == position || t.First(right).Position == position {
			next := t.First(left)
			if t.First(right).compare(next) < 0 {
				next = t.First(right)
			}
			var inLeft, inRight int
			left, inLeft = t.skip(left, next)
			right, inRight = t.skip(right, next)
			onlyLeft, onlyRight = onlyLeft || inRight == 0, onlyRight || inLeft == 0
			kept := min(inLeft+inRight, max(1, bits.OnesCount8(uint8(next.Letters))))
			if kept < inLeft+inRight {
				u.Duplicated |= next.Letters
			}
			for range kept {
				t.merged = append(t.merged, next)
			}
		}
		// Bindings of sort o differ in their letters alone, and all are let through.
		if group := t.merged[start:]; onlyLeft && onlyRight && group[0].Type != Empty {
			t.mixed = append(t.mixed, group...)
		}
	}
	u.Env, u.Mixed = t.prependAll(t.merged, left|right), t.prependAll(slices.Compact(t.mixed), Empty)
	return u
}

// skip drops the copies of r at the front of a list, and counts them.
func (t *Table) skip(list ID, r Requirement) (ID, int) {
	n := 0
	for ; t.cells[list].first == r; n++ {
		list = t.cells[list].rest
	}
	return list, n
}

func (t *Table) prependAll(front []Requirement, list ID) ID {
	for _, r := range slices.Backward(front) {
		list = t.Prepend(r, list)
	}
	return list
}

// Pair returns the n-th pair of bindings of one parameter in a list, counting
// from 0, as a list of two. Past the last pair it returns Empty.
func (t *Table) Pair(list ID, n int) ID {
	for ; list != Empty; list = t.Rest(list) {
		first := t.First(list)
		for other := t.Rest(list); t.First(other).Position == first.Position; other = t.Rest(other) {
			if n--; n < 0 {
				return t.Prepend(first, t.Prepend(t.First(other), Empty))
			}
		}
	}
	return Empty
}

// Essence is a number that an environment shares with all that it suffices for.
func (t *Table) Essence(env ID) uint32 { return t.cells[env].essence }

// Suffices reports whether the environment small is part of large, and what is
// left over has no letters and is not linear.
func (t *Table) Suffices(small, large ID) bool {
	if t.cells[small].signature&^t.cells[large].signature != 0 {
		return false
	}
	for ; small != large; large = t.cells[large].rest {
		switch binding := t.cells[large].first; {
		case large == Empty:
			return false
		case binding == t.cells[small].first:
			small = t.cells[small].rest
		case binding.Letters != 0 || t.cells[binding.Type].linear:
			return false
		}
	}
	return true
}
