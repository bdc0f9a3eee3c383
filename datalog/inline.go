package datalog

import (
	"fmt"
	"slices"
)

// maxInlinedLiterals bounds what inlining adds to a program, which can otherwise
// double with each level of inline relations. Planning that many takes a
// fraction of a second.
const maxInlinedLiterals = 50_000

// expansion holds the clauses that one clause of the program has become so far.
type expansion struct{ clauses []*Clause }

// inliner replaces the uses of inline relations by their bodies. It takes callers
// before what they call, so each relation is dealt with once, and sees all that
// its callers bind. A use that cannot be replaced stays, and its relation is
// then computed like any other.
type inliner struct {
	*expander
	definitions, callers map[string][]*expansion // by inline relation
	notInlined           map[string]string       // why a relation stays
	budget               int                     // what is left of maxInlinedLiterals
}

// inline returns why each relation that has to stay could not be inlined.
func (x *expander) inline() map[string]string {
	n := &inliner{x, map[string][]*expansion{}, map[string][]*expansion{}, map[string]string{}, maxInlinedLiterals}
	if !slices.ContainsFunc(x.Relations, func(r *Relation) bool { return r.Inline }) {
		return n.notInlined
	}
	all := make([]*expansion, len(x.Clauses))
	for i, c := range x.Clauses {
		all[i] = &expansion{[]*Clause{c}}
		if name := c.Head.Relation; x.declared[name].Inline {
			n.definitions[name] = append(n.definitions[name], all[i])
		}
		n.noteCalls(all[i])
	}
	for _, s := range x.Subsumptions {
		n.notInlined[s.Weaker.Relation] = "it has a subsumption"
	}
	for _, name := range n.callersFirst() {
		if n.notInlined[name] == "" {
			n.replaceUses(name)
		}
	}
	x.Clauses = nil
	for _, e := range all {
		x.Clauses = append(x.Clauses, e.clauses...)
	}
	return n.notInlined
}

// eachCall visits the atoms of inline relations that some clauses read.
func (n *inliner) eachCall(clauses []*Clause, visit func(*Atom)) {
	for _, c := range clauses {
		for _, a := range atomsRead(c) {
			if n.declared[a.Relation].Inline {
				visit(a)
			}
		}
	}
}

// atomsRead gives the atoms of the body, and of the aggregates in body and head.
func atomsRead(c *Clause) (atoms []*Atom) {
	each(c, func(a *Atom) { atoms = append(atoms, a) })
	return atoms[1:]
}

func (n *inliner) noteCalls(e *expansion) {
	n.eachCall(e.clauses, func(a *Atom) {
		if known := n.callers[a.Relation]; len(known) == 0 || known[len(known)-1] != e {
			n.callers[a.Relation] = append(known, e)
		}
	})
}

func clausesOf(expansions []*expansion) (clauses []*Clause) {
	for _, e := range expansions {
		clauses = append(clauses, e.clauses...)
	}
	return clauses
}

// callersFirst sorts the inline relations topologically. It breaks each cycle
// among them by marking one relation to stay.
func (n *inliner) callersFirst() (order []string) {
	finished := map[string]bool{} // false while a relation is on the search's path
	var visit func(name string)
	visit = func(name string) {
		if done, seen := finished[name]; seen {
			if !done {
				n.notInlined[name] = "it is recursive"
			}
			return
		}
		finished[name] = false
		n.eachCall(clausesOf(n.definitions[name]), func(a *Atom) { visit(a.Relation) })
		finished[name], order = true, append(order, name)
	}
	for _, r := range n.Relations {
		if r.Inline {
			visit(r.Name)
		}
	}
	slices.Reverse(order)
	return order
}

// soleUse returns the atom of a clause that reads one relation and nothing else, or nil.
func soleUse(c *Clause, name string) *Atom {
	atoms := atomsRead(c)
	if len(atoms) != 1 || atoms[0].Relation != name || atoms[0].Negated || !slices.Contains(c.Body, Literal(atoms[0])) {
		return nil
	}
	return atoms[0]
}

// bindsNothing reports whether the arguments of a clause's only atom are
// distinct variables, none of which an "=" sets.
func bindsNothing(c *Clause, atom *Atom) bool {
	for _, arg := range atom.Args {
		v, isVariable := arg.(*Variable)
		if !isVariable && !isWildcard(arg) {
			return false
		}
		if isVariable && contains(c, func(eq *Comparison) bool {
			return eq.Op == "=" && (isVariableNamed(eq.Left, v.Name) || isVariableNamed(eq.Right, v.Name))
		}) {
			return false
		}
	}
	return !repeatsVariable(atom)
}

func isVariableNamed(t Term, name string) bool {
	v, ok := t.(*Variable)
	return ok && v.Name == name
}

// replaceUses inlines one relation, and drops its clauses unless a use is left.
func (n *inliner) replaceUses(name string) {
	// If a clause that joins the relation with nothing wants all its facts,
	// inlining there would only repeat its joins. An evaluator can instead hand
	// each fact to all such clauses as it is derived.
	passedOn := slices.ContainsFunc(clausesOf(n.callers[name]), func(c *Clause) bool {
		use := soleUse(c, name)
		return use != nil && bindsNothing(c, use)
	})
	// The whole cost is known before anything is multiplied out, since inlining
	// some uses gains little if the relation has to be computed for the rest.
	definition, budget := clausesOf(n.definitions[name]), n.budget
	replacements := map[*Clause][]alternatives{}
	for _, c := range clausesOf(n.callers[name]) {
		if passedOn && soleUse(c, name) != nil {
			continue
		}
		factors, added := n.factors(c, name, definition)
		if budget -= added; budget < 0 {
			n.notInlined[name] = "its uses multiply out to too many clauses or literals"
			return
		}
		replacements[c] = factors
	}
	n.budget = budget
	for _, caller := range n.callers[name] {
		var replaced []*Clause
		for _, c := range caller.clauses {
			if factors := replacements[c]; factors != nil {
				replaced, n.changed = append(replaced, multiplyOut(c.Head, factors)...), true
			} else {
				replaced = append(replaced, c)
			}
		}
		caller.clauses = replaced
		n.noteCalls(caller)
	}
	if !passedOn && n.notInlined[name] == "" {
		for _, e := range n.definitions[name] {
			e.clauses, n.changed = nil, true
		}
	}
}

// pastBudget is a number of added literals that no budget allows.
const pastBudget = maxInlinedLiterals + 1

// factors returns what takes the place of each literal of c, or nil if none is
// replaced, and at most how many literals that adds to the program.
func (n *inliner) factors(c *Clause, name string, definition []*Clause) (factors []alternatives, added int) {
	each(c, func(a *Aggregate) {
		each(a, func(use *Atom) {
			if use.Relation == name {
				n.notInlined[name] = fmt.Sprintf("its use on line %d is in an aggregate", use.Pos.Line)
			}
		})
	})
	replaces, copies, longest := false, 1, countLiterals(c.Head)-1
	for _, literal := range c.Body {
		choices, fits := alternatives{{literal}}, true
		switch use, ok := literal.(*Atom); {
		case !ok || use.Relation != name:
		case !use.Negated:
			replaces, choices = true, nil
			for _, d := range definition {
				choices = append(choices, n.instance(d, use))
			}
		case canNegate(definition, use):
			replaces = true
			choices, fits = n.negatedInstances(definition, use)
		default:
			n.notInlined[name] = fmt.Sprintf(`its use on line %d is negated, which needs no "_" there, no aggregate, `+
				"and no variable in its clauses other than the head's", use.Pos.Line)
		}
		most := 0
		for _, choice := range choices {
			most = max(most, countLiterals(choice...))
		}
		factors, copies, longest = append(factors, choices), copies*len(choices), longest+most
		if !fits || copies > maxAlternatives || longest > maxLiterals {
			return nil, pastBudget
		}
	}
	if !replaces {
		return nil, 0
	}
	return factors, max(0, copies*longest-countLiterals(c.Body...))
}

// countLiterals includes those in aggregates.
func countLiterals(literals ...Literal) (n int) {
	for _, l := range literals {
		each(l, func(Literal) { n++ })
	}
	return n
}

// multiplyOut returns a clause for each way to choose among factors that are within the limits.
func multiplyOut(head *Atom, factors []alternatives) (clauses []*Clause) {
	bodies := alternatives{nil}
	for _, choices := range factors {
		bodies, _ = bodies.and(choices)
	}
	for _, body := range bodies {
		clauses = append(clauses, unchanged.clause(&Clause{head, body}))
	}
	return clauses
}
