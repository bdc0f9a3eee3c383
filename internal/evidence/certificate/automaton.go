package certificate

import (
	"context"
	"errors"
	"fmt"

	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

// Automaton is a finite automaton with the start 0. It reads the terminals in Reads,
// and any other leaves its state as it is.
type Automaton struct {
	Reads       []string     `json:"reads"`
	Accepting   []uint32     `json:"accepting"`
	Transitions []Transition `json:"transitions"`
}

// Transition reads one terminal.
type Transition struct {
	From     uint32 `json:"from"`
	Terminal string `json:"terminal"`
	To       uint32 `json:"to"`
}

// maxMoves bounds the check of an automaton against a pattern, to some seconds. Only
// the largest automata that a search builds, from two patterns at once, come near it.
const maxMoves = 1 << 25

// runs is an Automaton, ready for lookups. Without one, there is a single state that accepts.
type runs struct {
	reads       map[string]bool
	accepting   map[uint32]bool
	transitions map[Transition]bool
	leaving     map[uint32][]Transition
}

func runsOf(a *Automaton) runs {
	if a == nil {
		a = &Automaton{Accepting: []uint32{0}}
	}
	r := runs{setOf(a.Reads), setOf(a.Accepting), setOf(a.Transitions), map[uint32][]Transition{}}
	for _, t := range a.Transitions {
		r.leaving[t.From] = append(r.leaving[t.From], t)
	}
	return r
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// read checks that a terminal takes the automaton from one state to another.
func (r runs) read(terminal scheme.Terminal, from, to uint32) error {
	if reads := r.reads[terminal.Name] && !terminal.Synthetic; reads && !r.transitions[Transition{from, terminal.Name, to}] || !reads && from != to {
		return fmt.Errorf("the automaton does not go from state %d to state %d here", from, to)
	}
	return nil
}

// end checks that the automaton accepts after a last terminal.
func (r runs) end(terminal scheme.Terminal, from, to uint32) error {
	if !r.accepting[to] {
		return fmt.Errorf("the outcome ends in state %d, which does not accept", to)
	}
	return r.read(terminal, from, to)
}

// checkPatterns makes sure that the automaton accepts only words that the patterns let through.
func (c *Certificate) checkPatterns(ctx context.Context, r runs) error {
	if c.Automaton == nil && (c.Within != "" || c.Outside != "") {
		return errors.New("it has a pattern, and no automaton")
	}
	if c.Within != "" {
		if err := r.obey(ctx, c.Within, true); err != nil {
			return fmt.Errorf("within: %w", err)
		}
	}
	if c.Outside != "" {
		if err := r.obey(ctx, c.Outside, false); err != nil {
			return fmt.Errorf("outside: %w", err)
		}
	}
	return nil
}

// obey follows the automaton and a pattern side by side, along every word. Wherever the
// automaton accepts, the pattern has to match or has not to.
func (r runs) obey(ctx context.Context, text string, matching bool) error {
	pattern, err := automaton.Parse(text)
	if err != nil {
		return err
	}
	symbols := map[string]int{}
	for symbol, name := range pattern.Names() {
		if symbols[name] = symbol; !r.reads[name] {
			return fmt.Errorf("the automaton does not read %.80q", name)
		}
	}
	type pair struct {
		state    uint32
		progress automaton.Progress
	}
	work, moves := []pair{{0, pattern.Start()}}, 0
	seen, next := setOf(work), map[automaton.Progress][]automaton.Progress{}
	for i := 0; i < len(work) && ctx.Err() == nil; i++ {
		at := work[i]
		if r.accepting[at.state] && pattern.Matches(at.progress) != matching {
			return fmt.Errorf("in state %d, the automaton accepts a word that the pattern rules out", at.state)
		}
		if next[at.progress] == nil {
			next[at.progress] = pattern.Next(at.progress)
		}
		if moves += len(r.leaving[at.state]); moves > maxMoves || len(work) > maxMoves/16 || len(next) > automaton.MaxStates {
			return errors.New("the automaton and the pattern are too large to check")
		}
		for _, t := range r.leaving[at.state] {
			to := pair{t.To, at.progress}
			if symbol, named := symbols[t.Terminal]; named {
				to.progress = next[at.progress][symbol]
			}
			if !seen[to] {
				seen[to], work = true, append(work, to)
			}
		}
	}
	return ctx.Err()
}
