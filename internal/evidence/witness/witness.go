// Package witness turns a type derivation into a real outcome, by reducing the scheme
// as the derivation directs. A certificate's pumps give as many letters as are asked for.
package witness

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
)

// DefaultMaxSteps takes about a second, and some hundreds of megabytes at worst.
const DefaultMaxSteps = 10_000_000

// ErrStepLimit says that reducing to a large enough outcome takes too many steps.
var ErrStepLimit = errors.New("the step limit was reached")

// Node is a terminal of an outcome.
type Node struct {
	Terminal int32  // in Scheme.Terminals, or noTerminal
	Child    uint16 // the one taken, from 1, where there is a choice; else 0
	Cut      bool   // the outcome is a prefix, and leaves out all below here
}

// noTerminal stands where a prefix leaves out one child of a terminal and keeps another.
const noTerminal = -1

// Empty returns the prefix that stops before the first terminal.
func Empty(s *scheme.Scheme) *Outcome {
	return &Outcome{Scheme: s, Nodes: []Node{{Terminal: noTerminal, Cut: true}}, Counts: make([]int64, len(s.Letters))}
}

// in returns the node's terminal, which is zero for noTerminal.
func (n Node) in(s *scheme.Scheme) scheme.Terminal {
	if n.Terminal == noTerminal {
		return scheme.Terminal{}
	}
	return s.Terminals[n.Terminal]
}

// Outcome is a finite part of a scheme's tree, with one child of each choice
// and all the children of every other terminal.
type Outcome struct {
	Scheme *scheme.Scheme
	Nodes  []Node  // each before its children
	Counts []int64 // by letter
}

// Find verifies a certificate, and returns an outcome with at least atLeast of
// each letter that takes at most maxSteps to reduce.
func Find(ctx context.Context, s *scheme.Scheme, c *certificate.Certificate, atLeast, maxSteps int64) (*Outcome, error) {
	pumps, err := c.Verify(ctx, s)
	if err != nil {
		return nil, err
	}
	if atLeast > maxSteps {
		return nil, ErrStepLimit
	}
	m := newMachine(s, c, maxSteps)
	// Outer pumps go first, as they may multiply what inner ones give.
	slices.Reverse(pumps)
	for {
		var served scheme.Letters
		for _, pump := range pumps {
			for own := pump.Gains &^ served; own != 0; own &= own - 1 {
				if err := m.unroll(ctx, pump.Step, own&-own, atLeast); err != nil {
					return nil, err
				}
			}
			served |= pump.Gains
		}
		// Rounds of one pump can change which copy of a binding serves another.
		if outcome, err := m.outcome(ctx); err != nil || slices.Min(outcome.Counts) >= atLeast {
			return outcome, err
		}
	}
}

// Reduce returns the outcome of a derivation that has no pumps, if that takes at most
// maxSteps. The derivation is trusted, so it must come from package evidence.
func Reduce(ctx context.Context, s *scheme.Scheme, derivation *certificate.Certificate, maxSteps int64) (*Outcome, error) {
	return newMachine(s, derivation, maxSteps).outcome(ctx)
}

func newMachine(s *scheme.Scheme, c *certificate.Certificate, maxSteps int64) *machine {
	return &machine{Certificate: c, scheme: s, terminals: terminalsOf(s, c), rounds: map[uint32]int64{}, maxSteps: maxSteps}
}

func terminalsOf(s *scheme.Scheme, c *certificate.Certificate) []int32 {
	named := map[string]int32{}
	for i, t := range s.Terminals {
		named[t.Name] = int32(i)
	}
	terminals := make([]int32, len(c.Steps))
	for i := range c.Steps {
		terminals[i] = named[c.Steps[i].Name]
	}
	return terminals
}

// unroll gives a pump the fewest rounds that make enough of one letter. A round
// may add one letter or square their number, so it doubles and then bisects.
func (m *machine) unroll(ctx context.Context, pump uint32, letter scheme.Letters, atLeast int64) error {
	// few rounds are too few. many, once known, are enough or else pass the step limit.
	few, many, overLimit := m.rounds[pump]-1, int64(-1), false
	for many < 0 || many-few > 1 {
		switch {
		case many < 0:
			m.rounds[pump] = few + 1 + max(0, few-1)
		case overLimit && many-few <= few/32:
			return ErrStepLimit // so near the limit, every further try costs all of it
		default:
			m.rounds[pump] = few + (many-few)/2
		}
		count := int64(0)
		err := m.run(ctx, func(n Node) bool {
			if n.in(m.scheme).Letters&letter != 0 {
				count++
			}
			return count < atLeast
		})
		switch {
		case err != nil && !errors.Is(err, ErrStepLimit):
			return err
		case err == nil && count < atLeast:
			few = m.rounds[pump]
		default:
			many, overLimit = m.rounds[pump], err != nil
		}
	}
	if m.rounds[pump] = many; overLimit {
		return ErrStepLimit
	}
	return nil
}

func (m *machine) outcome(ctx context.Context) (*Outcome, error) {
	o := &Outcome{Scheme: m.scheme, Counts: make([]int64, len(m.scheme.Letters))}
	err := m.run(ctx, func(n Node) bool {
		o.Nodes = append(o.Nodes, n)
		if letter := n.in(m.scheme).Letters; letter != 0 {
			o.Counts[bits.TrailingZeros8(uint8(letter))]++
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	return o, nil
}
