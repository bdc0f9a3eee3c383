package scheme

import (
	"strings"

	"infsat-dl/internal/base/source"
)

// resolve replaces each name in a body by the rule or terminal it stands for.
func (r *reader) resolve() {
	for i := range r.rules {
		if rule := &r.rules[i]; rule.origin == Written {
			if r.definitions[rule.definition].next != none {
				r.orderDefinitions(rule)
			}
			r.nameLifted(int32(i))
		}
	}
	reported := map[name]bool{}
	for i := range r.definitions {
		body := r.definitions[i].body
		r.worked(len(body))
		for j := range body {
			t := &body[j]
			if t.kind != termUpper && t.kind != termLower {
				continue
			}
			n := name(t.head)
			switch s := r.symbols[n]; {
			case t.kind == termUpper && s.rule != none:
				t.kind, t.head = termRule, s.rule
			case t.kind == termLower && s.terminal != none:
				t.kind, t.head = termTerminal, r.use(s.terminal)
			case t.kind == termLower && r.format == formatHorSat:
				t.kind, t.head = termTerminal, r.use(r.addTerminal(terminal{name: n, at: t.at, arity: none, inferred: true}))
			default:
				if !reported[n] {
					reported[n] = true
					r.undefined(*t, &r.definitions[i])
				}
				t.kind = termMissing
			}
		}
	}
}

// use gives a terminal its place in Scheme.Terminals, and returns its argument.
func (r *reader) use(terminal int32) int32 {
	if t := &r.terminals[terminal]; t.index == none {
		t.index = r.usedCount
		r.usedCount++
	}
	return terminal
}

func (r *reader) undefined(t term, in *definition) {
	r.checkContext()
	word := r.names.spelling(name(t.head))
	nearest := source.Nearest(word, func(yield func(string) bool) {
		for _, param := range r.params[in.params.first:in.params.last] {
			if !yield(r.names.spelling(param)) {
				return
			}
		}
		for _, rule := range r.rules {
			// A name in lower case is taken for a nonterminal only if nothing but case differs.
			spelling := r.names.spelling(rule.name)
			if rule.origin == Written && (t.kind == termUpper || strings.EqualFold(spelling, word)) && !yield(spelling) {
				return
			}
		}
		r.terminalNames(yield)
	})
	if t.kind == termUpper {
		r.errorf(t.at, "%s is undefined: it has no rule%s", r.show(name(t.head)), source.Suggest(nearest))
		return
	}
	r.errorf(t.at, "%s is undefined: it is neither a parameter nor a declared terminal%s", r.show(name(t.head)), source.Suggest(nearest))
}

// markReachable marks the rules that the start reaches.
func (r *reader) markReachable() *walk {
	w := r.newWalk()
	w.from(0)
	for _, rule := range w.finished {
		r.rules[rule].reachable = true
	}
	return w
}

// walk searches the rules depth first.
type walk struct {
	*reader
	state    []walkState // by rule
	finished []int32     // each rule after those it calls, recursion aside
	cycle    []int32     // rules of which each calls the next, and the last the first; nil if none was met
}

type walkState uint8

const (
	unvisited walkState = iota
	onPath
	visited
)

func (r *reader) newWalk() *walk {
	return &walk{reader: r, state: make([]walkState, len(r.rules)), finished: make([]int32, 0, len(r.rules))}
}

// from visits the rules that root reaches and that were not visited before.
func (w *walk) from(root int32) {
	if w.state[root] != unvisited {
		return
	}
	type place struct{ rule, definition, term int32 }
	path := []place{{root, w.rules[root].definition, 0}}
	w.state[root] = onPath
search:
	for len(path) > 0 {
		top := &path[len(path)-1]
		w.worked(1)
		for ; top.definition != none; top.definition, top.term = w.definitions[top.definition].next, 0 {
			for i, t := range w.definitions[top.definition].body[top.term:] {
				if t.kind != termRule {
					continue
				}
				switch w.state[t.head] {
				case onPath:
					// A short cycle is less likely to be broken by an edit.
					for back := 1; back <= len(path) && (w.cycle == nil || back < min(len(w.cycle), 8)); back++ {
						if from := path[len(path)-back:]; from[0].rule == t.head {
							w.cycle = w.cycle[:0]
							for _, p := range from {
								w.cycle = append(w.cycle, p.rule)
							}
						}
					}
				case unvisited:
					top.term += int32(i) + 1
					w.state[t.head] = onPath
					path = append(path, place{t.head, w.rules[t.head].definition, 0})
					continue search
				}
			}
		}
		w.state[top.rule] = visited
		w.finished = append(w.finished, top.rule)
		path = path[:len(path)-1]
	}
}
