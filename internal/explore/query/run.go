package query

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

// ErrNoScheme is for a goal that needs the facts of a scheme, and has none.
var ErrNoScheme = errors.New("no scheme is loaded")

// Run finds the goal's answers. f may be nil for a goal that needs no scheme.
// If ctx ends first, the error is its cause.
func (g *Goal) Run(ctx context.Context, f *Facts) (*Answers, error) {
	e, err := g.evaluate(ctx, f, eval.Options{})
	if err != nil {
		return nil, err
	}
	answers := &Answers{columns: g.columns, symbols: &e.Symbols, Notes: g.notes(f)}
	for row := range e.Relation(answerName).Rows() {
		answers.values = append(answers.values, row...)
		answers.order = append(answers.order, len(answers.order))
	}
	return answers, answers.sort(ctx)
}

func (g *Goal) evaluate(ctx context.Context, f *Facts, options eval.Options) (*eval.Engine, error) {
	// Tracing stores a relation, which an inline one may not allow. Only the one
	// that the goal asks about has to be traced.
	options.Traced = slices.DeleteFunc(slices.Clone(options.Traced), func(name string) bool {
		isInline := func(r *datalog.Relation) bool { return r.Name == name && r.Inline }
		isAsked := func(a *datalog.Atom) bool { return a.Relation == name }
		return slices.ContainsFunc(g.program.Relations, isInline) && !slices.ContainsFunc(appendAtoms(nil, g.body), isAsked)
	})
	e, err := eval.New(g.program, options)
	if err != nil {
		return nil, err
	}
	// In the expanded clauses, a name in an aggregate cannot hide another variable.
	expanded, err := g.program.Expand()
	if err != nil {
		return nil, err
	}
	for _, declared := range g.program.Relations {
		from := g.builtins[declared.Name]
		switch {
		case from == nil:
			continue
		case f == nil:
			return nil, ErrNoScheme
		case !f.has(from):
			return nil, fmt.Errorf("the clauses that were run on this scheme have no relation %s", declared.Name)
		}
		r := reader{Facts: f, ctx: ctx, symbols: &e.Symbols, add: e.Relation(declared.Name).Insert}
		if err := r.read(from, rulesFor(expanded, from, f)); err != nil {
			return nil, causeOr(ctx, err)
		}
	}
	if status, err := e.Run(ctx, eval.Limits{}); err != nil || status != eval.Fixpoint {
		return nil, causeOr(ctx, err)
	}
	return e, nil
}

func causeOr(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// rulesFor returns the rules whose facts in a relation a program can meet: all
// of them, unless every atom of that relation names its nonterminal.
func rulesFor(p *datalog.Program, from *relation, f *Facts) iter.Seq[int32] {
	var rules []int32
	for _, c := range p.Clauses {
		for _, atom := range appendReads(nil, c) {
			if atom.Relation != from.declared.Name {
				continue
			}
			k, name, given := givenKey(from, atom, c.Body)
			if !given {
				return f.allRules
			}
			if rule, ok := f.scheme.Lookup(name); ok {
				rules = append(rules, k.owners(f, rule)...)
			}
		}
	}
	slices.Sort(rules)
	return slices.Values(slices.Compact(rules))
}

func givenKey(from *relation, atom *datalog.Atom, body []datalog.Literal) (k key, name string, given bool) {
	for _, k := range from.keys {
		if name, ok := constant(atom.Args[k.column], body); ok {
			return k, name, true
		}
	}
	return key{}, "", false
}

// constant returns the symbol that a term is, or that the body equates it with.
func constant(t datalog.Term, body []datalog.Literal) (string, bool) {
	switch t := t.(type) {
	case *datalog.Symbol:
		return t.Value, true
	case *datalog.Variable:
		for _, literal := range body {
			if eq, ok := literal.(*datalog.Comparison); ok && eq.Op == "=" {
				for _, sides := range [][2]datalog.Term{{eq.Left, eq.Right}, {eq.Right, eq.Left}} {
					v, isVariable := sides[0].(*datalog.Variable)
					if s, isSymbol := sides[1].(*datalog.Symbol); isVariable && isSymbol && v.Name == t.Name {
						return s.Value, true
					}
				}
			}
		}
	}
	return "", false
}

// notes points out names that are likely not what the user meant.
func (g *Goal) notes(f *Facts) []string {
	var notes []string
	note := func(text string) {
		if !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	for _, warning := range g.warnings {
		note(warning)
	}
	for _, atom := range appendAtoms(nil, g.body) {
		from := g.builtins[atom.Relation]
		if from == nil {
			continue
		}
		for _, k := range from.keys {
			if name, ok := constant(atom.Args[k.column], g.body); ok {
				if rule, err := f.Lookup(name); err != nil {
					note(err.Error())
				} else if !f.scheme.Rules[rule].Reachable && atom.Relation != "nonterminal" {
					note(name + " is not reachable from the start, so nothing is derived for it")
				}
			}
		}
	}
	for _, column := range g.columns {
		if column.Name == "pr" || column.Name == "np" {
			note(fmt.Sprintf(`%s is a variable here; the value is written "%[1]s"`, column.Name))
		}
	}
	return notes
}
