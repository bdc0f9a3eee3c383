package derivation

import (
	"slices"

	"infsat-dl/internal/scheme"
)

// Growth is what the cycles of a graph can produce.
type Growth struct {
	Graph *Graph
	// ComponentOf gives each judgment's strongly connected component.
	ComponentOf []int32
	// Components come after those of their premises.
	Components []Component
	members    []int32
}

// Component is a set of judgments that can each be derived from every other.
type Component struct {
	// Together lists the largest sets of letters whose values can all be made
	// as large as one likes in one derivation. It always has one set at least,
	// if only the empty one.
	Together []scheme.Letters
	// Pumps holds the letters that some firing gains on a premise inside.
	Pumps scheme.Letters
	// Duplicated holds the letters that a firing here or below duplicates.
	Duplicated scheme.Letters
	end        int32 // in Growth.members
}

// grows reports whether some letter is unbounded at a component, which may be nil.
func (c *Component) grows() bool { return c != nil && c.Together[0] != 0 }

// Members returns the judgments of a component.
func (g *Growth) Members(component int32) []int32 {
	start := int32(0)
	if component > 0 {
		start = g.Components[component-1].end
	}
	return g.members[start:g.Components[component].end]
}

// Of returns the component of a judgment.
func (g *Growth) Of(judgment int32) *Component { return &g.Components[g.ComponentOf[judgment]] }

// Growth finds the components by Tarjan's algorithm, without recursion.
func (g *Graph) Growth() *Growth {
	n := len(g.Judgments)
	growth := &Growth{Graph: g, ComponentOf: slices.Repeat([]int32{None}, n), members: make([]int32, 0, n)}
	growth.Components = make([]Component, 0, n)
	type frame struct{ judgment, premise, number int32 }
	var path []frame
	var open []int32
	low := make([]int32, n) // 0 until visited
	visited := int32(0)
	enter := func(j int32) {
		visited++
		low[j], open, path = visited, append(open, j), append(path, frame{j, 0, visited})
	}
	for root := range int32(n) {
		if low[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			j := top.judgment
			if firings := g.Firings(j); int(top.premise) < 2*len(firings) {
				switch premise := firings[top.premise/2].Premises[top.premise%2]; {
				case premise == None || growth.ComponentOf[premise] != None:
				case low[premise] == 0:
					enter(premise)
					continue // to look at the same premise again once it is done
				default:
					low[j] = min(low[j], low[premise])
				}
				top.premise++
				continue
			}
			if low[j] == top.number {
				first := len(open) - 1
				for open[first] != j {
					first--
				}
				growth.addComponent(open[first:])
				open = open[:first]
			}
			path = path[:len(path)-1]
		}
	}
	return growth
}

// nothingGrows is shared by most components, and never written to.
var nothingGrows = []scheme.Letters{0}

// addComponent works out a component from those of its premises. A derivation
// can go round every cycle inside, and then has to leave by one firing with no
// premise inside, whose premises add what they can.
func (g *Growth) addComponent(members []int32) {
	id := int32(len(g.Components))
	for _, j := range members {
		g.ComponentOf[j] = id
	}
	g.members = append(g.members, members...)
	c := Component{Together: nothingGrows, end: int32(len(g.members))}
	for _, j := range members {
		if len(g.Graph.Firings(j)) == 0 {
			c.Duplicated |= g.Graph.summaries[j].Duplicated
		}
		for _, f := range g.Graph.Firings(j) {
			c.Duplicated |= f.Duplicated
			below, leaves := [2][]scheme.Letters{nothingGrows, nothingGrows}, true
			for side, premise := range f.Premises {
				switch {
				case premise == None:
				case g.ComponentOf[premise] == id:
					c.Pumps |= g.Graph.Gain(f, side)
					leaves = false
				default:
					below[side] = g.Of(premise).Together
					c.Duplicated |= g.Of(premise).Duplicated
				}
			}
			if leaves {
				c.Together = withUnions(c.Together, below[0], below[1])
			}
		}
	}
	c.Together = withUnions(c.Together, c.Together, []scheme.Letters{c.Pumps})
	g.Components = append(g.Components, c)
}

func withUnions(sets, left, right []scheme.Letters) []scheme.Letters {
	for _, a := range left {
		for _, b := range right {
			sets = WithSet(sets, a|b)
		}
	}
	return sets
}

// WithSet returns the largest of some sets and one more. It leaves sets as it is.
func WithSet(sets []scheme.Letters, set scheme.Letters) []scheme.Letters {
	if slices.ContainsFunc(sets, func(s scheme.Letters) bool { return set&^s == 0 }) {
		return sets
	}
	return append(slices.DeleteFunc(slices.Clone(sets), func(s scheme.Letters) bool { return s&^set == 0 }), set)
}
