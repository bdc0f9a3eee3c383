package scheme

import "slices"

// An integer may serve _cases of different widths, so sorts do not show that it
// is in range. Nor would a flow analysis: one _case often guards another. So a
// scheme in doubt is run for a while, and refused only if a run goes wrong.

// rangeBudget is how many subterms that run may make, beyond a few for each in
// the file. It takes some milliseconds.
const rangeBudget = 100_000

// checkRanges reports an integer that a run gives to a _case with no branch for
// it. If the run is cut short, it sets mayGetStuck and perhaps doubtful.
func (r *reader) checkRanges(sorts inferred) {
	if r.format != formatHorSat {
		return
	}
	// By width: the reachable _case with the fewest branches, if it lacks some.
	narrowest := map[int32]*definition{}
	var integers []integer
	for rule, nt := range r.rules {
		for i := nt.definition; nt.reachable && i != none; i = r.definitions[i].next {
			d := &r.definitions[i]
			if width := sorts.caseWidth(int32(rule)); d.construct == constructCase && int32(d.branches) < width &&
				(narrowest[width] == nil || d.branches < narrowest[width].branches) {
				narrowest[width] = d
			}
			for _, t := range d.body {
				if t.kind == termInteger {
					integers = append(integers, r.integers[t.head])
				}
			}
		}
	}
	suspect := slices.IndexFunc(integers, func(n integer) bool {
		return n.value >= n.width || narrowest[n.width] != nil && n.value >= int32(narrowest[n.width].branches)
	})
	if suspect < 0 && len(narrowest) == 0 {
		return
	}
	run := rangeRun{reader: r, sorts: sorts, ids: map[closedTerm]int32{}, queued: map[int32]bool{}}
	if r.mayGetStuck = !run.explore(rangeBudget + 4*r.terms); r.mayGetStuck && suspect >= 0 {
		r.doubtful = &integers[suspect]
	}
}

// isIrregular reports whether a rule holds an integer that is out of range, or is
// a _case that lacks branches. What those mean depends on the whole scheme.
func (r *reader) isIrregular(rule int32, sorts inferred) bool {
	for d := range r.definitionsOf(rule) {
		if d.construct == constructCase && int32(d.branches) != sorts.caseWidth(rule) ||
			slices.ContainsFunc(d.body, func(t term) bool {
				return t.kind == termInteger && r.integers[t.head].value >= r.integers[t.head].width
			}) {
			return true
		}
	}
	return false
}

// caseWidth returns the width of the integers that a _case's rule selects by.
func (s inferred) caseWidth(rule int32) int32 {
	return s.table.info[s.table.info[s.ofRule[rule]].arg].arity
}

// closedTerm is fn applied to arg, or else one of the heads below with arg as its index.
type closedTerm struct{ fn, arg int32 }

const (
	headRule = -1 - iota
	headTerminal
	headInteger
	headNoBranch // stands for the branches that a _case's rule lacks
)

// rangeRun reduces the start, breadth first, meeting each tree once.
type rangeRun struct {
	*reader
	sorts  inferred
	terms  []closedTerm
	ids    map[closedTerm]int32
	queue  []int32
	queued map[int32]bool
	steps  int
}

// explore reports whether it came to an end: of all runs, or of one that goes wrong.
func (r *rangeRun) explore(budget int) bool {
	r.visit(r.intern(headRule, 0))
	for faults := len(r.faults); len(r.queue) > 0 && len(r.faults) == faults; r.queue = r.queue[1:] {
		if r.steps > budget {
			return false
		}
		r.step(r.queue[0])
	}
	return true
}

func (r *rangeRun) intern(fn, arg int32) int32 {
	r.steps++
	r.worked(1)
	t := closedTerm{fn, arg}
	id, ok := r.ids[t]
	if !ok {
		id = int32(len(r.terms))
		r.ids[t], r.terms = id, append(r.terms, t)
	}
	return id
}

func (r *rangeRun) apply(fn int32, args ...int32) int32 {
	for _, arg := range args {
		fn = r.intern(fn, arg)
	}
	return fn
}

func (r *rangeRun) visit(tree int32) {
	if !r.queued[tree] {
		r.queued[tree], r.queue = true, append(r.queue, tree)
	}
}

func (r *rangeRun) step(tree int32) {
	var args []int32
	head := r.terms[tree]
	for ; head.fn >= 0; head = r.terms[head.fn] {
		args = append(args, head.arg)
	}
	slices.Reverse(args)
	switch head.fn {
	case headTerminal:
		for _, arg := range args {
			r.visit(arg)
		}
	case headInteger:
		r.selectBy(r.integers[head.arg], args)
	case headNoBranch:
		d := &r.definitions[r.rules[head.arg].definition]
		r.errorf(d.text.first, "this _case %d is given a function of more trees, and has no branch for one that it uses", d.branches)
	default:
		for i := r.rules[head.arg].definition; i != none; i = r.definitions[i].next {
			r.visit(r.call(head.arg, &r.definitions[i], args))
		}
	}
}

func (r *rangeRun) selectBy(n integer, trees []int32) {
	if int(n.value) >= len(trees) {
		r.errorf(n.at, "%d is used as a tree or as a function of %d, but an integer can only be given to _case", n.value, len(trees))
	} else if chosen := r.terms[trees[n.value]]; chosen.fn == headNoBranch {
		d := &r.definitions[r.rules[chosen.arg].definition]
		r.errorf(n.at, "%d is out of range: it goes to the _case %d on line %d, which selects by 0 to %d",
			n.value, d.branches, r.lineOf(d.text.first), d.branches-1)
	} else {
		r.visit(trees[n.value])
	}
}

// call returns the body of one of a rule's definitions, for these arguments.
func (r *rangeRun) call(rule int32, d *definition, args []int32) int32 {
	switch d.construct {
	case constructPair:
		return r.apply(r.apply(args[2], args[:2]...), args[3:]...)
	case constructDcons:
		return r.apply(args[0], args[1:]...)
	case constructCase:
		tree, branches := args[0], int32(d.branches)
		for i := range r.sorts.caseWidth(rule) {
			if i < branches {
				tree = r.apply(tree, r.apply(args[1+i], args[1+branches:]...))
			} else {
				tree = r.apply(tree, r.intern(headNoBranch, rule))
			}
		}
		return tree
	}
	var stack []int32
	for _, t := range d.body {
		var head int32
		switch t.kind {
		case termParam:
			head = args[t.head]
		case termRule:
			head = r.intern(headRule, t.head)
		case termInteger:
			head = r.intern(headInteger, t.head)
		default:
			head = r.intern(headTerminal, t.head)
		}
		rest := len(stack) - int(t.args)
		stack = append(stack[:rest], r.apply(head, stack[rest:]...))
	}
	return r.apply(stack[0], args[d.params.len():]...)
}
