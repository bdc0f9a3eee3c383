package schemetest

import (
	"slices"

	"infsat-dl/internal/scheme"
)

// graph is an unfolded tree in which equal subtrees are one state. State 0 is the root.
type graph []state

type state struct {
	children []int
	all      bool // an outcome needs all the children, not one
	letters  scheme.Letters
	finite   bool // it has a finite outcome
}

// saturated is where counts stop growing.
const saturated = 1 << 61

// dropDeadEnds finds the states with a finite outcome, and keeps only edges to those.
func (g graph) dropDeadEnds() {
	dead := func(child int) bool { return !g[child].finite }
	alive := func(child int) bool { return g[child].finite }
	for changed := true; changed; {
		changed = false
		for i := len(g) - 1; i >= 0; i-- {
			s := &g[i]
			if !s.finite && (s.all && !slices.ContainsFunc(s.children, dead) || !s.all && slices.ContainsFunc(s.children, alive)) {
				s.finite, changed = true, true
			}
		}
	}
	for i := range g {
		g[i].children = slices.DeleteFunc(g[i].children, dead)
	}
}

// components returns the states below the root, children first, and a label
// for each one's strongly connected component (Kosaraju's algorithm).
func (g graph) components() (order, component []int) {
	seen, parents := make([]bool, len(g)), make([][]int, len(g))
	var down func(int)
	down = func(s int) {
		seen[s] = true
		for _, child := range g[s].children {
			if parents[child] = append(parents[child], s); !seen[child] {
				down(child)
			}
		}
		order = append(order, s)
	}
	down(0)
	component = make([]int, len(g))
	var up func(s, label int)
	up = func(s, label int) {
		if component[s] == 0 {
			component[s] = label
			for _, parent := range parents[s] {
				up(parent, label)
			}
		}
	}
	for _, s := range slices.Backward(order) {
		up(s, s+1)
	}
	return order, component
}

// pumps reports whether some cycle passes the letter, or a needed sibling that can give it.
func (g graph) pumps(letter scheme.Letters, order, component []int) bool {
	gives := make([]bool, len(g))
	for changed := true; changed; {
		changed = false
		for _, s := range order {
			if !gives[s] && (g[s].letters&letter != 0 || slices.ContainsFunc(g[s].children, func(c int) bool { return gives[c] })) {
				gives[s], changed = true, true
			}
		}
	}
	for _, s := range order {
		for i, child := range g[s].children {
			if component[child] != component[s] {
				continue
			}
			if g[s].letters&letter != 0 {
				return true
			}
			for j, sibling := range g[s].children {
				if g[s].all && j != i && gives[sibling] {
					return true
				}
			}
		}
	}
	return false
}

// heaviest returns the root's largest count, or, if there is no largest, one
// from going round the cycles some more times.
func (g graph) heaviest(letter scheme.Letters, order []int, pumped bool) int64 {
	const noOutcome, extraRounds = -1, 32
	best := slices.Repeat([]int64{noOutcome}, len(g))
	for changed, rounds := true, 0; changed && (!pumped || rounds < extraRounds); {
		changed = false
		for _, s := range order {
			count := int64(noOutcome)
			if g[s].all {
				count = 0
			}
			for _, child := range g[s].children {
				switch {
				case !g[s].all:
					count = max(count, best[child])
				case count == noOutcome || best[child] == noOutcome:
					count = noOutcome
				default:
					count = min(count+best[child], saturated)
				}
			}
			if count != noOutcome && g[s].letters&letter != 0 {
				count = min(count+1, saturated)
			}
			if count > best[s] {
				best[s], changed = count, true
			}
		}
		if best[0] != noOutcome {
			rounds++
		}
	}
	return best[0]
}
