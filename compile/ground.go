package compile

import (
	"iter"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

type value = eval.Value

// Facts yields the ground clauses of one rule, each as the name of a relation and a
// tuple, which is reused. A rule that the start cannot reach has none.
// Several calls may run at once.
func (p *Program) Facts(rule int) iter.Seq2[string, []eval.Value] {
	return func(yield func(string, []eval.Value) bool) {
		if !p.scheme.Rule(int32(rule)).Reachable {
			return
		}
		g := grounder{Program: p, rule: p.scheme.Rule(int32(rule)), id: p.idOf(int32(rule)), yield: yield, outcomes: p.table.Mode().Outcomes}
		g.terms()
		if p.table.Mode().Flow == types.Calls {
			g.calls()
		}
	}
}

func (p *Program) idOf(rule int32) value {
	if p.ids == nil {
		return value(rule)
	}
	return p.ids[rule]
}

// grounder makes the ground clauses of one rule.
type grounder struct {
	*Program
	rule    *scheme.Rule
	id      value
	yield   func(string, []value) bool
	stopped bool
	tuple   [5]value

	outcomes types.Outcomes
	symbols  []int // those whose transitions the rule has
}

// add yields a fact whose first column is the rule.
func (g *grounder) add(relation string, columns ...value) {
	g.stopped = g.stopped || !g.yield(relation, append(append(g.tuple[:0], g.id), columns...))
}

func (g *grounder) position(param int32) value { return value(g.rule.Arity - param) }

// terms makes the facts of terms.dl. Nodes keep their indexes in the rule; those
// past its last are the links of terminals that need more than two children.
func (g *grounder) terms() {
	links := value(len(g.rule.Nodes))
	for i, node := range g.rule.Nodes {
		n, args, open := value(i), g.rule.Args(node), value(node.Missing)
		switch node.Kind {
		case scheme.TerminalHead:
			g.terminal(n, g.scheme.Terminals[node.Head], args, &links)
			continue
		case scheme.Nonterminal:
			g.add("headRule", n, g.idOf(node.Head), open)
		case scheme.Parameter:
			g.add("headParam", n, g.position(node.Head), open)
		}
		for j, arg := range args {
			g.add("arg", n, open+value(len(args)-j), value(arg), open)
		}
	}
	g.add("body", value(g.rule.Body()))
}

// terminal makes the facts of a terminal's node. Under Prefixes any child may be cut
// off, so every terminal is also a leaf, and one that needs all its children is also a choice.
func (g *grounder) terminal(node value, terminal scheme.Terminal, children []int32, links *value) {
	letters := value(terminal.Letters)
	if len(children) == 0 || g.outcomes.Prefixes && !terminal.Synthetic {
		g.leaf(node, terminal)
	}
	switch symbol, reads := g.outcomes.Automaton.Symbol(terminal); {
	case reads:
		for _, child := range children {
			g.add("reads", node, value(child), value(symbol), letters)
		}
		g.transitions(symbol)
	case len(children) < 2 || !terminal.All:
		for _, child := range children {
			g.add("choice", node, value(child), letters)
		}
	default:
		for ; len(children) > 2; children = children[1:] {
			g.both(node, value(children[0]), *links, letters)
			node, letters = *links, 0
			*links++
		}
		g.both(node, value(children[0]), value(children[1]), letters)
	}
}

func (g *grounder) both(node, left, right, letters value) {
	g.add("both", node, left, right, letters)
	if g.outcomes.Prefixes {
		g.add("choice", node, left, letters)
		g.add("choice", node, right, letters)
	}
}

// leaf lets a terminal end an outcome, from each state in which the automaton then accepts.
func (g *grounder) leaf(node value, terminal scheme.Terminal) {
	a := g.outcomes.Automaton
	switch symbol, reads := a.Symbol(terminal); {
	case a == nil:
		g.add("leaf", node, value(terminal.Letters))
	case reads:
		for _, t := range a.Reading(symbol) {
			if a.Accepting[t.To] {
				g.add("last", node, t.From, value(terminal.Letters|t.Letters))
			}
		}
	default:
		for state, accepting := range a.Accepting {
			if accepting {
				g.add("last", node, value(state), value(terminal.Letters))
			}
		}
	}
}

// transitions gives the rule its own copy of a symbol's transitions, so that joins stay within the rule.
func (g *grounder) transitions(symbol int) {
	if slices.Contains(g.symbols, symbol) {
		return
	}
	g.symbols = append(g.symbols, symbol)
	for _, t := range g.outcomes.Automaton.Reading(symbol) {
		g.add("transition", value(symbol), t.From, t.To, value(t.Letters))
	}
}

// calls makes the further facts of calls.dl. Its `operands` depend on which other
// rules are selectors.
func (g *grounder) calls() {
	if g.rule.Arity == 0 {
		g.add("called", 0)
	}
	if position := types.Selects(g.rule); position != 0 {
		g.add("selects", position)
	}
	links := value(len(g.rule.Nodes))
	for i, node := range g.rule.Nodes {
		n, args, head := value(i), g.rule.Args(node), value(0)
		if g.isBare(node) {
			g.add("bare", n)
		}
		switch node.Kind {
		case scheme.Parameter:
			head = g.position(node.Head)
		case scheme.TerminalHead:
			for j, child := range args {
				if g.add("child", n, value(child)); j > 1 && g.scheme.Terminals[node.Head].All {
					g.add("child", n, links)
					links++
				}
			}
			continue
		}
		var operands []types.Operand
		for j, index := range args {
			arg, position := g.rule.Nodes[index], value(int(node.Missing)+len(args)-j)
			switch {
			case !g.isBare(arg):
				g.add("inner", n, head, position, value(index))
			case arg.Missing < 2: // a selector has two parameters at least
			case arg.Kind == scheme.Parameter:
				operands = append(operands, types.Operand{Position: position, Param: g.position(arg.Head)})
			case types.Selects(g.scheme.Rule(arg.Head)) != 0:
				operands = append(operands, types.Operand{Position: position, Selects: types.Selects(g.scheme.Rule(arg.Head))})
			}
		}
		if node.Kind == scheme.Nonterminal || len(args) > 0 {
			g.add("operands", n, g.table.Contexts.Operands(operands))
		}
	}
}

// isBare reports whether a node calls nothing and has no parts, so that it is the
// same in every context.
func (g *grounder) isBare(node scheme.Node) bool {
	return len(g.rule.Args(node)) == 0 && (node.Kind == scheme.Parameter || node.Missing > 0)
}
