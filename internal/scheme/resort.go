package scheme

// This file infers sorts again after an edit, from a region of rules around it.
//
// A scheme's sorts are the least that its rules allow, so inference on some of
// the rules gives lower bounds. Start at the nonterminals that the edited rules
// name, or used to name. If one's bound is its old sort, it keeps that sort. If
// not, and the region has its own rules and all its callers, then its bound is its
// new sort, and the search goes on to all that those rules name. Otherwise the
// region is too small, and is doubled.
//
// When the search ends, the bounds inside it and the old sorts outside fit all
// the rules. They are the least: were any outside smaller now, it could have been
// smaller before, as the sorts on the border are what they were.

// region is the rules that sorts are inferred from: the changed ones, and others as evidence.
type region struct {
	*revision
	changed    []*edit
	evidence   []int32
	has        map[int32]bool // written rules, the removed ones too
	oldCallees []int32        // the written rules that the changed ones used to name
	// The evidence whose neighbours are still to be added; that in reserve comes last.
	frontier, reserve []int32
}

func (v *revision) inferSorts() {
	g := &region{revision: v, has: map[int32]bool{}}
	g.leaveOldRules()
	for {
		e := g.read()
		sorts := e.inferSorts(&v.sorts)
		rebuilt, open := g.search(e, sorts)
		if len(open) == 0 {
			v.excerpt, v.prepared, v.rebuilt = e, e.newPrepared(sorts), rebuilt
			return
		}
		g.double(open)
	}
}

// leaveOldRules notes what the changed rules used to name.
func (g *region) leaveOldRules() {
	var old []int32
	for _, e := range g.edits {
		if e.changed && !e.removes() {
			g.changed = append(g.changed, e)
		}
		if e.changed && e.rule != none {
			g.has[e.rule], old = true, append(old, e.rule)
		}
	}
	for _, rule := range old {
		if g.editOf[rule].removes() && !g.hasCallersOf(rule) {
			readAfresh() // it is undefined now
		}
	}
	e := g.reread(old)
	e.findRules()
	for i, owner := range e.owners {
		g.countUses(e, owner, old[i], -1)
	}
	g.oldCallees = e.global[e.own:]
}

func (g *region) hasCallersOf(rule int32) bool {
	return !g.isCalled(rule, func(caller int32) bool { return !g.has[g.ownerOf(caller)] })
}

// read parses the region. The changed rules come first among its owners.
func (g *region) read() *excerpt {
	e := g.newExcerpt(g.ctx, len(g.changed)+len(g.evidence))
	add := func(definitions []definitionRecord) {
		for _, d := range definitions {
			g.spend(int(d.end - d.offset))
		}
		e.add(definitions)
	}
	for _, edit := range g.changed {
		add(edit.definitions)
	}
	for _, rule := range g.evidence {
		add(g.definitionsOf(rule))
	}
	for _, rule := range g.oldCallees {
		e.mention(e.intern(g.nameOf(rule)))
	}
	for _, name := range sortedKeys(g.uses) {
		if i := g.terminalNamed(name); g.syntax != syntaxInfSat && name != choiceName && g.usesLeft(i).written > 0 {
			t := g.terminal(name)
			t.name = e.intern([]byte(name))
			e.addTerminal(t)
		}
	}
	e.link(g.terminal)
	e.findRules()
	for _, rule := range e.global[e.own:] {
		if rule == none || g.editOf[rule].removes() {
			readAfresh() // it is undefined
		}
	}
	return e
}

// terminal says what is known of a terminal before inference. In HorSat's syntax
// its arity stands if a rule that has not changed gives it all its arguments.
func (g *region) terminal(name string) terminal {
	if g.syntax == syntaxInfSat {
		t, ok := g.declared[name]
		if !ok {
			readAfresh()
		}
		return t.settled()
	}
	i := g.terminalNamed(name)
	if i == none {
		return terminal{inferred: true}
	}
	t := g.Terminals[i].settled()
	t.inferred = g.usesLeft(i).full == 0
	return t
}

// search returns the excerpt's written rules that have to be built again. They are
// all of them if open is empty, which lists the rules whose sorts need more evidence.
func (g *region) search(e *excerpt, sorts inferred) (rebuilt, open []int32) {
	local := make(map[int32]int32, len(e.global))
	for i, rule := range e.global {
		local[rule] = int32(i)
	}
	var queue []int32
	queued, isRebuilt, checked := make([]bool, len(e.rules)), make([]bool, len(e.rules)), make([]bool, len(e.terminals))
	visit := func(rule int32) {
		if !queued[rule] && e.rules[rule].origin == Written {
			queued[rule], queue = true, append(queue, rule)
		}
	}
	visitTerminal := func(i int32) {
		if t := e.terminals[i]; t.inferred && !checked[i] {
			checked[i] = true
			open = g.appendIfOpen(open, e.names.spelling(t.name), t.arity)
		}
	}
	rebuild := func(owner int32) {
		if isRebuilt[owner] {
			return
		}
		isRebuilt[owner], rebuilt = true, append(rebuilt, owner)
		visit(owner)
		for _, t := range e.termsOf(owner) {
			switch t.kind {
			case termRule:
				visit(t.head)
			case termTerminal:
				visitTerminal(t.head)
			}
		}
	}
	for _, owner := range e.owners[:len(g.changed)] {
		rebuild(owner)
	}
	for _, rule := range g.oldCallees {
		visit(local[rule])
	}
	for i, t := range e.terminals {
		if g.uses[e.names.spelling(t.name)] != nil {
			visitTerminal(int32(i))
		}
	}
	for i := 0; i < len(queue); i++ {
		switch rule := e.global[queue[i]]; {
		case rule == none || sorts.ofRule[queue[i]] == g.records.At(rule).sort:
		case rule == 0:
			readAfresh() // the start is no longer a tree
		case !g.has[rule] || !g.hasCallersOf(rule):
			open = append(open, rule)
		default:
			rebuild(queue[i])
			for caller := range g.Callers(rule) {
				if owner := g.ownerOf(caller); !g.editOf[owner].removes() {
					rebuild(local[owner])
				}
			}
		}
	}
	return rebuilt, open
}

// appendIfOpen appends a terminal's Wrapper if the region gives the terminal
// too few arguments: its callers may give the others.
func (g *region) appendIfOpen(open []int32, name string, arity int32) []int32 {
	i := g.terminalNamed(name)
	if i == none || g.Terminals[i].Arity == int(arity) {
		return open
	}
	wrapper, ok := g.Lookup(name)
	if !ok || int(arity) > g.Terminals[i].Arity || g.hasCallersOf(wrapper) {
		readAfresh() // its arity has changed, or may have
	}
	return append(open, wrapper)
}

// double adds about as many rules as the region has: half of them callers of the
// open nonterminals, and half from further around. Which ones it takes affects
// only how soon the search ends.
func (g *region) double(open []int32) {
	quota := max(8, len(g.changed)+len(g.evidence))
	full := len(g.evidence) + quota
	for _, rule := range open {
		g.add(rule, &g.frontier)
		// A rule of a library has many callers. The surroundings of one are likely
		// to show its sort, so the others' are left for last.
		list, left := &g.frontier, max(1, quota/2/len(open))
		for caller := range g.Callers(rule) {
			if g.add(caller, list) {
				if list, left = &g.reserve, left-1; left == 0 {
					break
				}
			}
		}
	}
	for len(g.evidence) < full && len(g.frontier)+len(g.reserve) > 0 {
		list := &g.frontier
		if len(g.frontier) == 0 {
			list = &g.reserve
		}
		owner := (*list)[0]
		*list = (*list)[1:]
		g.addAround(owner)
		for _, rule := range g.familyOf(owner) {
			for _, callee := range g.Rule(rule).callees(nil) {
				g.addAround(callee)
			}
		}
	}
}

// add takes the written rule that holds a rule into the region and onto a list,
// unless the region has it.
func (g *region) add(rule int32, list *[]int32) (added bool) {
	owner := g.ownerOf(rule)
	if g.has[owner] || g.records.At(owner).origin() != Written {
		return false
	}
	g.has[owner], g.evidence, *list = true, append(g.evidence, owner), append(*list, owner)
	return true
}

// addAround adds a rule and the first few of its callers.
func (g *region) addAround(rule int32) {
	// Nothing is to be learnt through the sort o.
	if r := g.records.At(rule); r.origin() != Written || r.sort == Ground {
		return
	}
	g.add(rule, &g.frontier)
	left := 3
	for caller := range g.Callers(rule) {
		g.add(caller, &g.frontier)
		if left--; left == 0 {
			return
		}
	}
}
