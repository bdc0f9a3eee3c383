package scheme

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"infsat-dl/internal/base/source"
)

// choiceName names the terminal that joins the rules of one nonterminal. No
// written name starts with "_".
const choiceName = "_choice"

// builder makes the normal form of well-sorted rules: it eta-expands them,
// merges their definitions, shares their subterms and finds the unsafe ones.
type builder struct {
	*reader
	inferred
	scheme       *Scheme
	nodeArena    arena[Node]
	argArena     arena[int32]
	choice       int32              // in Scheme.Terminals, or none
	selectors    map[[2]int32]int32 // rules, by integer and width
	helpers      []helper
	unsafe       []placedTerm
	alternatives []placedAlternative

	// The state of the rule being built.
	rule       int32
	reachable  bool
	set        nodeSet
	paramSorts []Sort
	lowest     []lowestParam // by node
	stack      []int32
}

// lowestParam is a free variable of the lowest order in a subterm.
type lowestParam struct{ order, param int32 }

type placedTerm struct {
	UnsafeTerm
	at int32
}

type placedAlternative struct {
	alternative
	at int32
}

// helper is a Wrapper or Selector rule that is still to be built.
type helper struct {
	arity int32
	head  int32 // the terminal, or the parameter that is selected
}

func (r *reader) build(sorts inferred) *Scheme {
	s := &Scheme{Written: r.written, Terminals: make([]Terminal, r.usedCount)}
	for _, t := range r.terminals {
		if t.index != none {
			s.Terminals[t.index] = Terminal{Name: r.names.spelling(t.name), Arity: int(t.arity), All: t.all, Letters: t.letters}
		}
	}
	b := &builder{
		reader: r, inferred: sorts, scheme: s, choice: none, selectors: map[[2]int32]int32{},
		nodeArena: newArena[Node](r.terms), argArena: newArena[int32](r.terms),
	}
	own := len(r.rules)
	s.Rules = make([]Rule, own, own+len(s.Terminals)+min(len(r.integers), 64))
	for rule := range own {
		b.buildRule(int32(rule))
	}
	for i, h := range b.helpers {
		b.buildHelper(int32(own+i), h)
	}
	b.place(own)

	s.ruleOf = make([]int32, len(r.symbols))
	for n, symbol := range r.symbols {
		s.ruleOf[n] = symbol.rule
	}
	s.names, s.params, s.sorts = r.names, r.params, sortTable{info: b.table.info}
	return s
}

// place gives rules and unsafe terms their lines and columns.
func (b *builder) place(own int) {
	locator := source.NewLocator(b.text)
	for rule := range own {
		b.worked(1)
		b.scheme.Rules[rule].Pos = locate(locator, b.rules[rule].at)
	}
	// A helper rule stands where it is first needed.
	helpers := make([]int, len(b.helpers))
	for i := range helpers {
		helpers[i] = own + i
	}
	slices.SortFunc(helpers, func(x, y int) int { return cmp.Compare(b.rules[x].at, b.rules[y].at) })
	for _, rule := range helpers {
		b.scheme.Rules[rule].Pos = locate(locator, b.rules[rule].at)
	}
	slices.SortStableFunc(b.unsafe, func(x, y placedTerm) int { return cmp.Compare(x.at, y.at) })
	b.scheme.Unsafe = slices.Grow(b.scheme.Unsafe, len(b.unsafe))
	for _, u := range b.unsafe {
		u.Pos = locate(locator, u.at)
		b.scheme.Unsafe = append(b.scheme.Unsafe, u.UnsafeTerm)
	}
	slices.SortFunc(b.alternatives, func(x, y placedAlternative) int { return cmp.Compare(x.at, y.at) })
	for _, a := range b.alternatives {
		a.pos = locate(locator, a.at)
		b.scheme.alternatives = append(b.scheme.alternatives, a.alternative)
	}
	slices.SortStableFunc(b.scheme.alternatives, compareAlternatives)
}

// begin starts a rule whose body has at most so many nodes besides its parameters.
func (b *builder) begin(rule int32, nodes int) {
	b.worked(1)
	b.rule, b.reachable = rule, b.rules[rule].reachable
	b.paramSorts, b.lowest, b.stack = b.paramSorts[:0], b.lowest[:0], b.stack[:0]
	for s := b.ofRule[rule]; s != Ground; s = b.table.info[s].result {
		b.paramSorts = append(b.paramSorts, b.table.info[s].arg)
	}
	b.set.reset(len(b.paramSorts), nodes)
}

func (b *builder) end(params span) {
	nt, sort := b.rules[b.rule], b.ofRule[b.rule]
	rule := &b.scheme.Rules[b.rule]
	rule.Name, rule.Nodes, rule.args = b.names.spelling(nt.name), b.nodeArena.clone(b.set.nodes), b.argArena.clone(b.set.args)
	rule.Arity, rule.sort, rule.params = int32(len(b.paramSorts)), sort, params
	rule.Origin, rule.Reachable = nt.origin, nt.reachable
	if nt.reachable {
		b.scheme.Order = max(b.scheme.Order, int(b.table.info[sort].order))
	}
}

func (b *builder) buildRule(rule int32) {
	first, nodes := b.rules[rule].definition, 0
	for i := first; i != none; i = b.definitions[i].next {
		nodes += len(b.definitions[i].body) + int(b.definitions[i].branches) + 2
	}
	b.begin(rule, nodes)
	var params span
	for i := first; i != none; i = b.definitions[i].next {
		d := &b.definitions[i]
		if d.construct != noConstruct {
			b.constructBody(d)
			continue
		}
		b.body(d)
		if b.definitions[first].next != none {
			b.alternatives = append(b.alternatives, placedAlternative{alternative{rule: rule, nodes: int32(len(b.set.nodes))}, d.text.first})
		}
		if d.params.len() > params.len() {
			params = d.params
		}
	}
	// One body for each definition is on the stack. Join them as a balanced
	// tree of choices, which stays shallow however many they are.
	for next := 0; next+1 < len(b.stack); next += 2 {
		if b.choice == none {
			b.choice = int32(len(b.scheme.Terminals))
			b.scheme.Terminals = append(b.scheme.Terminals, Terminal{Name: choiceName, Arity: 2, Synthetic: true})
		}
		b.stack = append(b.stack, b.stack[next], b.stack[next+1])
		b.apply(TerminalHead, b.choice, Ground, 2, none)
	}
	b.end(params)
}

// body pushes a definition's body, applied to the parameters that it leaves out.
func (b *builder) body(d *definition) {
	for i, t := range d.body {
		args := int32(t.args)
		b.worked(int(args))
		if i == len(d.body)-1 {
			args += b.pushParams(d.params.len(), t.at)
		}
		switch t.kind {
		case termParam:
			b.apply(Parameter, t.head, b.paramSorts[t.head], args, t.at)
		case termRule:
			b.apply(Nonterminal, t.head, b.ofRule[t.head], args, t.at)
		case termInteger:
			rule := b.selector(b.integers[t.head])
			b.apply(Nonterminal, rule, b.ofRule[rule], args, t.at)
		default:
			if terminal := &b.terminals[t.head]; args == terminal.arity {
				b.apply(TerminalHead, terminal.index, Ground, args, t.at)
			} else {
				rule := b.wrapper(terminal, t.at)
				b.apply(Nonterminal, rule, b.ofRule[rule], args, t.at)
			}
		}
	}
}

// constructBody pushes the body of a _case, a pair or a _dcons.
func (b *builder) constructBody(d *definition) {
	param := func(i, args int32) { b.apply(Parameter, i, b.paramSorts[i], args, none) }
	switch at := d.text.first; d.construct {
	case constructPair:
		param(0, 0)
		param(1, 0)
		param(2, 2+b.pushParams(3, at))
	case constructDcons:
		param(0, b.pushParams(1, at))
	default:
		// Case x t0 t1 y… -> x (t0 y…) (t1 y…)
		branches, width := int32(d.branches), b.table.info[b.paramSorts[0]].arity
		for i := int32(1); i <= branches; i++ {
			param(i, b.pushParams(branches+1, at))
		}
		// The integer also serves a wider _case, so it takes more trees than
		// there are branches. If it never selects those, any tree will do.
		b.grow(at, int(width-branches))
		for range width - branches {
			if b.mayGetStuck {
				b.apply(Nonterminal, b.selector(integer{at: at}), Ground, 0, none)
			} else {
				b.stack = append(b.stack, b.stack[len(b.stack)-1])
			}
		}
		param(0, width)
	}
}

// pushParams pushes the parameters from the given one on, and returns how many.
func (b *builder) pushParams(from, at int32) int32 {
	arity := int32(len(b.paramSorts))
	b.grow(at, int(arity-from))
	for i := from; i < arity; i++ {
		b.apply(Parameter, i, b.paramSorts[i], 0, none)
	}
	return arity - from
}

// apply replaces the arguments on top of the stack by a head, of the given
// sort, applied to them. A terminal's sort is not needed, and is given as Ground.
func (b *builder) apply(kind HeadKind, head int32, sort Sort, count, at int32) {
	rest := len(b.stack) - int(count)
	args, info := b.stack[rest:], &b.table.info[sort]
	missing := max(info.arity-count, 0)
	node, isNew := b.set.add(kind, head, args, missing)
	if isNew {
		low := lowestParam{math.MaxInt32, none}
		if kind == Parameter {
			low = lowestParam{info.order, head}
		}
		for _, arg := range args {
			if b.lowest[arg].order < low.order {
				low = b.lowest[arg]
			}
		}
		b.lowest = append(b.lowest, low)
		// Only a body is not an argument, and its order is 0.
		if missing > 0 && count > 0 && b.reachable && low.order < b.table.info[b.table.applied(sort, int(count))].order {
			b.unsafe = append(b.unsafe, placedTerm{UnsafeTerm{Rule: b.rule, Node: node, Param: low.param}, at})
		}
	}
	b.stack = append(b.stack[:rest], node)
}

// wrapper returns the rule that stands for a terminal as a value.
func (b *builder) wrapper(t *terminal, at int32) int32 {
	if b.symbols[t.name].rule == none {
		b.addHelper(t.name, at, Wrapper, helper{t.arity, t.index})
	}
	return b.reach(b.symbols[t.name].rule)
}

// selector returns the rule that stands for an integer: "1_of_2 x y -> y".
func (b *builder) selector(n integer) int32 {
	key := [2]int32{n.value, n.width}
	rule, ok := b.selectors[key]
	if !ok {
		rule = b.addHelper(b.intern(fmt.Appendf(nil, "%d_of_%d", n.value, n.width)), n.at, Selector, helper{n.width, n.value})
		b.selectors[key] = rule
	}
	return b.reach(rule)
}

func (b *builder) reach(rule int32) int32 {
	b.rules[rule].reachable = b.rules[rule].reachable || b.reachable
	return rule
}

func (b *builder) addHelper(n name, at int32, origin Origin, h helper) int32 {
	b.grow(at, int(h.arity))
	sort := Ground
	for range h.arity {
		sort = b.table.arrow(Ground, sort)
	}
	rule := int32(len(b.rules))
	b.symbols[n].rule = rule
	b.rules, b.ofRule = append(b.rules, nonterminal{name: n, definition: none, at: at, origin: origin}), append(b.ofRule, sort)
	b.helpers, b.scheme.Rules = append(b.helpers, h), append(b.scheme.Rules, Rule{})
	return rule
}

func (b *builder) buildHelper(rule int32, h helper) {
	b.begin(rule, 1)
	if nt := b.rules[rule]; nt.origin == Wrapper {
		b.apply(TerminalHead, h.head, Ground, b.pushParams(0, nt.at), none)
	} else if h.head < h.arity {
		b.apply(Parameter, h.head, Ground, 0, none)
	} else {
		// There is no tree to select. A rule that only calls itself has no outcome.
		b.apply(Nonterminal, rule, b.ofRule[rule], b.pushParams(0, nt.at), none)
		b.scheme.Recursive = b.scheme.Recursive || b.reachable
	}
	b.end(span{})
}
