package evidence

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

const none = derivation.None

// inference is a firing at its place in the one derivation that is written out.
type inference struct {
	judgment int32
	premises [2]int32 // inferences
	step     int32    // none for those that become part of a larger step
}

type certifier struct {
	*derivation.Graph
	chosen     []int32 // the firing of each judgment's smallest derivation
	plain      []int32 // the inference that ends it, once made
	inferences []inference
	steps      []certificate.Step // with the analysis's IDs for types
	states     []uint32           // of the types, once they are renumbered
}

// Certificate writes the proof out in full, for a scheme that was read with
// these options. It is verified before it is returned.
func (p *Proof) Certificate(ctx context.Context, options scheme.Options) (*certificate.Certificate, error) {
	chosen, err := smallest(ctx, p.graph)
	if err != nil {
		return nil, err
	}
	b := &certifier{Graph: p.graph, chosen: chosen, plain: slices.Repeat([]int32{none}, len(chosen))}
	b.follow(p.route)
	outcomes := b.Types.Mode().Outcomes
	c := &certificate.Certificate{
		Count: options.Count, Each: options.Each, Tree: options.Tree,
		Prefixes: outcomes.Prefixes, Within: outcomes.Within, Outside: outcomes.Outside, Automaton: spell(outcomes.Automaton),
		Types: b.renumberTypes(), Steps: b.steps,
	}
	if c.Format = c.LeastFormat(); c.Automaton != nil {
		c.States = b.states
	}
	if _, err = c.Verify(ctx, p.graph.Scheme); errors.Is(err, certificate.ErrInvalid) {
		err = fmt.Errorf(`internal error: the proof of "unbounded" fails its own check: %w`, err)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

// spell writes an automaton as a certificate has it.
func spell(a *automaton.Automaton) *certificate.Automaton {
	if a == nil {
		return nil
	}
	spelt := &certificate.Automaton{Reads: a.Names, Transitions: []certificate.Transition{}}
	for state, accepting := range a.Accepting {
		if accepting {
			spelt.Accepting = append(spelt.Accepting, uint32(state))
		}
	}
	for _, t := range a.Transitions {
		spelt.Transitions = append(spelt.Transitions, certificate.Transition{From: t.From, Terminal: a.Names[t.Symbol], To: t.To})
	}
	return spelt
}

// follow derives the start of a route, from the bottom up.
func (b *certifier) follow(r *route) int32 {
	var below int32
	if r.next != nil {
		below = b.follow(r.next)
	} else {
		below = b.derive(r.end())
	}
	path := r.path
	if r.aside != nil {
		below, path = b.climb(path[len(path)-1], below, b.follow(r.aside)), path[:len(path)-1]
	} else {
		below = b.pump(r.cycle, below)
	}
	for _, h := range slices.Backward(path) {
		below = b.climb(h, below, b.derive(h.other()))
	}
	return below
}

// pump goes round a cycle once, and marks that it can be done again.
func (b *certifier) pump(cycle []hop, below int32) int32 {
	var path []uint32
	lower := b.inferences[below].step
	for _, h := range slices.Backward(cycle) {
		below = b.climb(h, below, b.derive(h.other()))
		if upper := b.inferences[below].step; upper != none {
			path, lower = append(path, uint32(slices.Index(b.steps[upper].Premises, uint32(lower)))), upper
		}
	}
	slices.Reverse(path)
	b.steps = append(b.steps, certificate.Step{By: certificate.ByPump, Premises: []uint32{uint32(lower)}, Path: path})
	b.inferences = append(b.inferences, inference{judgment: cycle[0].from, step: int32(len(b.steps) - 1)})
	return int32(len(b.inferences) - 1)
}

func (b *certifier) climb(h hop, below, other int32) int32 {
	var premises [2]int32
	premises[h.side], premises[1-h.side] = below, other
	return b.infer(h.from, premises)
}

// derive returns the smallest derivation of a judgment, and none for none.
func (b *certifier) derive(judgment int32) int32 {
	if judgment == none {
		return none
	}
	for stack := []int32{judgment}; b.plain[judgment] == none; {
		j := stack[len(stack)-1]
		premises, missing := b.Firings(j)[b.chosen[j]].Premises, int32(none)
		for side, premise := range premises {
			if premise != none {
				if premises[side] = b.plain[premise]; premises[side] == none {
					missing = premise
				}
			}
		}
		if missing != none {
			stack = append(stack, missing)
		} else {
			b.plain[j], stack = b.infer(j, premises), stack[:len(stack)-1]
		}
	}
	return b.plain[judgment]
}

// infer adds an inference, and its step if it concludes about a whole subterm or rule.
func (b *certifier) infer(judgment int32, premises [2]int32) int32 {
	in := inference{judgment, premises, none}
	j := b.Judgments[judgment]
	if j.Kind != derivation.Partial && int(j.Node) < len(b.Scheme.Rules[j.Rule].Nodes) {
		in.step, b.steps = int32(len(b.steps)), append(b.steps, b.step(in))
	}
	b.inferences = append(b.inferences, in)
	return int32(len(b.inferences) - 1)
}

func (b *certifier) step(in inference) certificate.Step {
	j := b.Judgments[in.judgment]
	rule := &b.Scheme.Rules[j.Rule]
	var step certificate.Step
	below := b.stepsBelow(in)
	for _, premise := range below {
		step.Premises = append(step.Premises, uint32(premise.step))
	}
	if j.Kind == derivation.Typing {
		step.By, step.Name, step.Type, step.Letters = certificate.ByRule, rule.Name, j.Type, j.Own
		return step
	}
	switch node := rule.Nodes[j.Node]; node.Kind {
	case scheme.Nonterminal:
		step.By, step.Name = certificate.ByNonterminal, b.Scheme.Rules[node.Head].Name
	case scheme.Parameter:
		for in.premises[0] != none {
			in = b.inferences[in.premises[0]]
		}
		binding := b.Types.First(b.Judgments[in.judgment].Env)
		step.By, step.Position, step.Letters, step.Type = certificate.ByParameter, binding.Position, binding.Letters, binding.Type
	case scheme.TerminalHead:
		terminal := b.Scheme.Terminals[node.Head]
		step.By, step.Name, step.From = certificate.ByTerminal, terminal.Name, j.Type
		if len(below) == 0 {
			step.To = b.lastState(terminal, j.Type)
		} else {
			step.To = b.Judgments[below[0].judgment].Type
		}
		if len(below) == 0 || terminal.All {
			step.Cut = b.cut(rule.Args(node), below)
		} else if terminal.Arity > 1 {
			step.Child = uint16(1 + slices.Index(rule.Args(node), b.Judgments[below[0].judgment].Node))
		}
	}
	return step
}

// lastState returns the state in which the automaton accepts, after a last terminal.
func (b *certifier) lastState(terminal scheme.Terminal, from automaton.State) automaton.State {
	a := b.Types.Mode().Automaton
	if symbol, reads := a.Symbol(terminal); reads {
		for _, t := range a.Leaving(from, symbol) {
			if a.Accepting[t.To] {
				return t.To
			}
		}
	}
	return from
}

// cut numbers the children that have no inference.
func (b *certifier) cut(children []int32, kept []inference) []uint16 {
	var cut []uint16
	for i, child := range children {
		if len(kept) > 0 && b.Judgments[kept[0].judgment].Node == child {
			kept = kept[1:]
		} else {
			cut = append(cut, uint16(i+1))
		}
	}
	return cut
}

// stepsBelow lists the nearest inferences below one that are steps, from the left.
func (b *certifier) stepsBelow(in inference) []inference {
	var steps []inference
	for stack := []int32{in.premises[1], in.premises[0]}; len(stack) > 0; {
		top := stack[len(stack)-1]
		switch stack = stack[:len(stack)-1]; {
		case top == none:
		case b.inferences[top].step == none:
			stack = append(stack, b.inferences[top].premises[1], b.inferences[top].premises[0])
		default:
			steps = append(steps, b.inferences[top])
		}
	}
	return steps
}

// renumberTypes returns the types that the steps need, and makes the steps refer
// to them. They keep the order of their IDs, so requirements and premises stay sorted.
func (b *certifier) renumberTypes() []certificate.Type {
	numbers := map[types.ID]uint32{}
	var work []types.ID
	need := func(id types.ID) {
		if _, seen := numbers[id]; !seen {
			numbers[id], work = 0, append(work, id)
		}
	}
	for i := range b.steps {
		need(b.steps[i].Type)
	}
	for i := 0; i < len(work); i++ {
		for r := range b.Types.Requirements(work[i]) {
			need(r.Type)
		}
	}
	table := make([]certificate.Type, len(numbers))
	for i, id := range slices.Sorted(maps.Keys(numbers)) {
		numbers[id], table[i] = uint32(i), certificate.Type{}
		b.states = append(b.states, b.Types.State(id))
		for r := range b.Types.Requirements(id) {
			table[i] = append(table[i], certificate.Requirement{Position: r.Position, Letters: r.Letters, Type: numbers[r.Type]})
		}
	}
	for i := range b.steps {
		b.steps[i].Type = numbers[b.steps[i].Type]
	}
	return table
}
