package scheme

// This file blames sorts that would have to contain themselves.

// Looking for a cycle at every argument is quadratic. These bounds keep it to a
// fraction of a second; a cycle that they hide is still found at the end.
const (
	cycleSearchArrows = 1 << 20 // in all
	cycleSearchDepth  = 64
)

// closesCycle reports, on the second attempt, a sort that t has just made
// infinite. It forgets that sort, so that its users are not blamed too.
func (in *inference) closesCycle(d *definition, t term, sort sortVar) bool {
	if !in.explain {
		return false
	}
	arrow, found := in.cycleFrom(sort, map[sortVar]bool{}, cycleSearchDepth)
	if found {
		in.failed = true
		in.reportCycle(t.at, in.headName(d, t), arrow)
		in.nodes[arrow] = sortNode{arg: tagUnknown}
	}
	return found
}

// cycleFrom returns an arrow on a cycle that v reaches. onPath has the arrows met so far.
func (in *inference) cycleFrom(v sortVar, onPath map[sortVar]bool, depth int) (arrow sortVar, found bool) {
	v = in.find(v)
	node := in.nodes[v]
	if node.arg < 0 || depth == 0 || in.searched == cycleSearchArrows {
		return 0, false
	}
	if still, met := onPath[v]; met {
		return v, still
	}
	in.searched++
	onPath[v] = true
	if arrow, found = in.cycleFrom(node.arg, onPath, depth-1); !found {
		arrow, found = in.cycleFrom(node.result, onPath, depth-1)
	}
	onPath[v] = false
	return arrow, found
}

// infiniteSort reports a cycle that was found only at the end, from the sort of
// rule: at the first application of an arrow on the cycle, if there is one.
func (in *inference) infiniteSort(rule int32, cycle []sortVar) {
	onCycle := make(map[sortVar]bool, len(cycle))
	for _, v := range cycle {
		onCycle[v] = true
	}
	for _, r := range in.order {
		for i := in.rules[r].definition; i != none; i = in.definitions[i].next {
			d := &in.definitions[i]
			for _, t := range d.body {
				if t.kind == termMissing {
					continue
				}
				v := in.find(in.headVar(d, t))
				for range t.args {
					if onCycle[v] {
						in.reportCycle(t.at, in.headName(d, t), v)
						return
					}
					v = in.find(in.nodes[v].result)
				}
			}
		}
	}
	in.reportCycle(in.rules[rule].at, in.ruleName(rule), cycle[0])
}

func (in *inference) reportCycle(at int32, subject string, arrow sortVar) {
	// A copy of the arrow, so that only its inner occurrences print as s.
	equation := formatSort(in.add(in.nodes[arrow]), func(v sortVar) (sortVar, sortVar, string) {
		if in.find(v) == arrow {
			return 0, 0, "s"
		}
		return in.parts(v)
	})
	hint := ""
	if in.holdsPair(arrow) {
		hint = "; lists made of pairs have no finite sort"
	}
	in.errorf(at, "%s has no finite sort: it needs a sort s that equals %s%s", subject, equation, hint)
}
