package query

import (
	"context"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

// Count returns the number of the goal's answers.
func (g *Goal) Count(ctx context.Context, f *Facts) (int, error) {
	whole := g.wholeInternal()
	if whole == nil || f == nil || !f.has(whole) {
		e, err := g.evaluate(ctx, f, eval.Options{})
		if err != nil {
			return 0, err
		}
		return e.Relation(answerName).Len(), nil
	}
	// These rows are the most numerous, and need not be printed to be told apart.
	count := 0
	for rule := range f.allRules {
		for range f.stored(whole.stored.Name, rule) {
			count++
		}
		if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
	}
	return count, f.analysis.Err()
}

// wholeInternal returns the internal relation whose rows are just the goal's answers, or nil.
func (g *Goal) wholeInternal() *relation {
	atom, ok := g.body[0].(*datalog.Atom)
	if !ok || atom.Negated || len(g.body) > 1 || len(g.columns) != len(atom.Args) {
		return nil
	}
	if r := g.builtins[atom.Relation]; r != nil && r.stored != nil {
		return r
	}
	return nil
}
