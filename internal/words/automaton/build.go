package automaton

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"infsat-dl/internal/scheme"
)

// MaxStates bounds every automaton as it is built, before equivalent states are merged.
// A function's types grow with the square of the states or faster, so far smaller
// automata than this are already slow on most higher-order schemes.
const MaxStates = 4096

// ErrTooLarge says that an automaton has passed MaxStates.
var ErrTooLarge = fmt.Errorf("its automaton passes the limit of %d states", MaxStates)

// Explore builds the automaton whose states are the values that can be reached from
// start, over some sorted names. For each state, visit adds its transitions and says
// whether it accepts. The only error is ErrTooLarge.
func Explore[S comparable](names []string, start S, visit func(from S, add func(symbol int, to S, letters scheme.Letters)) bool) (*Automaton, error) {
	a, states, numbers := &Automaton{Names: names}, []S{start}, map[S]State{start: 0}
	for from := 0; from < len(states); from++ {
		accepting := visit(states[from], func(symbol int, to S, letters scheme.Letters) {
			if _, seen := numbers[to]; !seen {
				numbers[to], states = State(len(states)), append(states, to)
			}
			a.Transitions = append(a.Transitions, Transition{symbol, State(from), numbers[to], letters})
		})
		if a.Accepting = append(a.Accepting, accepting); len(states) > MaxStates {
			return nil, ErrTooLarge
		}
	}
	// Of two transitions that differ in their letters alone, one with both serves for all lower bounds.
	slices.SortFunc(a.Transitions, Transition.compare)
	merged := a.Transitions[:0]
	for _, t := range a.Transitions {
		if n := len(merged) - 1; n >= 0 && merged[n].compare(t) == 0 {
			merged[n].Letters |= t.Letters
		} else {
			merged = append(merged, t)
		}
	}
	a.Transitions = merged
	return a, nil
}

// Automaton returns the least deterministic automaton for the words that the pattern
// matches, or for those that it does not. The only error is ErrTooLarge.
func (p *Pattern) Automaton(matching bool) (*Automaton, error) {
	a, err := Explore(p.names, p.Start(), func(from Progress, add func(int, Progress, scheme.Letters)) bool {
		for symbol, to := range p.Next(from) {
			add(symbol, to, 0)
		}
		return p.Matches(from) == matching
	})
	if err != nil {
		return nil, err
	}
	return a.Minimal(), nil
}

// Intersect returns an automaton for the words that both accept, which counts the letters
// of both. A nil automaton accepts every word. The only error is ErrTooLarge.
func Intersect(a, b *Automaton) (*Automaton, error) {
	if a == nil {
		return b, nil
	} else if b == nil {
		return a, nil
	}
	names := slices.Compact(slices.Sorted(slices.Values(slices.Concat(a.Names, b.Names))))
	moves := func(x *Automaton, from State, name string) []Transition {
		if symbol, reads := slices.BinarySearch(x.Names, name); reads {
			return x.Leaving(from, symbol)
		}
		return []Transition{{To: from}}
	}
	product, err := Explore(names, [2]State{}, func(from [2]State, add func(int, [2]State, scheme.Letters)) bool {
		for symbol, name := range names {
			for _, s := range moves(a, from[0], name) {
				for _, t := range moves(b, from[1], name) {
					add(symbol, [2]State{s.To, t.To}, s.Letters|t.Letters)
				}
			}
		}
		return a.Accepting[from[0]] && b.Accepting[from[1]]
	})
	if err != nil {
		return nil, err
	}
	return product.Trim(), nil
}

// Trim returns the automaton without the states from which it accepts nothing. The start stays.
func (a *Automaton) Trim() *Automaton {
	live, sources := slices.Clone(a.Accepting), make([][]State, a.States())
	for _, t := range a.Transitions {
		sources[t.To] = append(sources[t.To], t.From)
	}
	var work []State
	for state, accepting := range a.Accepting {
		if accepting {
			work = append(work, State(state))
		}
	}
	for i := 0; i < len(work); i++ {
		for _, from := range sources[work[i]] {
			if !live[from] {
				live[from], work = true, append(work, from)
			}
		}
	}
	trimmed, _ := Explore(a.Names, State(0), func(from State, add func(int, State, scheme.Letters)) bool { // it has no more states than a
		for symbol := range a.Names {
			for _, t := range a.Leaving(from, symbol) {
				if live[t.To] {
					add(symbol, t.To, t.Letters)
				}
			}
		}
		return a.Accepting[from]
	})
	return trimmed
}

// Digest is a text that tells automata apart.
func (a *Automaton) Digest() string {
	if a == nil {
		return "none"
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, *a)))
}
