package scheme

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

// settleIntegers gives each integer the sort of a function that picks one of
// some trees. Their number, its width, is the least that suits every _case and
// every integer of the same sort.
func (in *inference) settleIntegers() {
	widened := map[sortVar]int32{}
	widen := func(v sortVar, width int32) bool {
		if v = in.find(v); widened[v] >= width {
			return false
		}
		widened[v] = width
		in.widen(v, width)
		return true
	}
	var cases []*definition
	for i := range in.definitions {
		if d := &in.definitions[i]; d.construct == constructCase {
			cases = append(cases, d)
			widen(in.selectorVar(d), int32(d.branches))
		}
	}
	for _, n := range in.integers {
		if widen(n.sort, n.value+1) {
			in.grow(n.at, int(n.value)+1)
		}
	}

	widths := map[sortVar]int32{}
	settle := func(v sortVar) (width int32, ok bool) {
		in.worked(1)
		if width, ok = widths[in.find(v)]; !ok {
			width, _ = in.spine(v)
			if ok = in.unify(v, in.ofTrees(width)); ok {
				widths[in.find(v)] = width
			}
		}
		return width, ok
	}
	for _, d := range cases {
		v := in.selectorVar(d)
		if width, ok := settle(v); (!ok || width < int32(d.branches)) && in.failing() {
			in.errorf(d.text.first, "_case %d selects by an integer, but is given something of sort %s", d.branches, in.sortText(v))
		}
		if in.hopeless() {
			return
		}
	}
	for i := range in.integers {
		n := &in.integers[i]
		var ok bool
		if n.width, ok = settle(n.sort); n.width > MaxArity {
			in.overArity(n.at)
		}
		if !ok && in.failing() {
			in.errorf(n.at, "%d is used as having sort %s, but an integer can only be given to _case", n.value, in.sortText(n.sort))
		}
		if in.hopeless() {
			return
		}
	}
}

// selectorVar returns the sort of what a _case selects by.
func (in *inference) selectorVar(d *definition) sortVar {
	// constructSort put it just before the rule's own arrow.
	return d.sort - 1
}

// widen makes v take at least so many arguments, if its result is still unknown.
func (u *unifier) widen(v sortVar, arity int32) {
	for range arity {
		if v = u.find(v); u.nodes[v].arg == tagGround {
			return
		}
		if u.nodes[v].arg == tagUnknown {
			result := u.unknown()
			u.nodes[v] = sortNode{groundVar, result}
		}
		v = u.nodes[v].result
	}
}
