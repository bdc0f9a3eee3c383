// Package automaton has finite automata over the names of terminals, and compiles
// patterns to them.
//
// An automaton reads only the terminals that it names. Every other terminal leaves
// its state as it is.
package automaton

import (
	"cmp"
	"slices"

	"infsat-dl/internal/scheme"
)

// State numbers a state. The start is 0.
type State = uint32

// Transition reads one terminal.
type Transition struct {
	Symbol   int // the terminal's index in Automaton.Names
	From, To State
	// Letters are counted on this transition, besides those of the terminal itself.
	Letters scheme.Letters
}

func (t Transition) compare(other Transition) int {
	return cmp.Or(cmp.Compare(t.Symbol, other.Symbol), cmp.Compare(t.From, other.From), cmp.Compare(t.To, other.To))
}

// Automaton is a nondeterministic finite automaton. It is never changed once made.
type Automaton struct {
	Names     []string // sorted
	Accepting []bool   // by state
	// Transitions are sorted by Symbol, From and To, and no two agree in all three.
	Transitions []Transition
}

// States returns the number of states. A nil automaton has one.
func (a *Automaton) States() int {
	if a == nil {
		return 1
	}
	return len(a.Accepting)
}

// Symbol returns the symbol of a terminal, if the automaton reads it. A nil one reads none.
func (a *Automaton) Symbol(terminal scheme.Terminal) (symbol int, reads bool) {
	if a == nil || terminal.Synthetic {
		return 0, false
	}
	return slices.BinarySearch(a.Names, terminal.Name)
}

// Reading returns the transitions that read a symbol.
func (a *Automaton) Reading(symbol int) []Transition {
	return a.between(Transition{Symbol: symbol}, Transition{Symbol: symbol + 1})
}

// Leaving returns the transitions that read a symbol in one state.
func (a *Automaton) Leaving(from State, symbol int) []Transition {
	return a.between(Transition{Symbol: symbol, From: from}, Transition{Symbol: symbol, From: from + 1})
}

func (a *Automaton) between(first, past Transition) []Transition {
	start, _ := slices.BinarySearchFunc(a.Transitions, first, Transition.compare)
	end, _ := slices.BinarySearchFunc(a.Transitions, past, Transition.compare)
	return a.Transitions[start:end]
}

// Counted returns the letters that a terminal counts on the way from one state to
// another, its own among them. The automaton may be nil.
func (a *Automaton) Counted(terminal scheme.Terminal, from, to State) scheme.Letters {
	if symbol, reads := a.Symbol(terminal); reads {
		if i, found := slices.BinarySearchFunc(a.Transitions, Transition{Symbol: symbol, From: from, To: to}, Transition.compare); found {
			return terminal.Letters | a.Transitions[i].Letters
		}
	}
	return terminal.Letters
}
