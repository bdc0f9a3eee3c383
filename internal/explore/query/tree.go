package query

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// Step is a node of a proof tree. Package check says what its fields mean.
type Step struct {
	Subject, Type, Letters, Environment string
	Nonterminal                         string
	Line                                int
	Value, Counts                       string
	Duplicates                          []string
	Uses                                int64
	Target                              bool
	Premises                            []*Step
	Cut, Repeated                       bool
}

// maxSteps ends a tree that no one would read to its end, and so bounds the recursion.
const maxSteps = 2000

// unfolder makes trees of proofs whose equal nodes are equal subtrees.
type unfolder[Node comparable] struct {
	expand func(Node) (step *Step, premises []Node)
	worth  func(Node) bool // of being unfolded below the root
	shown  map[Node]int    // how many levels have been unfolded below a node
	steps  int
}

// unfold returns the tree below a node, depth levels deep. It cuts the nodes that
// are not worth unfolding, unless the root is one of them.
func unfold[Node comparable](root Node, depth int, expand func(Node) (*Step, []Node), worth func(Node) bool) *Step {
	if worth == nil || !worth(root) {
		worth = func(Node) bool { return true }
	}
	return (&unfolder[Node]{expand: expand, worth: worth, shown: map[Node]int{}}).below(root, depth)
}

func (u *unfolder[Node]) below(node Node, depth int) *Step {
	step, premises := u.expand(node)
	switch {
	case len(premises) == 0:
	case u.shown[node] >= max(1, depth):
		step.Repeated = true
	case depth == 0 || !u.worth(node) || u.steps+len(premises) > maxSteps:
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
	step := &Step{Nonterminal: r.Name, Value: p.value(made), Uses: 1 + int64(made.further), Target: made.sought}
	if r.Origin == scheme.Written || r.Origin == scheme.Lifted {
		step.Line = p.line(made)
	}
	switch j.Kind {
	case derivation.Typing:
		step.Subject, step.Letters, step.Type = r.Name, p.printer.Letters(j.Own), p.typ(j.Type, p.scheme.RuleSort(j.Rule))
		if r.Origin != scheme.Wrapper {
			return step, []*proof{p.body(made)}
		}
		// To the user this is the terminal itself.
		if made.value != nil {
			step.Counts = r.Name
		}
		return step, nil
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

// line returns that of the written rule which a proof is in. For a typing of a
// nonterminal with several rules, it is the one that the proof chooses.
func (p proofPrinter) line(made *proof) int {
	for {
		j := p.graph.Judgments[made.judgment]
		if j.Kind != derivation.Typing && !p.isChoice(j) {
			return int(p.scheme.PosOfRuleWith(j.Rule, j.Node).Line)
		}
		made = made.premises[0]
	}
}

// isChoice reports whether a judgment is about the choice between the rules of one nonterminal.
func (p proofPrinter) isChoice(j derivation.Judgment) bool {
	nodes := p.scheme.Rules[j.Rule].Nodes
	return j.Kind == derivation.Judged && int(j.Node) < len(nodes) &&
		nodes[j.Node].Kind == scheme.TerminalHead && p.scheme.Terminals[nodes[j.Node].Head].Synthetic
}

// body returns the premise of a typing. It passes over the choice between several
// rules, which the user did not write.
func (p proofPrinter) body(typing *proof) *proof {
	body := typing.premises[0]
	for p.isChoice(p.graph.Judgments[body.judgment]) {
		body = body.premises[0]
	}
	return p.skipName(body)
}

// rises returns a step for each term at which the value of a proof rises, the nearest first.
func (p proofPrinter) rises(root *proof) []*Step {
	type visit struct{ made, above *proof }
	type term struct {
		rule    int32
		subject string
	}
	var steps []*Step
	seen, listed := map[*proof]bool{root: true}, map[term]bool{}
	for queue := []visit{{root, root}}; len(queue) > 0 && len(steps) < maxSteps; queue = queue[1:] {
		made, written := queue[0].made, queue[0].made
		var premises []*proof
		var duplicated []string
		switch j := p.graph.Judgments[made.judgment]; {
		case j.Kind != derivation.Typing:
			premises, duplicated = p.premises(made)
		case p.scheme.Rules[j.Rule].Origin == scheme.Wrapper:
			written = queue[0].above // a terminal that is passed as a value is placed where it is passed
		default:
			premises = made.premises[:1]
		}
		if made.firing.Counted != 0 || duplicated != nil || written != made {
			step, _ := p.expand(made)
			rule := p.graph.Judgments[written.judgment].Rule
			step.Nonterminal, step.Line = p.name(rule), p.line(written)
			if !listed[term{rule, step.Subject}] {
				steps, listed[term{rule, step.Subject}] = append(steps, step), true
			}
		}
		for _, premise := range premises {
			if premise.value != nil && !seen[premise] {
				queue, seen[premise] = append(queue, visit{premise, made}), true
			}
		}
	}
	return steps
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
			premises = append(premises, p.skipName(right).usedFurther(made.firing.Further))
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
	surplus, weights := map[uint16]int64{}, [...]int64{1, 1 + int64(made.firing.Further), -1}
	for i, judgment := range []int32{made.firing.Premises[0], made.firing.Premises[1], made.judgment} {
		for binding := range p.graph.Types.Requirements(p.graph.Judgments[judgment].Env) {
			if binding.Letters != 0 {
				surplus[binding.Position] += weights[i] * (1 + int64(binding.Further))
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

// exactBits is the size past which a value is rounded. It can have millions of
// digits, which would take long to work out and longer to read.
const exactBits = 200

func decimal(v *big.Int) string {
	if v.BitLen() <= exactBits {
		return v.String()
	}
	shift := v.BitLen() - 64
	leading, _ := new(big.Int).Rsh(v, uint(shift)).Float64()
	exponent, fraction := math.Modf(math.Log10(leading) + float64(shift)*math.Log10(2))
	return fmt.Sprintf("about %.4fe%.0f", math.Pow(10, fraction), exponent)
}

func (p proofPrinter) value(made *proof) string {
	var parts []string
	for i, v := range made.value {
		text := decimal(v)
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
