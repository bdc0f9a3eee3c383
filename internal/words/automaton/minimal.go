package automaton

import (
	"slices"

	"infsat-dl/internal/scheme"
)

// Minimal returns the least automaton for the same words, by Hopcroft's algorithm. It
// needs one that is deterministic and counts no letters. The numbers of its states depend
// on the words and Names alone.
func (a *Automaton) Minimal() *Automaton {
	a = a.Trim()
	arriving := make([][]Transition, a.States())
	for _, t := range a.Transitions {
		arriving[t.To] = append(arriving[t.To], t)
	}
	// Transitions may be missing, so both of the first blocks have to serve as splitters.
	p := partition{blockOf: make([]int, a.States()), blocks: make([][]State, 2), waiting: []int{0, 1}}
	for state, accepting := range a.Accepting {
		if accepting {
			p.blockOf[state] = 1
		}
		p.blocks[p.blockOf[state]] = append(p.blocks[p.blockOf[state]], State(state))
	}
	for i := 0; i < len(p.waiting); i++ {
		sources := map[int][]State{}
		for _, state := range p.blocks[p.waiting[i]] {
			for _, t := range arriving[state] {
				sources[t.Symbol] = append(sources[t.Symbol], t.From)
			}
		}
		for _, states := range sources {
			p.split(states)
		}
	}
	minimal, _ := Explore(a.Names, p.blockOf[0], func(block int, add func(int, int, scheme.Letters)) bool { // it has no more states than a
		member := p.blocks[block][0]
		for symbol := range a.Names {
			for _, t := range a.Leaving(member, symbol) {
				add(symbol, p.blockOf[t.To], 0)
			}
		}
		return a.Accepting[member]
	})
	return minimal
}

// partition holds blocks of states that no word has told apart yet.
type partition struct {
	blockOf []int
	blocks  [][]State
	waiting []int // the blocks to split others by, in turn
}

// split parts some distinct states from the others of their blocks. The smaller part
// becomes a new block, and waits for its turn.
func (p *partition) split(states []State) {
	inside := map[int][]State{}
	for _, state := range states {
		inside[p.blockOf[state]] = append(inside[p.blockOf[state]], state)
	}
	for block, smaller := range inside {
		if len(smaller) == len(p.blocks[block]) {
			continue
		}
		slices.Sort(smaller)
		larger := slices.DeleteFunc(p.blocks[block], func(state State) bool {
			_, found := slices.BinarySearch(smaller, state)
			return found
		})
		if len(larger) < len(smaller) {
			smaller, larger = larger, smaller
		}
		for _, state := range smaller {
			p.blockOf[state] = len(p.blocks)
		}
		p.waiting = append(p.waiting, len(p.blocks))
		p.blocks[block] = larger
		p.blocks = append(p.blocks, smaller)
	}
}
