package eval

import (
	"fmt"
	"maps"
	"slices"

	"infsat-dl/datalog"
)

// Each component of the program is followed by strata for the hidden relations
// that the rewrites below derive from it.
const (
	dominatedStratum = 1 + iota
	bestStratum
	projectionStratum
	strataPerComponent
)

// simplify checks a program and the names in its options, and makes the rewrites
// that work on its syntax. It leaves the caller's program as it is.
func simplify(original *datalog.Program, options Options) (*datalog.Program, error) {
	p := *original
	p.Relations = slices.Clone(p.Relations)
	for _, name := range slices.AppendSeq(slices.Clone(options.Traced), maps.Keys(options.Costs)) {
		i := slices.IndexFunc(p.Relations, func(r *datalog.Relation) bool { return r.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("eval: the options trace or give a cost to relation %s, which the program does not declare", name)
		}
		if stored := *p.Relations[i]; stored.Inline && slices.Contains(options.Traced, name) {
			stored.Inline, p.Relations[i] = false, &stored
		}
	}
	isPartitionType := func(t *datalog.TypeAlias) bool { return t.Name == options.PartitionType }
	if options.PartitionType != "" && !slices.ContainsFunc(p.Types, isPartitionType) {
		return nil, fmt.Errorf("eval: Options.PartitionType is %s, which the program does not declare with .type", options.PartitionType)
	}
	expanded, err := p.Expand()
	if err != nil {
		return nil, err
	}
	return hoistIndependent(expanded, options.Traced), nil
}

// rewrite reduces the program to what the run loop knows, and picks each
// relation's storage.
func (e *Engine) rewrite() {
	e.hideSubsumedFromLaterStrata()
	e.projectNegations()
	for _, c := range e.clauses {
		head := c.head.relation
		head.derived = true
		for _, l := range c.body {
			if l.kind == positiveAtom && l.relation.stratum == head.stratum {
				head.recursive = true
			}
		}
	}
	e.connectInlineRelations()
	if !e.options.Incremental {
		e.chooseSetColumns()
		for _, c := range e.clauses {
			e.factorAroundSet(c)
		}
		e.shardRecursions()
	}
	for _, r := range e.relations {
		r.layOut()
		if e.options.Costs[r.name] == nil {
			r.preference = preferenceOf(r)
		}
	}
	for _, c := range e.clauses {
		s := &e.strata[c.head.relation.stratum]
		s.unstarted = append(s.unstarted, c)
	}
}

func variablesUpTo(n int) []variable {
	all := make([]variable, n)
	for i := range all {
		all[i] = variable(i)
	}
	return all
}

// hideSubsumedFromLaterStrata makes later strata read exactly the facts that
// nothing subsumes. The run loop alone drops only those that come second.
func (e *Engine) hideSubsumedFromLaterStrata() {
	views := map[*Relation]*Relation{}
	for _, c := range e.clauses {
		c.eachLiteral(func(l *literal, _ bool) {
			r := l.relation
			if r == nil || len(r.subsumptions) == 0 || r.stratum == c.head.relation.stratum {
				return
			}
			if views[r] == nil {
				views[r] = e.unsubsumedView(r)
			}
			l.relation = views[r]
		})
	}
}

// unsubsumedView defines best(x) :- r(x), !dominated(x).
func (e *Engine) unsubsumedView(r *Relation) *Relation {
	dominated := e.newRelation(r.name+" dominated", r.arity, r.own == nil, r.stratum+dominatedStratum)
	best := e.newRelation(r.name+" best", r.arity, r.own == nil, r.stratum+bestStratum)
	for _, s := range r.subsumptions {
		c := *s
		c.head = &literal{relation: dominated, args: s.head.args}
		e.clauses = append(e.clauses, &c)
	}
	all := variablesUpTo(r.arity)
	e.clauses = append(e.clauses, &clause{
		head:      &literal{relation: best, args: all},
		body:      []*literal{{relation: r, args: all}, {kind: negatedAtom, relation: dominated, args: all}},
		variables: r.arity,
	})
	return best
}

// projectNegations turns !r(x, _) into !some(x), with some(x) :- r(x, _), so
// that one fact decides each negation.
func (e *Engine) projectNegations() {
	for _, c := range e.clauses {
		uses := c.uses()
		c.eachLiteral(func(l *literal, _ bool) {
			if l.kind != negatedAtom {
				return
			}
			var columns, args []variable
			for column, v := range l.args {
				if _, constant := c.constants[v]; constant || uses[v] > 1 {
					columns, args = append(columns, variable(column)), append(args, v)
				}
			}
			r := l.relation
			if len(args) == r.arity {
				return
			}
			stratum := r.stratum - r.stratum%strataPerComponent + projectionStratum
			l.relation = e.newRelation(r.name+" some", len(args), r.own == nil && slices.Contains(columns, 0), stratum)
			l.args = args
			e.clauses = append(e.clauses, &clause{
				head:      &literal{relation: l.relation, args: columns},
				body:      []*literal{{relation: r, args: variablesUpTo(r.arity)}},
				variables: r.arity,
			})
		})
	}
}

// maxInlinedClauses bounds the code that inlining adds to one plan.
const maxInlinedClauses = 64

// connectInlineRelations honours "inline" where every reader of the relation
// reads nothing else: such readers become the tail of each writer's plans.
func (e *Engine) connectInlineRelations() {
	for _, c := range e.clauses {
		var atoms []*literal
		simple := true
		c.eachLiteral(func(l *literal, aggregated bool) {
			if l.relation != nil {
				atoms = append(atoms, l)
			}
			simple = simple && !aggregated && l.kind != negatedAtom
		})
		for _, l := range atoms {
			l.relation.consumers = append(l.relation.consumers, c)
			l.relation.inline = l.relation.inline && simple && len(atoms) == 1
		}
	}
	for _, r := range e.relations {
		budget := maxInlinedClauses
		r.inline = r.inline && r.derived && !r.traced && len(r.subsumptions) == 0 && inlinesWithin(r, &budget)
	}
	inlined := map[*clause]bool{}
	for _, r := range e.relations {
		if !r.inline {
			r.consumers = nil
		}
		for _, c := range r.consumers {
			inlined[c] = true
		}
	}
	e.clauses = slices.DeleteFunc(e.clauses, func(c *clause) bool { return inlined[c] })
}

// inlinesWithin also excludes cycles, which exhaust any budget.
func inlinesWithin(r *Relation, budget *int) bool {
	for _, c := range r.consumers {
		if *budget--; *budget < 0 || c.head.relation.inline && !inlinesWithin(c.head.relation, budget) {
			return false
		}
	}
	return true
}
