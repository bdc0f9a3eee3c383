package eval

import "slices"

// step runs one literal and, for each way to satisfy it, the rest of the plan.
// It returns false to end the whole join.
type step func() bool

// link makes a step once the rest of the plan is known.
type link func(next step) step

// plan is a clause's join in one order. It starts from a given row, or, if it
// is the plan of the whole clause, from nothing.
type plan struct {
	from rowStep
	run  step

	// What decides whether it can run while other workers do; see confine.go.
	strays        bool
	division      division
	sharedIndexes []*index
}

// plans holds each worker's copy of a plan, as a plan has its registers in it.
// A copy is made on first use.
type plans []*plan

func (w *worker) planOf(copies *plans, c *clause, first *literal) *plan {
	if *copies == nil {
		*copies = make(plans, w.options.Jobs)
	}
	if (*copies)[w.id] == nil {
		(*copies)[w.id] = w.planFrom(c, first)
	}
	return (*copies)[w.id]
}

// trigger is an atom of a started clause, with the plan that starts from it.
type trigger struct {
	clause *clause
	atom   *literal
	plans  plans
}

// planner orders a clause's literals. A variable's register is nil until some
// earlier step binds it.
type planner struct {
	worker    *worker
	plan      *plan
	clause    *clause
	uses      []int
	registers []*Value
	// The plan's first atom. Other atoms before it in the clause skip the fact
	// that it matches, so a fact that fits twice still fires once.
	first   *literal
	matches map[*literal]*match
	// carried is the set that an atom passes whole to the head, if one does.
	carried **intSet
	probing bool // the plan only tests for a match and derives nothing
	home    home // of the fact that the plan starts from
	hasRead bool // some earlier step reads a relation
}

// match holds what a plan remembers of the fact that an atom matched.
type match struct{ ref, rank *Value }

func (w *worker) newPlanner(c *clause) *planner {
	b := &planner{worker: w, plan: &plan{}, clause: c, uses: c.uses(), registers: make([]*Value, c.variables), matches: map[*literal]*match{}}
	for v, value := range c.constants {
		b.registers[v] = w.newRegister()
		*b.registers[v] = value
	}
	return b
}

// planFrom builds the plan that starts from atom first, or from nothing if nil.
func (w *worker) planFrom(c *clause, first *literal) *plan {
	b := w.newPlanner(c)
	return b.build(first, func() step { return b.head(b.premises()) })
}

func (b *planner) build(first *literal, last func() step) *plan {
	b.first = first
	if first == nil {
		links := b.order(b.clause.body)
		b.plan.run = chain(links, last())
		return b.plan
	}
	start := b.startFrom(first)
	links := b.order(without(b.clause.body, first))
	b.plan.from = start(chain(links, last()))
	return b.plan
}

func without(literals []*literal, l *literal) []*literal {
	return slices.DeleteFunc(slices.Clone(literals), func(other *literal) bool { return other == l })
}

func chain(links []link, last step) step {
	for _, l := range slices.Backward(links) {
		last = l(last)
	}
	return last
}

// order links the literals greedily: whatever only filters or computes, as soon
// as it can run; then the most promising atom; then the late ones.
func (b *planner) order(literals []*literal) []link {
	var links []link
	for len(literals) > 0 {
		l := b.firstReady(literals, false)
		if l == nil {
			l = b.bestAtom(literals)
		}
		if l == nil {
			l = b.firstReady(literals, true)
		}
		if l == nil {
			panic("eval: a clause is not range-restricted, although New has checked it")
		}
		literals = without(literals, l)
		if next := b.link(l); next != nil {
			links = append(links, next)
		}
	}
	return links
}

func (b *planner) known(args []variable) int {
	n := 0
	for _, v := range args {
		if b.registers[v] != nil {
			n++
		}
	}
	return n
}

func (b *planner) firstReady(literals []*literal, late bool) *literal {
	for _, l := range literals {
		known := b.known(l.args)
		if l.late == late && (known == len(l.args) || l.kind == equality && known == 1) {
			return l
		}
	}
	return nil
}

func (b *planner) bestAtom(literals []*literal) *literal {
	var best *literal
	for _, l := range literals {
		if l.kind == positiveAtom && (best == nil || b.selectivity(l) > b.selectivity(best)) {
			best = l
		}
	}
	return best
}

// selectivity rates an atom by how few rows it is likely to match. Its partition
// matters most: without it, the join has to visit and load them all. Then comes
// having any key, and then having more known columns than free ones.
func (b *planner) selectivity(l *literal) int {
	const hasPartition, hasKey = 1 << 20, 1 << 10
	score, columns := 0, l.args
	switch {
	case l.relation.own != nil:
		score = hasPartition
	case b.registers[columns[0]] != nil:
		score, columns = hasPartition, columns[1:]
	}
	if known := b.known(columns); known > 0 {
		score += hasKey + known - (len(columns) - known)
	}
	return score
}

func (b *planner) link(l *literal) link {
	switch l.kind {
	case positiveAtom:
		return b.join(l)
	case negatedAtom:
		return b.absence(l)
	case equality:
		return b.equate(l.args[0], l.args[1])
	case comparison:
		return b.compare(l)
	case difference:
		return b.differ(l)
	case aggregate:
		return b.fold(l)
	}
	return b.compute(l)
}

func (b *planner) registersOf(args []variable) []*Value {
	registers := make([]*Value, len(args))
	for i, v := range args {
		registers[i] = b.registers[v]
	}
	return registers
}

// skipsTrigger reports whether atom l must not match the fact that the plan starts from.
func (b *planner) skipsTrigger(l *literal) bool {
	if b.first == nil || b.probing || l.relation != b.first.relation || l.kind != b.first.kind || l.relation.setColumn >= 0 {
		return false
	}
	position := slices.Index(b.clause.body, l)
	return position >= 0 && position < slices.Index(b.clause.body, b.first)
}
