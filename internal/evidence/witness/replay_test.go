package witness_test

import (
	"errors"
	"fmt"
	"slices"

	"infsat-dl/check"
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

// stack holds the terms that an outcome has still to give.
type stack struct {
	top  *term
	rest *stack
}

// replayShown is replay for an outcome as a user gets it. That leaves out the choices
// between the rules of one nonterminal, so it tries them all, breadth first.
func replayShown(s *scheme.Scheme, shown []check.Terminal) ([]int64, error) {
	type attempt struct {
		pending *stack
		done    int
	}
	queue := []attempt{{pending: &stack{top: &term{}}}}
	for fuel := witness.DefaultMaxSteps; len(queue) > 0 && fuel > 0; fuel-- {
		at := queue[0]
		if queue = queue[1:]; at.pending == nil || at.done == len(shown) {
			if at.pending == nil && at.done == len(shown) {
				return countShown(s, shown), nil
			}
			continue
		}
		t, rest := at.pending.top, at.pending.rest
		if shown[at.done] == (check.Terminal{Cut: true}) {
			queue = append(queue, attempt{rest, at.done + 1})
			continue
		}
		if !t.isTerminal {
			queue = append(queue, attempt{&stack{rewrite(s, t), rest}, at.done})
			continue
		}
		terminal, next, children := s.Terminals[t.head], shown[at.done], t.args
		switch isChoice := !terminal.All && terminal.Arity > 1; {
		case terminal.Synthetic:
			for _, rule := range t.args {
				queue = append(queue, attempt{&stack{rule, rest}, at.done})
			}
			continue
		case terminal.Name == next.Name && next.Cut:
			children = nil
		case terminal.Name != next.Name || isChoice != (next.Child > 0) || next.Child > terminal.Arity:
			continue
		case isChoice:
			children = children[next.Child-1 : next.Child]
		}
		for _, child := range slices.Backward(children) {
			rest = &stack{child, rest}
		}
		queue = append(queue, attempt{rest, at.done + 1})
	}
	return nil, errors.New("no reduction gives the outcome")
}

func countShown(s *scheme.Scheme, shown []check.Terminal) []int64 {
	letters := map[string]scheme.Letters{}
	for _, t := range s.Terminals {
		letters[t.Name] = t.Letters
	}
	counts := make([]int64, len(s.Letters))
	for _, t := range shown {
		for letter := range counts {
			counts[letter] += int64(letters[t.Name] >> letter & 1)
		}
	}
	return counts
}
