package eval

import "slices"

// chooseSetColumns gives each recursive relation that needs no per-fact record
// a set column: the one that most of its clauses pass through unchanged.
func (e *Engine) chooseSetColumns() {
	votes := map[*Relation][]int{}
	for _, c := range e.clauses {
		r := c.head.relation
		if !r.recursive || r.traced || r.inline || e.options.Costs[r.name] != nil || len(r.subsumptions) > 0 || r.arity < 2 {
			continue
		}
		if votes[r] == nil {
			votes[r] = make([]int, r.arity)
		}
		uses := c.uses()
		for _, l := range c.body {
			if l.kind != positiveAtom || l.relation != r {
				continue
			}
			for column, v := range l.args {
				if uses[v] == 2 && c.head.args[column] == v && (column > 0 || r.own != nil) {
					votes[r][column]++
				}
			}
		}
	}
	for r, counts := range votes {
		most := slices.Max(counts)
		// With no such column, pairs still pack far better as sets than as rows.
		if most == 0 && (r.arity > 2 || r.own == nil) {
			continue
		}
		for column, n := range counts {
			if n == most {
				r.setColumn = column
			}
		}
	}
}

// factorAroundSet splits a clause that carries a set from one atom to its head,
// if its other atoms read a set too:
//
//	p(v, h) :- load(v, w), p(w, g), p(g, h).
//
// becomes route(v, g) :- load(v, w), p(w, g) and p(v, h) :- route(v, g), p(g, h).
// Each set then finds its routes by one lookup, and travels each of them once.
func (e *Engine) factorAroundSet(c *clause) {
	head, uses := c.head.relation, c.uses()
	if head.setColumn < 0 || len(c.body) < 3 || slices.ContainsFunc(c.body, func(l *literal) bool { return l.kind != positiveAtom }) {
		return
	}
	carried := c.head.args[head.setColumn]
	at := slices.IndexFunc(c.body, func(l *literal) bool {
		return l.relation.setColumn >= 0 && l.args[l.relation.setColumn] == carried && uses[carried] == 2
	})
	if at < 0 {
		return
	}
	source, rest := c.body[at], without(c.body, c.body[at])
	if !slices.ContainsFunc(rest, func(l *literal) bool { return l.relation.setColumn >= 0 && l.relation.stratum == head.stratum }) {
		return
	}
	route := &literal{}
	for _, v := range slices.Concat(source.args, c.head.args) {
		if !slices.Contains(route.args, v) && slices.ContainsFunc(rest, func(l *literal) bool { return slices.Contains(l.args, v) }) {
			route.args = append(route.args, v)
		}
	}
	route.relation = e.newRelation(head.name+" route", len(route.args), false, head.stratum)
	route.relation.recursive = true
	e.clauses = append(e.clauses, &clause{head: route, body: rest, variables: c.variables, constants: c.constants})
	c.body = []*literal{route, source}
}
