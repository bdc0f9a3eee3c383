package compile

import (
	"infsat-dl/eval"
	"infsat-dl/internal/scheme"
)

// Ground is one of the relations that describe a rule, as clauses/terms.dl declares them.
type Ground uint8

// The ground relations.
const (
	Body Ground = iota
	HeadRule
	HeadParam
	Arg
	Leaf
	Choice
	Both
	GroundRelations // how many there are
)

func (g Ground) String() string {
	return [...]string{"body", "headRule", "headParam", "arg", "leaf", "choice", "both"}[g]
}

// Fact is a ground clause.
type Fact struct {
	Relation Ground
	arity    uint8
	columns  [5]eval.Value
}

// Tuple returns the fact's columns.
func (f *Fact) Tuple() []eval.Value { return f.columns[:f.arity] }

// NewFact returns the fact with these columns.
func NewFact(relation Ground, tuple ...eval.Value) Fact {
	f := Fact{Relation: relation, arity: uint8(len(tuple))}
	copy(f.columns[:], tuple)
	return f
}

// AppendFacts appends the ground clauses of one rule. ids gives each rule's
// number in the facts. Nodes keep their indexes in the rule; those past its
// last are the links of terminals that need more than two children.
func AppendFacts(facts []Fact, s *scheme.Scheme, rule int32, ids []eval.Value) []Fact {
	r, id := &s.Rules[rule], ids[rule]
	links := value(len(r.Nodes))
	for i, node := range r.Nodes {
		n, args, open := value(i), r.Args(node), value(node.Missing)
		switch node.Kind {
		case scheme.TerminalHead:
			facts = appendTerminal(facts, id, n, s.Terminals[node.Head], args, &links)
			continue
		case scheme.Nonterminal:
			facts = append(facts, NewFact(HeadRule, id, n, ids[node.Head], open))
		case scheme.Parameter:
			facts = append(facts, NewFact(HeadParam, id, n, value(r.Arity-node.Head), open))
		}
		for j, arg := range args {
			facts = append(facts, NewFact(Arg, id, n, open+value(len(args)-j), value(arg), open))
		}
	}
	return append(facts, NewFact(Body, id, value(r.Body())))
}

func appendTerminal(facts []Fact, rule, node value, terminal scheme.Terminal, children []int32, links *value) []Fact {
	letters := value(terminal.Letters)
	switch {
	case len(children) == 0:
		return append(facts, NewFact(Leaf, rule, node, letters))
	case len(children) == 1 || !terminal.All:
		for _, child := range children {
			facts = append(facts, NewFact(Choice, rule, node, value(child), letters))
		}
		return facts
	}
	for ; len(children) > 2; children = children[1:] {
		facts = append(facts, NewFact(Both, rule, node, value(children[0]), *links, letters))
		node, letters = *links, 0
		*links++
	}
	return append(facts, NewFact(Both, rule, node, value(children[0]), value(children[1]), letters))
}

// AllowsLinear reports whether every outcome of a scheme is a single branch,
// which Mode.Linear needs.
func AllowsLinear(s *scheme.Scheme) bool {
	for i := range s.Rules {
		if !s.Rules[i].Reachable {
			continue
		}
		for _, node := range s.Rules[i].Nodes {
			if node.Kind == scheme.TerminalHead && s.Terminals[node.Head].All && s.Terminals[node.Head].Arity > 1 {
				return false
			}
		}
	}
	return true
}
