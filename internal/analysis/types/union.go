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
	// environment keeps: one for each of the binding's letters, doubled as the mode
	// says, and at least one.
	Duplicated scheme.Letters
}

type merge struct {
	left, right ID
	Union
}

// maxUnions keeps the cache of unions within the processor's own.
const maxUnions = 1 << 15

// Union merges two environments.
func (t *Table) Union(left, right ID) Union {
	switch {
	case left == Empty && !t.mode.Multiplicities || right == Empty: // after Repeat, right may have too many copies
		return Union{Env: left | right}
	case t.last.left == left && t.last.right == right:
		return t.last.Union
	}
	hash := int(hashPair(uint64(left), right))
	t.last = t.unions[hash&(len(t.unions)-1)]
	if t.last.left != left || t.last.right != right {
		t.last = merge{left, right, t.merge(left, right)}
		if len(t.unions) < min(t.Len(), maxUnions) {
			t.unions = make([]merge, min(4*len(t.unions), maxUnions))
		}
		t.unions[hash&(len(t.unions)-1)] = t.last
	}
	return t.last.Union
}

func (t *Table) merge(left, right ID) Union {
	var u Union
	t.merged, t.mixed = t.merged[:0], t.mixed[:0]
	for right != Empty && (left != Empty || t.mode.Multiplicities) {
		position := max(t.First(left).Position, t.First(right).Position)
		start, onlyLeft, onlyRight := len(t.merged), false, false
		for t.First(left).Position == position || t.First(right).Position == position {
			next := t.First(left)
			if t.First(right).compare(next) < 0 {
				next = t.First(right)
			}
			var inLeft, inRight uint64
			next.Further = 0
			left, inLeft = t.skip(left, next)
			right, inRight = t.skip(right, next)
			onlyLeft, onlyRight = onlyLeft || inRight == 0, onlyRight || inLeft == 0
			kept := min(inLeft+inRight, max(1, uint64(bits.OnesCount8(uint8(next.Letters)))<<t.mode.Doublings))
			if kept < inLeft+inRight {
				u.Duplicated |= next.Letters
			}
			if t.mode.Multiplicities {
				next.Further, kept = uint32(kept-1), 1
			}
			for range kept {
				t.merged = append(t.merged, next)
			}
		}
		// Bindings of sort o differ in their letters and states alone, and all are let through.
		if group := t.merged[start:]; onlyLeft && onlyRight && !t.IsState(group[0].Type) {
			for _, binding := range group {
				binding.Further = 0
				t.mixed = append(t.mixed, binding)
			}
		}
	}
	t.Merged.Add(int64(len(t.merged)))
	u.Env, u.Mixed = t.prependAll(t.merged, left|right), t.prependAll(slices.Compact(t.mixed), Empty)
	return u
}

// skip drops the copies of r at the front of a list, and counts them.
func (t *Table) skip(list ID, r Requirement) (ID, uint64) {
	n := uint64(0)
	for ; t.cells.At(list).first.key() == r.key(); list = t.cells.At(list).rest {
		n += 1 + uint64(t.cells.At(list).first.Further)
	}
	return list, n
}

// Repeat returns an environment as it is when used some further times. A binding may
// get one copy more than an environment keeps, for Union to find it duplicated.
func (t *Table) Repeat(env ID, further uint32) ID {
	if further == 0 || t.cells.At(env).letters == 0 {
		return env
	}
	t.merged = t.merged[:0]
	for binding := range t.Requirements(env) {
		if binding.Letters != 0 {
			binding.Further = uint32(min((uint64(binding.Further)+1)*(uint64(further)+1)-1, 1<<t.mode.Doublings))
		}
		t.merged = append(t.merged, binding)
	}
	return t.prependAll(t.merged, Empty)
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
func (t *Table) Essence(env ID) uint32 { return t.cells.At(env).essence }

// Suffices reports whether the environment small is part of large, and what is
// left over has no letters and is not linear.
func (t *Table) Suffices(small, large ID) bool {
	if t.cells.At(small).signature&^t.cells.At(large).signature != 0 {
		return false
	}
	for ; small != large; large = t.cells.At(large).rest {
		switch binding := t.cells.At(large).first; {
		case large == Empty:
			return false
		case binding == t.cells.At(small).first:
			small = t.cells.At(small).rest
		case binding.Letters != 0 || t.cells.At(binding.Type).linear:
			return false
		}
	}
	return true
}
