package datalog

import (
	"slices"
	"strings"
)

// dependency is an atom in the body of one of a relation's clauses.
type dependency struct {
	relation   int
	atom       *Atom
	aggregated bool
}

// stratify finds the strongly connected components by Tarjan's method, which
// finishes each after those that it reads. maxRelations bounds the recursion.
func (c *checker) stratify() [][]*Relation {
	n := len(c.reads)
	var (
		strata  [][]*Relation
		stack   []int
		low     = make([]int, n) // 0 until visited; then a depth in the stack, from 1
		stratum = make([]int, n) // 0 until finished; then a place in strata, from 1
		members = make([]*Relation, 0, n)
		visit   func(int)
	)
	visit = func(r int) {
		stack = append(stack, r)
		depth := len(stack)
		low[r] = depth
		for _, d := range c.reads[r] {
			if low[d.relation] == 0 {
				visit(d.relation)
			}
			if stratum[d.relation] == 0 {
				low[r] = min(low[r], low[d.relation])
			}
		}
		if low[r] < depth {
			return
		}
		component, first := stack[depth-1:], len(members)
		slices.Sort(component)
		for _, member := range component {
			stratum[member] = len(strata) + 1
			members = append(members, c.program.Relations[member])
		}
		strata = append(strata, slices.Clip(members[first:]))
		stack = stack[:depth-1]
	}
	for r := range n {
		if low[r] == 0 {
			visit(r)
		}
	}
	for r, reads := range c.reads {
		for _, d := range reads {
			if stratum[d.relation] == stratum[r] && (d.aggregated || d.atom.Negated) && !c.full() {
				c.reportCycle(r, d)
			}
		}
	}
	return strata
}

// reportCycle names a shortest cycle through the dependency d of head.
func (c *checker) reportCycle(head int, d dependency) {
	reader := map[int]int{d.relation: head}
	for queue := []int{d.relation}; queue[0] != head; queue = queue[1:] {
		for _, next := range c.reads[queue[0]] {
			if _, seen := reader[next.relation]; !seen {
				reader[next.relation] = queue[0]
				queue = append(queue, next.relation)
			}
		}
	}
	name := c.program.Relations[head].Name
	cycle := []string{name}
	for r := reader[head]; r != head; r = reader[r] {
		cycle = append(cycle, c.program.Relations[r].Name)
	}
	cycle = append(cycle, name)
	slices.Reverse(cycle)
	const shown = 12
	if len(cycle) > shown {
		cycle = append(cycle[:shown-2], "...", name)
	}
	through := "negation"
	if d.aggregated {
		through = "an aggregate"
	}
	c.report(d.atom.Pos, "%s depends on itself through %s, so the program cannot be stratified: %s", name, through, strings.Join(cycle, " -> "))
}
