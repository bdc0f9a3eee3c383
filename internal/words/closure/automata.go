package closure

import (
	"slices"

	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// place is a state of an ideal's automaton: an atom, and how many of its letters have been read.
type place struct {
	atom int
	read int64
}

// advance reads a letter in the earliest atom that can take it. Past the last atom, none could.
func (ideal Ideal) advance(at place, letter int) place {
	for ; at.atom < len(ideal); at = (place{atom: at.atom + 1}) {
		switch atom := ideal[at.atom]; {
		case !atom.Letters.includes(1 << letter):
		case atom.IsStar():
			return at
		case at.read < atom.Repeat:
			return place{at.atom, at.read + 1}
		}
	}
	return at
}

// inside returns a deterministic automaton for the words of an ideal. It counts a letter
// for each terminal that some of the stars take.
func (ideal Ideal) inside(names []string, counted []int) (*automaton.Automaton, error) {
	return automaton.Explore(names, place{}, func(from place, add func(int, place, scheme.Letters)) bool {
		for letter := range names {
			if to := ideal.advance(from, letter); slices.Contains(counted, to.atom) {
				add(letter, to, 1)
			} else if to.atom < len(ideal) {
				add(letter, to, 0)
			}
		}
		return true
	})
}

// outside returns a deterministic automaton for the words that an ideal lacks.
func (ideal Ideal) outside(names []string) (*automaton.Automaton, error) {
	// The start is not yet past the atoms, even if there are none.
	start := place{atom: -1}
	return automaton.Explore(names, start, func(from place, add func(int, place, scheme.Letters)) bool {
		for letter := range names {
			add(letter, ideal.advance(place{max(from.atom, 0), from.read}, letter), 0)
		}
		return from.atom == len(ideal)
	})
}

// above returns an automaton for the words that have the ideal's atoms in order, among
// other letters. A star reads its letters in turn, once or more, and counts a letter of
// its own on each round. So the ideal is inside the closure of some words exactly if
// these letters are unbounded together.
func (ideal Ideal) above(names []string) (*automaton.Automaton, error) {
	counts, stars := make([]scheme.Letters, len(ideal)), 0
	for i, atom := range ideal {
		if atom.IsStar() {
			counts[i], stars = 1<<stars, stars+1
		}
	}
	last := len(ideal) - 1
	return automaton.Explore(names, place{}, func(from place, add func(int, place, scheme.Letters)) bool {
		for letter := range names {
			if from.atom > last {
				add(letter, from, 0)
				continue
			}
			atom := ideal[from.atom]
			wanted, length := atom.Letters.Members(), atom.Repeat
			if atom.IsStar() {
				wanted, length = wanted[from.read:], int64(len(wanted))
			}
			switch {
			case letter != wanted[0]:
				add(letter, from, 0)
			case from.read+1 < length:
				add(letter, place{from.atom, from.read + 1}, 0)
			case !atom.IsStar():
				add(letter, place{atom: from.atom + 1}, 0)
			default:
				// A last star need never be left.
				if add(letter, place{atom: from.atom}, counts[from.atom]); from.atom < last {
					add(letter, place{atom: from.atom + 1}, counts[from.atom])
				}
			}
		}
		return from.atom > last || from.atom == last && ideal[last].IsStar()
	})
}

// counting returns an automaton that accepts every word, and counts one of the letters.
func counting(names []string, letter int) *automaton.Automaton {
	return &automaton.Automaton{Names: names[letter : letter+1], Accepting: []bool{true}, Transitions: []automaton.Transition{{Letters: 1}}}
}
