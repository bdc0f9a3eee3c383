package scheme

import (
	"cmp"
	"slices"
)

// This file finishes the sorts that HorSat's syntax leaves unsaid.

// settleTerminals fixes the arities of terminals that have no declaration.
func (in *inference) settleTerminals() {
	for i := range in.terminals {
		t := &in.terminals[i]
		if t.arity, _ = in.spine(t.sort); t.arity > MaxArity {
			in.overArity(t.at)
		}
		in.grow(t.at, int(t.arity))
		if !in.unify(t.sort, in.ofTrees(t.arity)) && in.failing() {
			in.errorf(t.at, "%s is used as having sort %s, but it is a terminal, so its sort must be %s",
				in.show(t.name), in.sortText(t.sort), in.sortText(in.ofTrees(t.arity)))
		}
	}
}

// settleIntegers finds how many branches each integer selects from. Where no
// _case says, the largest integer that goes to the same place does.
func (in *inference) settleIntegers() {
	largestFirst := make([]*integer, len(in.integers))
	for i := range in.integers {
		largestFirst[i] = &in.integers[i]
	}
	slices.SortStableFunc(largestFirst, func(a, b *integer) int { return cmp.Compare(b.value, a.value) })
	choices := map[sortVar]int32{}
	for _, n := range largestFirst {
		if in.worked(1); in.hopeless() {
			return
		}
		known, ok := choices[in.find(n.sort)]
		if !ok {
			var open bool
			if known, open = in.spine(n.sort); open {
				known = max(known, n.value+1)
			}
			in.grow(n.at, int(known))
		}
		switch n.choices = min(known, MaxArity); {
		case known == 0 || !in.unify(n.sort, in.ofTrees(n.choices)):
			if in.failing() {
				in.errorf(n.at, "%d is used as having sort %s, but an integer can only be given to _case", n.value, in.sortText(n.sort))
			}
		case n.value >= known:
			if in.failing() {
				in.errorf(n.at, "%d is out of range: it goes to a _case %d, which selects by 0 to %d", n.value, known, known-1)
			}
		default:
			choices[in.find(n.sort)] = known
		}
	}
}
