package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
)

// Explanation holds proof trees for the first facts that match an atom.
type Explanation struct {
	Trees []Tree
	More  int // how many more facts match
}

// Tree is the top of a proof, and the terms at which its value rises, however deep.
type Tree struct {
	Root  *Step
	Rises []*Step
}

// Extent says how much of a proof is unfolded.
type Extent struct {
	Depth        int
	Unproductive bool // also the premises of steps whose value is 0
}

// maxTrees is how many matching facts Explain draws.
const maxTrees = 3

// Explain draws proof trees for a goal that is one atom.
// For typed, judged and edge they are type derivations, with their productivity
// values. For a user's relation they show the facts that each rule used.
func (g *Goal) Explain(ctx context.Context, f *Facts, extent Extent) (*Explanation, error) {
	atom, ok := g.body[0].(*datalog.Atom)
	if !ok || atom.Negated || len(g.body) > 1 {
		return nil, errors.New(`only one fact can be explained, such as typed("S", "pr", "r")`)
	}
	for _, arg := range atom.Args {
		switch arg.(type) {
		case *datalog.Operation, *datalog.Call, *datalog.Aggregate:
			return nil, fmt.Errorf("a fact to explain has values, variables and _; give the value of %.60s", arg)
		}
	}
	switch name := atom.Relation; {
	case g.builtins[name] == nil:
		return g.explainDefined(ctx, f, atom, extent)
	case f == nil:
		return nil, ErrNoScheme
	case name == "typed" || name == "judged" || name == "edge":
		return f.explainTyping(ctx, atom, extent)
	}
	return nil, fmt.Errorf("%s is no part of a type derivation; typed, judged, edge and your own relations can be explained", atom.Relation)
}

// matches reports whether an atom's constants and repeated variables agree with a row.
func matches(atom *datalog.Atom, row []string) bool {
	bound := map[string]string{}
	for i, arg := range atom.Args {
		want := row[i]
		switch arg := arg.(type) {
		case *datalog.Wildcard:
		case *datalog.Symbol:
			want = arg.Value
		case *datalog.Variable:
			if earlier, ok := bound[arg.Name]; ok {
				want = earlier
			}
			bound[arg.Name] = want
		case *datalog.Number:
			want = arg.String()
		}
		if want != row[i] {
			return false
		}
	}
	return true
}

// match is a fact to explain, with its columns to sort by.
type match[Fact comparable] struct {
	row        []string
	fact       Fact
	productive int // in how many letters
}

func explainFirst[Fact comparable](atom *datalog.Atom, found []match[Fact], draw func(Fact) Tree) (*Explanation, error) {
	if len(found) == 0 {
		return nil, fmt.Errorf("no derivation has a fact that matches %s", atom)
	}
	slices.SortFunc(found, func(a, b match[Fact]) int {
		if a.productive != b.productive { // those are what a user has come to see
			return cmp.Compare(b.productive, a.productive)
		}
		return slices.Compare(a.row, b.row)
	})
	x := &Explanation{More: max(0, len(found)-maxTrees)}
	for _, m := range found[:len(found)-x.More] {
		x.Trees = append(x.Trees, draw(m.fact))
	}
	return x, nil
}

// claim is a judgment, or the edge from it to another.
type claim struct{ from, to int32 }

func (f *Facts) explainTyping(ctx context.Context, atom *datalog.Atom, extent Extent) (*Explanation, error) {
	name, ok := atom.Args[0].(*datalog.Symbol)
	if !ok {
		return nil, fmt.Errorf("give the nonterminal in quotes, as the first argument of %s", atom.Relation)
	}
	rule, err := f.Lookup(name.Value)
	if err != nil {
		return nil, err
	}
	typings := f.typings(rule)
	if len(typings) == 0 {
		return nil, fmt.Errorf("%s has no typings, so it is in no derivation", name.Value)
	}
	g, err := f.analysis.Derivations(ctx, rule, typings, derivation.Everything)
	if err != nil {
		return nil, causeOr(ctx, err)
	}
	p, err := prove(ctx, g)
	if err != nil {
		return nil, err
	}
	var found []match[claim]
	consider := func(row []string, c claim) {
		if p.best[c.from] != nil && matches(atom, row) {
			found = append(found, match[claim]{row, c, bits.OnesCount8(uint8(g.Judgments[c.from].Own))})
		}
	}
	for i, j := range g.Judgments {
		switch from := int32(i); {
		case j.Rule != rule:
		case j.Kind == derivation.Typing && atom.Relation == "typed":
			consider(f.typingRow(rule, j.Own, j.Type), claim{from, derivation.None})
		case j.Kind == derivation.Typing && atom.Relation == "edge":
			for _, e := range g.Edges(from) {
				consider(f.edgeRow(g, from, e), claim{from, e.To})
			}
		case j.Kind == derivation.Judged && atom.Relation == "judged":
			consider([]string{
				name.Value, f.term(rule, j.Node), f.nodeType(j.Type, rule, j.Node),
				f.flags(g.Types.Flags(j.Type, j.Env, j.Own), j.Type), f.env(j.Env, rule), f.printer.Letters(j.Own),
			}, claim{from, derivation.None})
		}
	}
	return explainFirst(atom, found, func(c claim) Tree {
		root := p.best[c.from]
		if c.to != derivation.None {
			root = p.through(c.from, c.to)
		}
		printer, worth := proofPrinter{&f.notation, g}, (*proof).matters
		if extent.Unproductive {
			worth = nil
		}
		return Tree{unfold(root, extent.Depth, printer.expand, worth), printer.rises(root)}
	})
}

// explainDefined runs the goal with provenance. Nothing is retracted there, so a
// fact's first firing has only older premises.
func (g *Goal) explainDefined(ctx context.Context, f *Facts, atom *datalog.Atom, extent Extent) (*Explanation, error) {
	var options eval.Options
	for _, declared := range g.program.Relations {
		options.Traced = append(options.Traced, declared.Name)
	}
	e, err := g.evaluate(ctx, f, options)
	if err != nil {
		return nil, err
	}
	declarations := map[*eval.Relation]*datalog.Relation{}
	for _, declared := range g.program.Relations {
		declarations[e.Relation(declared.Name)] = declared
	}
	var found []match[eval.Fact]
	relation := e.Relation(atom.Relation)
	for tuple := range relation.Rows() {
		if row := formatRow(declarations[relation].Columns, tuple, &e.Symbols, plain); matches(atom, row) {
			fact, _ := relation.Find(tuple...)
			found = append(found, match[eval.Fact]{row: row, fact: fact})
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return explainFirst(atom, found, func(root eval.Fact) Tree {
		return Tree{Root: unfold(root, extent.Depth, func(fact eval.Fact) (step *Step, oldest []eval.Fact) {
			declared := declarations[e.RelationOf(fact)]
			e.Firings(fact, func(premises []eval.Fact) { oldest = append(oldest[:0], premises...) })
			values := formatRow(declared.Columns, e.Tuple(fact, nil), &e.Symbols, quote)
			return &Step{Subject: declared.Name + "(" + strings.Join(values, ", ") + ")", Uses: 1}, oldest
		}, nil)}
	})
}
