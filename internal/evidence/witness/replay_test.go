package witness_test

import (
	"errors"
	"fmt"

	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/scheme"
)

// term is a closed term: a nonterminal or a terminal, applied to arguments.
type term struct {
	isTerminal bool
	head       int32
	args       []*term
}

// rewrite replaces a nonterminal by the body of its rule.
func rewrite(s *scheme.Scheme, t *term) *term {
	rule := &s.Rules[t.head]
	made := make([]*term, len(rule.Nodes))
	for i, node := range rule.Nodes {
		sub := &term{isTerminal: node.Kind == scheme.TerminalHead, head: node.Head}
		if node.Kind == scheme.Parameter {
			value := t.args[node.Head]
			sub = &term{value.isTerminal, value.head, append([]*term(nil), value.args...)}
		}
		for _, arg := range rule.Args(node) {
			sub.args = append(sub.args, made[arg])
		}
		made[i] = sub
	}
	return made[rule.Body()]
}

// replay checks by plain rewriting that nodes are a whole outcome of a scheme,
// and counts its letters. It knows nothing of types or certificates.
func replay(s *scheme.Scheme, nodes []witness.Node) ([]int64, error) {
	counts, pending, fuel := make([]int64, len(s.Letters)), []*term{{}}, witness.DefaultMaxSteps
	for i, node := range nodes {
		if len(pending) == 0 {
			return nil, fmt.Errorf("node %d is past the end of the outcome", i)
		}
		t := pending[len(pending)-1]
		for pending = pending[:len(pending)-1]; !t.isTerminal; t = rewrite(s, t) {
			if fuel--; fuel == 0 {
				return nil, fmt.Errorf("node %d is never produced", i)
			}
		}
		terminal := s.Terminals[t.head]
		switch isChoice := !terminal.All && terminal.Arity > 1; {
		case t.head != node.Terminal:
			return nil, fmt.Errorf("node %d is %s, not %s", i, terminal.Name, s.Terminals[node.Terminal].Name)
		case isChoice != (node.Child > 0) || int(node.Child) > terminal.Arity:
			return nil, fmt.Errorf("node %d takes child %d of %s", i, node.Child, terminal.Name)
		case isChoice:
			pending = append(pending, t.args[node.Child-1])
		default:
			for k := range t.args {
				pending = append(pending, t.args[len(t.args)-1-k])
			}
		}
		for letter := range counts {
			counts[letter] += int64(terminal.Letters >> letter & 1)
		}
	}
	if len(pending) > 0 {
		return nil, errors.New("the outcome is not complete")
	}
	return counts, nil
}
