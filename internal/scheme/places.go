package scheme

import (
	"cmp"
	"iter"
	"slices"
)

// alternative is one of several written rules of a nonterminal.
type alternative struct {
	rule  int32
	nodes int32 // how many nodes the rule has, up to the end of this one
	pos   Pos
}

func compareAlternatives(a, b alternative) int {
	return cmp.Or(cmp.Compare(a.rule, b.rule), cmp.Compare(a.nodes, b.nodes))
}

// Pos returns where a rule starts: the first one, if its nonterminal has
// several. A Wrapper or Selector stands where it is first needed.
func (s *Scheme) Pos(rule int32) Pos { return s.Rules[rule].Pos }

// PosOfRuleWith returns where the written rule that holds a node starts. It
// differs from Pos only for a nonterminal with several rules. A node that
// belongs to none of them, such as their choice, gives Pos.
func (s *Scheme) PosOfRuleWith(rule, node int32) Pos {
	i, _ := slices.BinarySearchFunc(s.alternatives, alternative{rule: rule, nodes: node + 1}, compareAlternatives)
	if node >= 0 && i < len(s.alternatives) && s.alternatives[i].rule == rule {
		return s.alternatives[i].pos
	}
	return s.Pos(rule)
}

// Safe reports whether no reachable rule has an unsafe argument.
func (s *Scheme) Safe() bool { return len(s.Unsafe) == 0 }

// UnsafeTerms yields the unsafe arguments of reachable rules, in file order.
func (s *Scheme) UnsafeTerms() iter.Seq[UnsafeTerm] { return slices.Values(s.Unsafe) }
