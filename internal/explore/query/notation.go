package query

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// notation prints values, and remembers how. Goals join on the text, so two
// terms of a rule, or two types of a sort, never print alike, even when cut short.
type notation struct {
	scheme  *scheme.Scheme
	printer types.Printer
	terms   map[int32][]string
	types   map[sorted]string
	envs    map[ruleEnv]string
	fitting map[sorted]bool
	cut     map[string][]types.ID // the types and environments that were cut to this text
}

type sorted struct {
	typ  types.ID
	sort scheme.Sort
}

type ruleEnv struct {
	env  types.ID
	rule int32
}

// unknownSort stands for the sort of a type whose column does not tell it.
const unknownSort scheme.Sort = -1

func newNotation(printer types.Printer) notation {
	return notation{
		scheme: printer.Scheme, printer: printer,
		terms: map[int32][]string{}, types: map[sorted]string{}, envs: map[ruleEnv]string{},
		fitting: map[sorted]bool{}, cut: map[string][]types.ID{},
	}
}

func (n *notation) name(rule int32) string { return n.scheme.Rules[rule].Name }

// param names the parameter at a position, counted from the right.
func (n *notation) param(rule int32, position eval.Value) string {
	if position >= types.FirstSlot {
		return fmt.Sprintf("slot %d", position-types.FirstSlot)
	}
	if i := n.scheme.Rules[rule].Arity - int32(position); i >= 0 && position > 0 {
		return n.scheme.ParamName(rule, i)
	}
	return fmt.Sprintf("parameter %d from the right", position)
}

func (n *notation) term(rule, node int32) string {
	if n.terms[rule] == nil {
		n.terms[rule] = n.termsOf(rule)
	}
	if terms := n.terms[rule]; int(node) < len(terms) {
		return terms[node]
	}
	return "a former term"
}

// termsOf prints a rule's nodes, then the links that package compile adds for
// terminals that need more than two children.
func (n *notation) termsOf(rule int32) []string {
	r := &n.scheme.Rules[rule]
	terms, seen := make([]string, len(r.Nodes)), map[string]int{}
	for i, node := range r.Nodes {
		text := n.scheme.TermText(rule, int32(i))
		seen[text]++
		terms[i] = numbered(text, seen[text])
		if node.Kind == scheme.TerminalHead && n.scheme.Terminals[node.Head].All {
			for child, last := 2, len(r.Args(node)); child < last; child++ {
				terms = append(terms, fmt.Sprintf("children %d to %d of %s", child, last, terms[i]))
			}
		}
	}
	return terms
}

// numbered tells apart the values that share a text.
func numbered(text string, nth int) string {
	if nth == 1 {
		return text
	}
	return fmt.Sprintf("%s #%d", text, nth)
}

func (n *notation) distinct(text string, id types.ID) string {
	if !strings.Contains(text, "…") {
		return text
	}
	if !slices.Contains(n.cut[text], id) {
		n.cut[text] = append(n.cut[text], id)
	}
	return numbered(text, 1+slices.Index(n.cut[text], id))
}

func (n *notation) typ(typ types.ID, sort scheme.Sort) string {
	text, ok := n.types[sorted{typ, sort}]
	if !ok {
		if n.fits(typ, sort) {
			text = n.printer.Type(typ, sort)
		} else {
			room := unsortedRoom
			text = n.unsorted(typ, &room)
		}
		text = n.distinct(text, typ)
		n.types[sorted{typ, sort}] = text
	}
	return text
}

func (n *notation) env(env types.ID, rule int32) string {
	if !n.fits(env, n.scheme.RuleSort(rule)) {
		return n.typ(env, unknownSort)
	}
	text, ok := n.envs[ruleEnv{env, rule}]
	if !ok {
		text = n.distinct(n.printer.Env(env, rule), env)
		n.envs[ruleEnv{env, rule}] = text
	}
	return text
}

// fits reports whether a type is one of a sort.
func (n *notation) fits(typ types.ID, sort scheme.Sort) bool {
	if sort == unknownSort || n.printer.Table.IsState(typ) {
		return sort != unknownSort
	}
	fits, known := n.fitting[sorted{typ, sort}]
	if known {
		return fits
	}
	rest := sort
	for r := range n.printer.Table.Requirements(typ) {
		rest = n.suffix(rest, int(r.Position))
		if fits = rest != unknownSort && n.fits(r.Type, n.scheme.ArgSort(rest, 0)); !fits {
			break
		}
	}
	n.fitting[sorted{typ, sort}] = fits
	return fits
}

// suffix returns what is left of a sort when this many arguments are missing.
func (n *notation) suffix(sort scheme.Sort, missing int) scheme.Sort {
	if sort == unknownSort || missing > n.scheme.Arity(sort) {
		return unknownSort
	}
	for range n.scheme.Arity(sort) - missing {
		sort = n.scheme.ResultSort(sort)
	}
	return sort
}

// headSort returns the sort of a node's head. A terminal's types are all of sort o.
func (n *notation) headSort(rule, node int32) scheme.Sort {
	if nodes := n.scheme.Rules[rule].Nodes; int(node) < len(nodes) {
		switch head := nodes[node].Head; nodes[node].Kind {
		case scheme.Nonterminal:
			return n.scheme.RuleSort(head)
		case scheme.Parameter:
			return n.scheme.ParamSort(rule, head)
		}
	}
	return scheme.Ground
}

// nodeType prints a node's type, or that of its head applied to fewer of its
// arguments if the type still asks something of them.
func (n *notation) nodeType(typ types.ID, rule, node int32) string {
	missing := int(n.printer.Table.First(typ).Position)
	if nodes := n.scheme.Rules[rule].Nodes; int(node) < len(nodes) {
		missing = max(missing, int(nodes[node].Missing))
	}
	return n.typ(typ, n.suffix(n.headSort(rule, node), missing))
}

// unsortedRoom is how many requirements unsorted prints.
const unsortedRoom = 4096

// unsorted prints a type without its sort, as its requirements and their
// positions from the right: [2: (pr, r), 1: (np, r)].
func (n *notation) unsorted(typ types.ID, room *int) string {
	state := n.printer.Table.State(typ)
	if typ == state {
		return n.printer.State(state)
	}
	var parts []string
	for r := range n.printer.Table.Requirements(typ) {
		if *room--; *room < 0 {
			parts = append(parts, "…")
			break
		}
		parts = append(parts, fmt.Sprintf("%d: (%s, %s)%s", r.Position, n.flags(r.Letters, r.Type), n.unsorted(r.Type, room), r.Times()))
	}
	if state != types.Empty {
		parts = append(parts, n.printer.State(state))
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// flags prints the letters of a requirement, as they stand in a type.
func (n *notation) flags(letters scheme.Letters, typ types.ID) string {
	if n.printer.Table.Linear(typ) {
		return "_"
	}
	return n.printer.Letters(letters)
}

// typingRow gives the columns of typed.
func (n *notation) typingRow(rule int32, own scheme.Letters, typ types.ID) []string {
	return []string{n.name(rule), n.printer.Letters(own), n.typ(typ, n.scheme.RuleSort(rule))}
}

// edgeRow gives the columns of edge.
func (n *notation) edgeRow(g *derivation.Graph, from int32, e derivation.Edge) []string {
	a, b := g.Judgments[from], g.Judgments[e.To]
	return slices.Concat(n.typingRow(a.Rule, a.Own, a.Type), n.typingRow(b.Rule, b.Own, b.Type),
		[]string{n.printer.Letters(e.Productive)})
}
