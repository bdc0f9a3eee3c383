package query

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// maxTreeLines ends a tree that no one would read to its end, and so bounds the recursion.
const maxTreeLines = 2000

// treeWriter draws trees whose equal nodes are equal subtrees.
type treeWriter[Node comparable] struct {
	depth  int // how many levels to show below the root
	expand func(Node) (label string, children []Node)

	lines []string
	shown map[Node]int // how many levels have been drawn below a node
	cut   bool
}

func drawTree[Node comparable](root Node, depth int, expand func(Node) (string, []Node)) (lines []string, cut bool) {
	w := treeWriter[Node]{depth: depth, expand: expand, shown: map[Node]int{}}
	w.draw(root, "", "", 0)
	if len(w.lines) == maxTreeLines {
		w.lines = append(w.lines, fmt.Sprintf("… the tree is cut after %d lines", maxTreeLines))
	}
	return w.lines, w.cut
}

func (w *treeWriter[Node]) draw(node Node, first, rest string, level int) {
	if len(w.lines) == maxTreeLines {
		return
	}
	label, children := w.expand(node)
	switch {
	case len(children) == 0:
	case w.shown[node] >= max(1, w.depth-level):
		label, children = label+"  as above", nil
	case level == w.depth:
		label, children, w.cut = label+"  …", nil, true
	default:
		w.shown[node] = w.depth - level
	}
	w.lines = append(w.lines, first+label)
	for i, child := range children {
		if i < len(children)-1 {
			w.draw(child, rest+"├─ ", rest+"│  ", level+1)
		} else {
			w.draw(child, rest+"└─ ", rest+"   ", level+1)
		}
	}
}

// proofPrinter shows proofs as the paper does, with one (@) for all of a head's arguments.
type proofPrinter struct {
	*notation
	graph *derivation.Graph
}

func (p proofPrinter) expand(made *proof) (string, []*proof) {
	j := p.graph.Judgments[made.judgment]
	r := &p.scheme.Rules[j.Rule]
	if j.Kind == derivation.Typing {
		label := fmt.Sprintf("%s : %s  [%s, value %s", r.Name, p.typ(j.Type, p.scheme.RuleSort(j.Rule)), p.printer.Letters(j.Own), p.value(made))
		if r.Origin == scheme.Written || r.Origin == scheme.Lifted {
			label += fmt.Sprintf(", line %d", r.Pos.Line)
		}
		if label += "]"; made.sought {
			label += "  ◀ the edge leads here"
		}
		return label, []*proof{p.skipName(made.premises[0])}
	}
	term, typ := p.term(j.Rule, j.Node), p.nodeType(j.Type, j.Rule, j.Node)
	if j.Kind == derivation.Partial { // a parameter, as the head of an application
		term, typ = p.scheme.ParamName(j.Rule, r.Nodes[j.Node].Head), p.typ(j.Type, p.headSort(j.Rule, j.Node))
	}
	label := fmt.Sprintf("⊢ %s : %s  [value %s", term, typ, p.value(made))
	if j.Env != types.Empty {
		label = p.env(j.Env, j.Rule) + " " + label
	}
	if made.firing.Counted != 0 {
		label += ", counts " + p.scheme.Terminals[r.Nodes[j.Node].Head].Name
	}
	children, duplicated := p.premises(made)
	if len(duplicated) > 0 {
		label += ", duplicates " + strings.Join(duplicated, " and ")
	}
	return label + "]", children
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
