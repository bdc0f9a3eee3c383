package scheme

import (
	"math"
	"sync"
	"sync/atomic"
)

// builder makes the normal form of prepared rules: it eta-expands them, merges
// their definitions, shares their subterms and finds the unsafe ones. Several
// can work side by side.
type builder struct {
	*prepared
	nodeArena arena[Node]
	argArena  arena[int32]

	// The state of the rule being built.
	set        nodeSet
	paramSorts []Sort
	lowest     []lowestParam // by node
	stack      []int32
	unsafe     []UnsafeTerm // without Rule and Pos
	heads      []int32      // by node: the offset where its head first stands, or none
	ends       []int32      // by definition: how many nodes there are after it
}

// lowestParam is a free variable of the lowest order in a subterm.
type lowestParam struct{ order, param int32 }

func (p *prepared) newBuilder() *builder {
	return &builder{prepared: p, nodeArena: newArena[Node](p.terms), argArena: newArena[int32](p.terms)}
}

// rulesPerTask takes a millisecond or so, which is worth handing to another core.
const rulesPerTask = 4096

// buildAll builds every rule that has a definition, and says which have an unsafe
// argument. It lets go of the definitions' bodies on the way.
func (p *prepared) buildAll(rules []Rule, jobs int) (unsafe []bool) {
	unsafe = make([]bool, len(rules))
	var taken atomic.Int64
	work := func() {
		b := p.newBuilder()
		for {
			first := int(taken.Add(rulesPerTask)) - rulesPerTask
			if first >= len(rules) || first > 0 && p.ctx.Err() != nil {
				return
			}
			for rule := first; rule < min(first+rulesPerTask, len(rules)); rule++ {
				rules[rule] = b.build(int32(rule))
				unsafe[rule] = len(b.unsafe) > 0
				for d := range p.definitionsOf(int32(rule)) {
					d.body = nil
				}
			}
		}
	}
	var helpers sync.WaitGroup
	for range min(cores(jobs), len(rules)/(8*rulesPerTask)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	p.checkContext()
	return unsafe
}

func (b *builder) build(rule int32) Rule {
	nt, sort, nodes := b.rules[rule], b.ofRule[rule], 0
	b.paramSorts, b.lowest, b.stack = b.paramSorts[:0], b.lowest[:0], b.stack[:0]
	b.unsafe, b.heads, b.ends = b.unsafe[:0], b.heads[:0], b.ends[:0]
	for s := sort; s != Ground; s = b.table.info[s].result {
		b.paramSorts = append(b.paramSorts, b.table.info[s].arg)
	}
	for d := range b.definitionsOf(rule) {
		nodes += len(d.body) + int(d.branches) + 2
	}
	b.set.reset(len(b.paramSorts), nodes)
	for d := range b.definitionsOf(rule) {
		if d.construct != noConstruct {
			b.constructBody(d)
		} else {
			b.body(d)
		}
		b.ends = append(b.ends, int32(len(b.set.nodes)))
	}
	// One body for each definition is on the stack. Join them as a balanced
	// tree of choices, which stays shallow however many they are.
	for next := 0; next+1 < len(b.stack); next += 2 {
		b.stack = append(b.stack, b.stack[next], b.stack[next+1])
		b.apply(TerminalHead, b.choice, Ground, 2, none)
	}
	return Rule{
		Name: b.names.spelling(nt.name), Nodes: b.nodeArena.clone(b.set.nodes), args: b.argArena.clone(b.set.args),
		Arity: int32(len(b.paramSorts)), sort: sort, Origin: nt.origin, Reachable: nt.reachable,
	}
}

// body pushes a definition's body, applied to the parameters that it leaves out.
func (b *builder) body(d *definition) {
	for i, t := range d.body {
		args := int32(t.args)
		if i == len(d.body)-1 {
			args += b.pushParams(d.params.len())
		}
		switch t.kind {
		case termParam:
			b.apply(Parameter, t.head, b.paramSorts[t.head], args, t.at)
		case termRule:
			b.apply(Nonterminal, t.head, b.ofRule[t.head], args, t.at)
		default:
			b.apply(TerminalHead, b.terminals[t.head].index, Ground, args, t.at)
		}
	}
}

// constructBody pushes the body of a _case, a pair or a _dcons.
func (b *builder) constructBody(d *definition) {
	param := func(i, args int32) { b.apply(Parameter, i, b.paramSorts[i], args, none) }
	switch d.construct {
	case constructPair:
		param(0, 0)
		param(1, 0)
		param(2, 2+b.pushParams(3))
	case constructDcons:
		param(0, b.pushParams(1))
	default:
		// Case x t0 t1 y… -> x (t0 y…) (t1 y…)
		branches, width := int32(d.branches), b.table.info[b.paramSorts[0]].arity
		for i := int32(1); i <= branches; i++ {
			param(i, b.pushParams(branches+1))
		}
		// The integer also serves a wider _case, so it takes more trees than
		// there are branches. If it never selects those, any tree will do.
		for range width - branches {
			if b.mayGetStuck {
				b.apply(Nonterminal, b.selectors[noBranch], Ground, 0, none)
			} else {
				b.stack = append(b.stack, b.stack[len(b.stack)-1])
			}
		}
		param(0, width)
	}
}

// pushParams pushes the parameters from the given one on, and returns how many.
func (b *builder) pushParams(from int32) int32 {
	arity := int32(len(b.paramSorts))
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
		b.lowest, b.heads = append(b.lowest, low), append(b.heads, at)
		// Only a body is not an argument, and its order is 0.
		if missing > 0 && count > 0 && low.order < b.table.info[b.table.applied(sort, int(count))].order {
			b.unsafe = append(b.unsafe, UnsafeTerm{Node: node, Param: low.param})
		}
	}
	b.stack = append(b.stack[:rest], node)
}
