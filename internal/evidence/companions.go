package evidence

import (
	"context"
	"fmt"
	"slices"

	"infsat-dl/internal/analysis/derivation"
)

// Uses lets a survey show several terminals unbounded by the proof for one. A companion
// of the counted terminal is another whose count must grow when its own does.
//
// It holds the derivation of a proof for one letter, and how often the outcome uses each
// step. Each use of a step uses each of its premises once or more, and only an argument
// whose type is not linear can be used more than once.
type Uses struct {
	graph   *derivation.Graph
	steps   []usedStep // the root first
	onCycle []int32    // terminals
}

// usedStep is a step of the derivation. One stands for all the rounds of the cycle.
type usedStep struct {
	terminal int32 // or none
	premises []int32
	// users are the steps that use this one once for each use of their own. often says
	// that some step may use it any number of times.
	users []int32
	often bool
}

// Uses lays out the derivation of a proof for one letter.
func (p *Proof) Uses(ctx context.Context) (*Uses, error) {
	g := p.graph
	chosen, err := smallest(ctx, g)
	if err != nil {
		return nil, err
	}
	u := &Uses{graph: g}
	plain := map[int32]int32{} // the step of a judgment's smallest derivation
	var waiting []int32
	useSmallest := func(step, judgment int32, once bool) {
		if judgment == none {
			return
		}
		if _, ok := plain[judgment]; !ok {
			plain[judgment], waiting = u.add(terminalOf(g, judgment)), append(waiting, judgment)
		}
		u.link(step, plain[judgment], once)
	}
	step := u.add(none)
	for _, h := range p.route.path {
		u.steps[step].terminal = terminalOf(g, h.from)
		useSmallest(step, h.other(), u.isOnce(h.firing, 1-h.side))
		next := u.add(none)
		u.link(step, next, u.isOnce(h.firing, h.side))
		step = next
	}
	leavesOnce := true
	for _, h := range p.route.cycle {
		u.onCycle, leavesOnce = append(u.onCycle, terminalOf(g, h.from)), leavesOnce && u.isOnce(h.firing, h.side)
		useSmallest(step, h.other(), false)
	}
	useSmallest(step, p.route.end(), leavesOnce)
	for i := 0; i < len(waiting); i++ {
		j := waiting[i]
		f := g.Firings(j)[chosen[j]]
		for side, premise := range f.Premises {
			useSmallest(plain[j], premise, u.isOnce(f, side))
		}
	}
	return u, nil
}

func (u *Uses) add(terminal int32) int32 {
	u.steps = append(u.steps, usedStep{terminal: terminal})
	return int32(len(u.steps) - 1)
}

func (u *Uses) link(step, premise int32, once bool) {
	u.steps[step].premises = append(u.steps[step].premises, premise)
	if below := &u.steps[premise]; once {
		below.users = append(below.users, step)
	} else {
		below.often = true
	}
}

// isOnce reports whether each use of a firing uses the premise on one side just once.
func (u *Uses) isOnce(f derivation.Firing, side int) bool {
	g := u.graph
	isArgument := side == 1 && f.Premises[1] != none && g.Judgments[f.Premises[0]].Kind == derivation.Partial
	return !isArgument || g.Types.Linear(g.Judgments[f.Premises[1]].Type)
}

// walk returns the steps that next leads to from some steps, those included, nearest first.
func (u *Uses) walk(from []int32, next func(*usedStep) []int32) []int32 {
	seen := make([]bool, len(u.steps))
	var found []int32
	visit := func(steps []int32) {
		for _, step := range steps {
			if !seen[step] {
				seen[step], found = true, append(found, step)
			}
		}
	}
	visit(from)
	for i := 0; i < len(found); i++ {
		visit(next(&u.steps[found[i]]))
	}
	return found
}

func (u *Uses) below(steps ...int32) []int32 {
	return u.walk(steps, func(s *usedStep) []int32 { return s.premises })
}

// terminalsOf lists the terminals of some steps, each once, in their order.
func (u *Uses) terminalsOf(steps []int32) []int32 {
	seen := make([]bool, len(u.graph.Scheme.Terminals))
	var terminals []int32
	for _, step := range steps {
		if t := u.steps[step].terminal; t != none && !seen[t] {
			seen[t], terminals = true, append(terminals, t)
		}
	}
	return terminals
}

func (u *Uses) isNotOften(step int32) bool { return !u.steps[step].often }

// Suspects returns the terminals off the cycle that may grow with its rounds. Those that
// are likely to have the most companions come first.
func (u *Uses) Suspects() []int32 {
	fromRoot, suspect := u.below(0), make([]bool, len(u.steps))
	for _, step := range u.below(slices.DeleteFunc(slices.Clone(fromRoot), u.isNotOften)...) {
		suspect[step] = true
	}
	return u.terminalsOf(slices.DeleteFunc(fromRoot, func(step int32) bool { return !suspect[step] }))
}

// Companions returns terminals that grow with the one terminal that is counted, if that is
// not on the cycle. Its count can grow only if the uses of some step grow that is marked
// often, and is the nearest such above one that emits it. Which step is not known, so the
// companions are the terminals that lie below all of them.
func (u *Uses) Companions(ctx context.Context, counted int32) []int32 {
	if slices.Contains(u.onCycle, counted) {
		return nil
	}
	emitters := slices.DeleteFunc(u.below(0), func(step int32) bool { return u.steps[step].terminal != counted })
	above := u.walk(emitters, func(s *usedStep) []int32 {
		if s.often {
			return nil
		}
		return s.users
	})
	tops, tally := slices.DeleteFunc(above, u.isNotOften), make([]int, len(u.graph.Scheme.Terminals))
	var companions []int32
	for _, top := range tops {
		if ctx.Err() != nil {
			return nil
		}
		for _, t := range u.terminalsOf(u.below(top)) {
			if tally[t]++; tally[t] == len(tops) && t != counted {
				companions = append(companions, t)
			}
		}
	}
	return companions
}

// ExplainCompanion returns the line that extends the counted terminal's explanation to a companion.
func (u *Uses) ExplainCompanion(counted, companion int32) string {
	terminals := u.graph.Scheme.Terminals
	return fmt.Sprintf("Growth: %s grows with %s, as the calls that are repeated emit both.", clip(terminals[companion].Name), clip(terminals[counted].Name))
}
