package datalog

import (
	"fmt"
	"slices"
)

// maxInlinedLiterals bounds what inlining adds to a program, which can otherwise
// double with each level of inline relations. It is about a second of planning.
const maxInlinedLiterals = 200_000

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
	definition := clausesOf(n.definitions[name])
	for _, caller := range n.callers[name] {
		var replaced []*Clause
		for _, c := range caller.clauses {
			if passedOn && soleUse(c, name) != nil {
				replaced = append(replaced, c)
			} else {
				replaced = append(replaced, n.replaceIn(c, name, definition)...)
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

// replaceIn returns the clauses that c multiplies out to.
func (n *inliner) replaceIn(c *Clause, name string, definition []*Clause) []*Clause {
	keep := func(use *Atom, why string) {
		n.notInlined[name] = fmt.Sprintf("its use on line %d %s", use.Pos.Line, why)
	}
	each(c, func(a *Aggregate) {
		each(a, func(use *Atom) {
			if use.Relation == name {
				keep(use, "is in an aggregate")
			}
		})
	})
	var last *Atom
	bodies := alternatives{nil}
	for _, literal := range c.Body {
		choices, fits := alternatives{{literal}}, true
		switch use, ok := literal.(*Atom); {
		case !ok || use.Relation != name:
		case !use.Negated:
			last, choices = use, nil
			for _, d := range definition {
				choices = append(choices, n.instance(d, use))
			}
		case canNegate(definition, use):
			last = use
			choices, fits = n.negatedInstances(definition, use)
		default:
			keep(use, `is negated, and the use has a "_" or the relation has other variables than its columns`)
		}
		if fits {
			bodies, fits = bodies.and(choices)
		}
		if !fits {
			keep(last, tooLargeToInline)
			return []*Clause{c}
		}
	}
	if last == nil {
		return []*Clause{c}
	}
	clauses := make([]*Clause, len(bodies))
	for i, body := range bodies {
		clauses[i] = unchanged.clause(&Clause{c.Head, body})
		size := 0
		each(clauses[i], func(Literal) { size++ })
		if n.budget -= size; n.budget < 0 || size > maxLiterals {
			keep(last, tooLargeToInline)
			return []*Clause{c}
		}
	}
	n.changed = true
	return clauses
}

const tooLargeToInline = "multiplies out to too many clauses or literals"
