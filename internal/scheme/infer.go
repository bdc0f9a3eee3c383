package scheme

import "slices"

// inferred is the outcome of sort inference.
type inferred struct {
	table  *sortTable
	ofRule []Sort
}

// inference is one attempt to give every rule a sort.
type inference struct {
	*reader
	unifier
	// explain is set on the second attempt, which reports what is wrong. The
	// first only finds out that something is.
	explain  bool
	failed   bool
	order    []int32 // of the rules, on the second attempt
	ruleVar  []sortVar
	stack    []operand
	searched int // arrows visited by cycleFrom
}

// operand is an argument that waits for its head.
type operand struct {
	sort       sortVar
	at         int32
	isTerminal bool // its head is
}

// inferSorts goes through the rules as they lie in memory, which is quick. If
// that fails, it starts again with each rule before its callers, so that a
// wrong call is blamed, and not the rule that it calls.
func (r *reader) inferSorts(table *sortTable) inferred {
	in := r.newInference()
	for rule := range r.rules {
		in.rule(int32(rule))
	}
	if sorts := in.finish(table); !in.failed {
		return sorts
	}
	if r.partial {
		readAfresh()
	}
	w := r.newWalk()
	for rule := range r.rules {
		w.from(int32(rule))
	}
	in = r.newInference()
	in.explain, in.order = true, w.finished
	for _, rule := range in.order {
		in.rule(rule)
	}
	return in.finish(table)
}

// newInference gives every name a sort that says only what its definition's
// head or its declaration does.
func (r *reader) newInference() *inference {
	in := &inference{reader: r, unifier: newUnifier(2*len(r.params) + len(r.definitions) + r.terms/4 + 16)}
	for i := range r.definitions {
		d := &r.definitions[i]
		if d.construct != noConstruct {
			d.sort = in.constructSort(d)
			continue
		}
		// The layout is that which paramVar and bodyVar rely on.
		d.sort = sortVar(len(in.nodes))
		for v := d.sort; v < d.bodyVar(); v += 2 {
			in.nodes = append(in.nodes, sortNode{v + 1, v + 2}, sortNode{arg: tagUnknown})
		}
		in.unknown()
	}
	in.ruleVar = make([]sortVar, len(r.rules))
	for i, rule := range r.rules {
		in.ruleVar[i] = r.definitions[rule.definition].sort
	}
	for i := range r.terminals {
		if t := &r.terminals[i]; t.arity == none || t.inferred {
			t.sort = in.unknown()
		} else {
			t.sort = in.ofTrees(t.arity)
		}
	}
	for i := range r.integers {
		r.integers[i].sort = in.unknown()
	}
	return in
}

func (d *definition) paramVar(i int32) sortVar { return d.sort + sortVar(2*i+1) }
func (d *definition) bodyVar() sortVar         { return d.sort + sortVar(2*d.params.len()) }

// constructSort returns the most general sort of a _case, a pair or a _dcons.
func (in *inference) constructSort(d *definition) sortVar {
	arrow := func(arg, result sortVar) sortVar { return in.add(sortNode{arg, result}) }
	result := in.unknown()
	if d.construct == constructCase {
		// The sort of the integer waits for settleIntegers.
		sort := result
		for range d.branches {
			sort = arrow(result, sort)
		}
		return arrow(in.unknown(), sort)
	}
	first, second := in.unknown(), in.unknown()
	pair := arrow(arrow(first, arrow(second, result)), result)
	if d.construct == constructPair {
		return arrow(first, arrow(second, pair))
	}
	return arrow(pair, pair)
}

func (r *reader) constructOf(rule int32) construct {
	return r.definitions[r.rules[rule].definition].construct
}

// failing notes a failure and reports whether to explain it.
func (in *inference) failing() bool {
	in.failed = true
	return in.explain
}

// hopeless reports that the first attempt has failed, so more work is wasted.
func (in *inference) hopeless() bool { return in.failed && !in.explain }

func (in *inference) rule(rule int32) {
	for i := in.rules[rule].definition; i != none; i = in.definitions[i].next {
		d := &in.definitions[i]
		if len(d.body) == 0 || in.hopeless() {
			continue
		}
		in.worked(1)
		if body, ok := in.body(d); ok && !in.unify(d.bodyVar(), body.sort) && in.failing() {
			in.errorf(body.at, "the body of %s has sort %s, but is used as having sort %s",
				in.ruleName(rule), in.sortText(body.sort), in.sortText(d.bodyVar()))
		}
		in.closesCycle(d, term{kind: termRule, head: rule, at: in.rules[rule].at}, d.bodyVar())
		if !in.unify(d.sort, in.ruleVar[rule]) && in.failing() {
			in.errorf(d.text.first, "this rule gives %s the sort %s, but another gives it %s",
				in.ruleName(rule), in.sortText(d.sort), in.sortText(in.ruleVar[rule]))
		}
	}
}

// body returns the sort of a body, or stops at its first fault.
func (in *inference) body(d *definition) (operand, bool) {
	stack := in.stack[:0]
	for _, t := range d.body {
		sort := in.headVar(d, t)
		if t.args > 0 {
			in.worked(int(t.args))
			rest := len(stack) - int(t.args)
			var ok bool
			if sort, ok = in.apply(d, t, sort, stack[rest:]); !ok {
				return operand{}, false
			}
			stack = stack[:rest]
		}
		stack = append(stack, operand{sort, t.at, t.kind == termTerminal})
	}
	in.stack = stack
	return stack[0], true
}

func (in *inference) headVar(d *definition, t term) sortVar {
	switch t.kind {
	case termParam:
		return d.paramVar(t.head)
	case termRule:
		return in.ruleVar[t.head]
	case termTerminal:
		return in.terminals[t.head].sort
	case termInteger:
		return in.integers[t.head].sort
	}
	return in.unknown()
}

// apply returns the sort of t, given those of its head and its arguments.
func (in *inference) apply(d *definition, t term, head sortVar, args []operand) (sortVar, bool) {
	// A misspelt parameter is a terminal, and would pass for a choice of branches.
	if args[0].isTerminal && t.kind == termRule && in.constructOf(t.head) == constructCase {
		if in.failing() {
			in.errorf(args[0].at, "_case selects by an integer, but this is a terminal, as no parameter has its name")
		}
		return 0, false
	}
	sort := head
	for i, arg := range args {
		sort = in.find(sort)
		arrow := in.nodes[sort]
		switch arrow.arg {
		case tagGround:
			if in.failing() {
				in.tooManyArguments(d, t, head, args)
			}
			return 0, false
		case tagUnknown:
			arrow = sortNode{arg.sort, in.unknown()}
			if t.kind == termTerminal {
				arrow.arg = groundVar
			}
			in.nodes[sort] = arrow
		}
		if !in.unify(arrow.arg, arg.sort) {
			if in.failing() {
				in.wrongArgument(d, t, i, arg, arrow.arg)
			}
			return 0, false
		}
		if in.closesCycle(d, t, arg.sort) {
			return 0, false
		}
		sort = arrow.result
	}
	return sort, true
}

// finish applies the demands that come from no single body, and fixes the sorts.
func (in *inference) finish(table *sortTable) inferred {
	if in.failed {
		return inferred{}
	}
	if !in.partial && !in.unify(in.ruleVar[0], groundVar) && in.failing() {
		start := in.rules[0]
		in.errorf(start.at, "the start, %s, must have sort o and so take no arguments, but it has sort %s",
			in.show(start.name), in.sortText(in.ruleVar[0]))
	}
	if in.format == formatHorSat {
		in.settleIntegers()
		in.settleTerminals()
	}
	f := freezer{unifier: &in.unifier, table: table, frozen: make([]Sort, len(in.nodes))}
	sorts := make([]Sort, len(in.rules))
	for rule, v := range in.ruleVar {
		in.worked(4)
		sort, cycle := f.freeze(v)
		if cycle != nil {
			if in.failing() {
				in.infiniteSort(int32(rule), cycle)
			}
			return inferred{}
		}
		sorts[rule] = sort
	}
	if rule := slices.IndexFunc(sorts, func(s Sort) bool { return table.info[s].tooWide }); rule >= 0 {
		in.fatalf(in.rules[rule].at, "the sort of %s is over the arity limit of %d", in.ruleName(int32(rule)), MaxArity)
	}
	return inferred{table, sorts}
}
