package types

import (
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// Outcomes says which parts of a scheme's tree are its outcomes. The zero value takes
// all that are finite and end in leaves.
type Outcomes struct {
	// Prefixes lets an outcome stop after any terminal, or before the first.
	Prefixes bool
	// Automaton, if set, has to accept the outcome's word. It needs AllowsLinear.
	Automaton *automaton.Automaton
	// Within and Outside are the patterns that it was made from, if any.
	Within, Outside string
}

// HasEmpty reports whether the outcome with no terminals is one. It has no derivation.
func (o Outcomes) HasEmpty() bool {
	return o.Prefixes && (o.Automaton == nil || o.Automaton.Accepting[0])
}

// Mode picks the clauses and what their functors mean. Facts derived in one mode
// say nothing in another. The zero value is the paper's type system.
type Mode struct {
	Outcomes
	// Linear treats r as linear, and so each type with no linear requirement. A term
	// of linear type ends the branch, so it is used once and its letters are never
	// duplicated. It needs AllowsLinear.
	Linear bool
	// Subsumption and Compatible add the clauses in the files of those names.
	Subsumption, Compatible bool
	// LightFirst and NewFirst order the judgments, and change no fixpoint.
	LightFirst, NewFirst bool
	Flow                 Flow
	// Doublings says how often to double the copies of a productive binding that an
	// environment keeps. Only a further copy is a duplication.
	Doublings int
	// Multiplicities keeps the copies of a binding as one, with their number, and meets
	// them all by the same judgment. That loses no maximum of a single letter.
	Multiplicities bool
	Forget         Forget
}

// FirstMode returns the mode that most checks of a scheme start in. With exact, it is
// the paper's type system.
func FirstMode(s *scheme.Scheme, exact bool) Mode {
	return Mode{Linear: !exact && AllowsLinear(s), Subsumption: !exact, Compatible: !exact, LightFirst: true, NewFirst: true}
}

// Flow is a way to find which arguments reach which parameters.
type Flow uint8

// The flow analyses.
const (
	// Forward is 0-CFA. It is the quickest on most schemes, and quadratic where many
	// functions share many parameters.
	Forward Flow = iota
	// Backward finds the same flows from the uses. It is quadratic there too, but is
	// linear on chains that pass many functions on and use them at the end.
	Backward
	// Graph finds them as paths. It is linear in the size of the sorts as trees.
	Graph
	// Calls follows selectors exactly, and leaves out the calls that never happen.
	Calls
)

// Forget names bindings that environments leave out. A parameter may then act, at
// each use, as any argument that flows to it. That adds outcomes, so the facts can
// prove an upper bound and nothing else.
type Forget uint8

// What can be forgotten.
const (
	Nothing Forget = iota
	// Data are the bindings whose type is a selector's.
	Data
	// Unproductive are all bindings of functions that produce nothing and return.
	Unproductive
)

// AllowsLinear reports whether every outcome of a scheme is a single branch.
func AllowsLinear(s *scheme.Scheme) bool {
	for i, t := range s.Terminals {
		if t.All && t.Arity > 1 && s.Reaches(int32(i)) {
			return false
		}
	}
	return true
}

// Selects returns the position that a rule selects, or 0 if it is no selector. A
// selector has several parameters, and one of them is its body.
func Selects(r *scheme.Rule) uint32 {
	if body := r.Nodes[r.Body()]; r.Arity > 1 && body.Kind == scheme.Parameter && len(r.Args(body)) == 0 {
		return uint32(r.Arity - body.Head)
	}
	return 0
}
