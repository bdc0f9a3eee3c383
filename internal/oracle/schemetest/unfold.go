package schemetest

import (
	"slices"

	"infsat-dl/internal/scheme"
)

// Unfolding is what plain reduction found out about a scheme's finite outcomes.
type Unfolding struct {
	// Finite says that some finite outcome was found.
	Finite bool
	// Max is, for each letter on its own, its largest count in an outcome that
	// was found, or 0. It is always a lower bound.
	Max []int64
	// Complete says that nothing was left unexplored, so Finite and Max are exact.
	Complete bool
	// Pumped are letters that are each certainly unbounded: a term came back
	// unchanged below one of them. Complete is then false.
	Pumped scheme.Letters
}

// Unfold reduces the start, leftmost outermost, until it has met budget distinct
// terms of sort o; a few thousand suit a random scheme. It knows nothing of
// sorts or types.
func Unfold(s *scheme.Scheme, budget int) Unfolding { return unfold(s, false, budget) }

// UnfoldPrefixes is Unfold for outcomes that may stop anywhere.
func UnfoldPrefixes(s *scheme.Scheme, budget int) Unfolding { return unfold(s, true, budget) }

func unfold(s *scheme.Scheme, prefixes bool, budget int) Unfolding {
	r := newReducer(s, prefixes)
	for len(r.states) < len(r.queue) && len(r.states) < budget {
		r.states = append(r.states, r.step(r.queue[len(r.states)]))
	}
	complete := len(r.states) == len(r.queue)
	// An unexplored term is a choice among nothing: it has no outcome.
	g := graph(append(r.states, make([]state, len(r.queue)-len(r.states))...))
	g.dropDeadEnds()

	u := Unfolding{Finite: g[0].finite, Max: make([]int64, len(s.Letters)), Complete: complete}
	if !u.Finite {
		return u
	}
	order, component := g.components()
	for i := range s.Letters {
		letter := scheme.Letters(1) << i
		pumped := g.pumps(letter, order, component)
		u.Max[i] = g.heaviest(letter, order, pumped)
		if pumped {
			u.Pumped |= letter
		}
		u.Complete = u.Complete && !pumped && u.Max[i] < saturated
	}
	return u
}

// term is a closed term: fn applied to arg, or a head whose index is arg.
type term struct{ fn, arg termID }

type termID int32

const (
	ruleHead termID = -1 - iota
	terminalHead
	optional // the term arg, or nothing
	nothing
)

// reducer explores the graph whose states are closed terms of sort o.
type reducer struct {
	scheme   *scheme.Scheme
	prefixes bool
	terms    []term
	ids      map[term]termID
	stateOf  map[termID]int
	queue    []termID // by state
	states   []state  // those explored
}

// newReducer returns a reducer whose state 0 is the start.
func newReducer(s *scheme.Scheme, prefixes bool) *reducer {
	r := &reducer{scheme: s, prefixes: prefixes, ids: map[term]termID{}, stateOf: map[termID]int{}}
	r.subtree(r.intern(term{fn: ruleHead, arg: 0}))
	return r
}

// subtree returns the state of a term that a prefix may leave out.
func (r *reducer) subtree(id termID) int {
	if r.prefixes {
		id = r.intern(term{optional, id})
	}
	return r.state(id)
}

func (r *reducer) intern(t term) termID {
	id, ok := r.ids[t]
	if !ok {
		id = termID(len(r.terms))
		r.ids[t], r.terms = id, append(r.terms, t)
	}
	return id
}

func (r *reducer) state(id termID) int {
	index, ok := r.stateOf[id]
	if !ok {
		index = len(r.queue)
		r.stateOf[id], r.queue = index, append(r.queue, id)
	}
	return index
}

// step reduces the head of a term once, or takes its terminal off.
func (r *reducer) step(id termID) state {
	var args []termID
	t := r.terms[id]
	for ; t.fn >= 0; t = r.terms[t.fn] {
		args = append(args, t.arg)
	}
	slices.Reverse(args)
	switch t.fn {
	case nothing:
		return state{all: true}
	case optional:
		return state{children: []int{r.state(r.intern(term{fn: nothing})), r.state(t.arg)}}
	case terminalHead:
		terminal := r.scheme.Terminals[t.arg]
		s := state{all: terminal.All || len(args) == 0, letters: terminal.Letters}
		for _, arg := range args {
			s.children = append(s.children, r.subtree(arg))
		}
		return s
	}
	rule := &r.scheme.Rules[t.arg]
	values := make([]termID, len(rule.Nodes))
	for i, n := range rule.Nodes {
		switch n.Kind {
		case scheme.Parameter:
			values[i] = args[n.Head]
		case scheme.Nonterminal:
			values[i] = r.intern(term{ruleHead, termID(n.Head)})
		case scheme.TerminalHead:
			values[i] = r.intern(term{terminalHead, termID(n.Head)})
		}
		for _, arg := range rule.Args(n) {
			values[i] = r.intern(term{values[i], values[arg]})
		}
	}
	return state{children: []int{r.state(values[rule.Body()])}}
}
