package witness

import (
	"context"
	"slices"

	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
)

// place is a step of the derivation with its pumps unrolled.
type place struct {
	step uint32
	// On the path of a pump: which pump, how far along, and the rounds left
	// including this one. Elsewhere rounds is 0.
	pump, along uint32
	rounds      int64
}

// closure is a subterm with its derivation and the arguments of its rule.
type closure struct {
	place
	frame *frame
}

// frame holds an argument for each requirement of a rule's type.
type frame struct {
	typ  certificate.Type
	args []closure
	// turn counts the uses of each binding that has several copies, at its first.
	turn map[int]int
}

// machine reduces the start, leftmost outermost. The derivation says which child
// to take, and which derivation of an argument serves each use of a parameter.
type machine struct {
	*certificate.Certificate
	scheme    *scheme.Scheme
	terminals []int32 // by step
	rounds    map[uint32]int64
	maxSteps  int64
}

// run reduces until visit returns false or the outcome is complete.
func (m *machine) run(ctx context.Context, visit func(Node) bool) error {
	var args []closure
	pending := []closure{{place: place{step: uint32(len(m.Steps) - 1)}}}
	at := pending[0]
	for steps := int64(0); steps < m.maxSteps; steps++ {
		if steps%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch step := &m.Steps[at.step]; step.By {
		case certificate.ByPump:
			at.place = m.enter(at.step)
		case certificate.ByRule:
			at, args = closure{m.premise(at.place, 0), &frame{typ: m.Types[step.Type], args: args}}, nil
		case certificate.ByNonterminal:
			at, args = closure{place: m.premise(at.place, 0)}, m.arguments(at, 1, args)
		case certificate.ByParameter:
			at, args = at.frame.lookup(step.Binding()), m.arguments(at, 0, args)
		case certificate.ByTerminal:
			pending = m.children(pending[:len(pending)-1], at)
			more := visit(Node{Terminal: m.terminals[at.step], Child: step.Child, Cut: len(step.Premises) == 0 && len(step.Cut) > 0})
			for ; more && len(pending) > 0 && pending[len(pending)-1] == cutOff; pending = pending[:len(pending)-1] {
				more = visit(Node{Terminal: noTerminal, Cut: true})
			}
			if !more || len(pending) == 0 {
				return nil
			}
			at = pending[len(pending)-1]
		}
	}
	return ErrStepLimit
}

// cutOff takes the place of a child that a prefix leaves out.
var cutOff = closure{place: place{rounds: -1}}

// children pushes those of a terminal, the first on top. It pushes nothing if all are cut off.
func (m *machine) children(pending []closure, at closure) []closure {
	step := &m.Steps[at.step]
	if len(step.Premises) == 0 {
		return pending
	}
	for k, cut := len(step.Premises), len(step.Cut); k+cut > 0; {
		if cut > 0 && int(step.Cut[cut-1]) == k+cut {
			pending, cut = append(pending, cutOff), cut-1
		} else {
			pending, k = append(pending, closure{m.premise(at.place, k-1), at.frame}), k-1
		}
	}
	return pending
}

// enter starts the first round of a pump, or skips its path if it has no rounds.
func (m *machine) enter(pump uint32) place {
	at := m.Steps[pump].Premises[0]
	if rounds := m.rounds[pump]; rounds > 0 {
		return place{step: at, pump: pump, rounds: rounds}
	}
	for _, k := range m.Steps[pump].Path {
		at = m.Steps[at].Premises[k]
	}
	return place{step: at}
}

// premise returns the k-th premise. The end of a pump's path leads back to its
// beginning while rounds are left.
func (m *machine) premise(at place, k int) place {
	below, pump := m.Steps[at.step].Premises[k], &m.Steps[at.pump]
	switch {
	case at.rounds == 0 || int(pump.Path[at.along]) != k:
	case int(at.along)+1 < len(pump.Path):
		return place{below, at.pump, at.along + 1, at.rounds}
	case at.rounds > 1:
		return place{pump.Premises[0], at.pump, 0, at.rounds - 1}
	}
	return place{step: below}
}

// arguments puts those of an application before those that it is applied to.
// Both are in the order of the requirements of the head's type.
func (m *machine) arguments(at closure, first int, later []closure) []closure {
	n := len(m.Steps[at.step].Premises)
	if n == first {
		return later
	}
	args := make([]closure, 0, n-first+len(later))
	for k := first; k < n; k++ {
		args = append(args, closure{m.premise(at.place, k), at.frame})
	}
	return append(args, later...)
}

// lookup returns the argument for a binding. Its copies take turns, as each may
// be the one in which some letter grows.
func (f *frame) lookup(binding certificate.Requirement) closure {
	first, _ := slices.BinarySearchFunc(f.typ, binding, certificate.Compare)
	copies := 1
	for first+copies < len(f.typ) && f.typ[first+copies] == binding {
		copies++
	}
	if copies == 1 {
		return f.args[first]
	}
	if f.turn == nil {
		f.turn = map[int]int{}
	}
	f.turn[first]++
	return f.args[first+f.turn[first]%copies]
}
