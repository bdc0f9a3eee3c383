package datalog

import (
	"slices"
	"strconv"
	"strings"
)

// Expand checks p and returns a checked program that gives the same facts for
// the relations that are not inline, and is simpler to evaluate:
//
//   - An inline relation that is left can be computed on its own. Other uses are
//     replaced by the relation's bodies.
//   - An aggregate's own variables have names that the clause does not use outside.
//   - An aggregate counts every combination of facts that matches its body.
//
// It does not change p, apart from filling in each Kind, and may share parts
// with it. eval.New calls it, so only another evaluator needs to.
func (p *Program) Expand() (*Program, error) {
	checked := *p
	reliesOnCallers, err := checked.check(nil)
	if err != nil {
		return nil, err
	}
	return checked.expand(reliesOnCallers)
}

// expander rewrites a copy of a program that has passed check.
type expander struct {
	*Program
	declared    map[string]*Relation
	projections []*Clause // those that aggregates need
	changed     bool
	used        map[string]bool // the names of all variables and relations, once a new one is needed
	serial      int
	original    *Program
}

func (p *Program) expand(reliesOnCallers bool) (*Program, error) {
	result := *p
	result.Relations, result.Clauses = slices.Clip(p.Relations), slices.Clone(p.Clauses)
	x := &expander{Program: &result, original: p, declared: make(map[string]*Relation, len(p.Relations))}
	for _, r := range p.Relations {
		x.declared[r.Name] = r
	}
	// Aggregates go first: inlining can make two variables one, which would change what they count.
	for i, c := range p.Clauses {
		if containsAggregate(c) {
			x.Clauses[i] = x.expandAggregates(c)
		}
	}
	x.Clauses = append(x.Clauses, x.projections...)
	notInlined := x.inline()
	if !x.changed && !reliesOnCallers {
		return p, nil
	}
	if _, err := result.check(notInlined); err != nil {
		return nil, err
	}
	return &result, nil
}

// serialMark stands between a name and the number that makes it new. It is legal in names.
const serialMark = "?"

// fresh returns a name like base that nothing in the program has.
func (x *expander) fresh(base string) string {
	if x.used == nil {
		x.used = map[string]bool{}
		for _, c := range x.original.Clauses {
			each(c, func(v *Variable) { x.used[v.Name] = true })
		}
	}
	for {
		x.serial++
		if name := originalName(base) + serialMark + strconv.Itoa(x.serial); !x.used[name] && x.declared[name] == nil {
			return name
		}
	}
}

// originalName undoes fresh, for a message.
func originalName(name string) string {
	if base := strings.TrimRight(name, "0123456789"); base != name && len(base) > 1 && strings.HasSuffix(base, serialMark) {
		return strings.TrimSuffix(base, serialMark)
	}
	return name
}
