package query

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// Step is a node of a proof tree. Package check says what its fields mean.
type Step struct {
	Subject, Type, Letters, Environment string
	Line                                int
	Value, Counts                       string
	Duplicates                          []string
	Target                              bool
	Premises                            []*Step
	Cut, Repeated                       bool
}

// maxSteps ends a tree that no one would read to its end, and so bounds the recursion.
const maxSteps = 2000

// unfolder makes trees of proofs whose equal nodes are equal subtrees.
type unfolder[Node comparable] struct {
	expand func(Node) (step *Step, premises []Node)
	shown  map[Node]int // how many levels have been unfolded below a node
	steps  int
}

// unfold returns the tree below a node, depth levels deep.
func unfold[Node comparable](root Node, depth int, expand func(Node) (*Step, []Node)) *Step {
	return (&unfolder[Node]{expand: expand, shown: map[Node]int{}}).below(root, depth)
}

func (u *unfolder[Node]) below(node Node, depth int) *Step {
	step, premises := u.expand(node)
	switch {
	case len(premises) == 0:
	case u.shown[node] >= max(1, depth):
		step.Repeated = true
	case depth == 0 || u.steps+len(premises) > maxSteps:
		step.Cut = true
	default:
		u.shown[node] = depth
		u.steps += len(premises)
		for _, premise := range premises {
			step.Premises = append(step.Premises, u.below(premise, depth-1))
		}
	}
	return step
}

// proofPrinter shows proofs as the paper does, with one (@) for all of a head's arguments.
type proofPrinter struct {
	*notation
	graph *derivation.Graph
}

func (p proofPrinter) expand(made *proof) (*Step, []*proof) {
	j := p.graph.Judgments[made.judgment]
	r := &p.scheme.Rules[j.Rule]
	step := &Step{Value: p.value(made), Target: made.sought}
	if r.Origin == scheme.Written || r.Origin == scheme.Lifted {
		step.Line = int(r.Pos.Line)
	}
	switch j.Kind {
	case derivation.Typing:
		step.Subject, step.Letters, step.Type = r.Name, p.printer.Letters(j.Own), p.typ(j.Type, p.scheme.RuleSort(j.Rule))
		return step, []*proof{p.skipName(made.premises[0])}
	case derivation.Partial: // a parameter, as the head of an application
		step.Subject, step.Type = p.scheme.ParamName(j.Rule, r.Nodes[j.Node].Head), p.typ(j.Type, p.headSort(j.Rule, j.Node))
	default:
		step.Subject, step.Type = p.term(j.Rule, j.Node), p.nodeType(j.Type, j.Rule, j.Node)
	}
	if j.Env != types.Empty {
		step.Environment = p.env(j.Env, j.Rule)
	}
	if made.firing.Counted != 0 {
		step.Counts = p.scheme.Terminals[r.Nodes[j.Node].Head].Name
	}
	var premises []*proof
	premises, step.Duplicates = p.premises(made)
	return step, premises
}

// skipName passes over a nonterminal that stands alone, to its typing.
func (p proofPrinter) skipName(made *proof) *proof {
	j := p.graph.Judgments[made.judgment]
	if below := made.premises[0]; below != nil && p.graph.Judgments[below.judgment].Kind == derivation.Typing {
		if r := &p.scheme.Rules[j.Rule]; j.Kind == derivation.Partial || len(r.Args(r.Nodes[j.Node])) == 0 {
			return below
		}
	}
	return made
}

// premises undoes the steps that meet one requirement at a time. It also names
// the parameters whose productive bindings those steps duplicate.
func (p proofPrinter) premises(made *proof) (premises []*proof, duplicated []string) {
	for made.premises[0] != nil {
		left, right := made.premises[0], made.premises[1]
		if right != nil {
			premises = append(premises, p.skipName(right))
		}
		if made.firing.Duplicated != 0 {
			duplicated = append(duplicated, p.shared(made)...)
		}
		if p.graph.Judgments[left.judgment].Kind != derivation.Partial || left.premises[1] == nil {
			premises = append(premises, p.skipName(left))
			break
		}
		made = left
	}
	slices.Reverse(premises)
	slices.Sort(duplicated)
	return premises, slices.Compact(duplicated)
}

// shared names the parameters that have fewer productive bindings in a
// conclusion than in its two premises.
func (p proofPrinter) shared(made *proof) []string {
	surplus := map[uint16]int{}
	for i, judgment := range []int32{made.firing.Premises[0], made.firing.Premises[1], made.judgment} {
		for binding := range p.graph.Types.Requirements(p.graph.Judgments[judgment].Env) {
			if binding.Letters != 0 {
				surplus[binding.Position] += [...]int{1, 1, -1}[i]
			}
		}
	}
	var names []string
	for position, n := range surplus {
		if n > 0 {
			names = append(names, p.param(p.graph.Judgments[made.judgment].Rule, uint32(position)))
		}
	}
	return names
}

// maxDigits keeps a value on its line; it can have millions of digits.
const maxDigits = 60

func (p proofPrinter) value(made *proof) string {
	var parts []string
	for i, v := range made.value {
		text := v.String()
		if len(text) > maxDigits {
			text = fmt.Sprintf("about %s.%se%d", text[:1], text[1:5], len(text)-1)
		}
		if len(made.value) > 1 {
			text += " " + p.scheme.Letters[i]
		}
		parts = append(parts, text)
	}
	if parts == nil {
		return "0"
	}
	return strings.Join(parts, " + ")
}
