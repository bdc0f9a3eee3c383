package certificate

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"infsat-dl/internal/scheme"
)

// maxWork bounds the requirements that a check copies or compares beyond
// workPerStep for each step, and so its memory to 512 MiB more than linear.
// One typing of a rule that uses each of scheme.MaxArity parameters in turn fits.
const (
	maxWork     = 1 << 26
	workPerStep = 64
)

// judgment is env ⊢ subject : (v, typ), with the value v reduced to sets of letters.
type judgment struct {
	env, typ Type
	state    uint32         // that typ ends in
	own      scheme.Letters // where v is positive
	offers   scheme.Letters // own, and the letters of env
	surplus  scheme.Letters // where v exceeds the value of every single premise
	grows    scheme.Letters // where v can be made as large as one likes
}

// judge works out the conclusion of a step whose premises are in place.
func (v *verifier) judge(i int) error {
	step, j := &v.Steps[i], &v.judgments[i]
	var bindings Type
	if step.By == ByParameter {
		bindings = Type{step.Binding()}
	}
	for _, p := range step.Premises {
		premise := &v.judgments[p]
		j.surplus |= j.own & premise.own
		j.own, j.grows = j.own|premise.own, j.grows|premise.grows
		if v.work += len(premise.env) + len(premise.typ); v.work > maxWork+workPerStep*len(v.Steps) {
			return errors.New("the environments so far are too large to check")
		}
		bindings = append(bindings, premise.env...)
	}
	env, added := union(bindings)
	var err error
	switch at := v.subjects[i]; step.By {
	case ByRule:
		// (λ): the environment of the body is the type of the nonterminal.
		if j.typ, j.state = v.Types[step.Type], v.state(step.Type); j.state != v.judgments[step.Premises[0]].state {
			return fmt.Errorf("type %d does not end in the state of the body", step.Type)
		} else if !slices.Equal(j.typ, env) {
			return fmt.Errorf("type %d is not what the body asks of the parameters", step.Type)
		} else if step.Letters != j.own {
			return fmt.Errorf("the body produces the letters %d, not %d", j.own, step.Letters)
		}
		env = nil
	case ByPump:
		err = v.pump(i)
	case ByTerminal:
		terminal := v.scheme.Terminals[v.scheme.Rules[at.rule].Nodes[at.node].Head]
		added |= terminal.Letters
		j.state, err = step.From, v.transition(step, terminal)
	case ByParameter:
		j.state = v.state(step.Type)
		j.typ, err = v.apply(v.Types[step.Type], step.Premises)
	case ByNonterminal:
		j.state = v.judgments[step.Premises[0]].state
		j.typ, err = v.apply(v.judgments[step.Premises[0]].typ, step.Premises[1:])
	}
	j.env, j.own, j.surplus = env, j.own|added, j.surplus|added
	j.offers = j.own
	for _, binding := range env {
		j.offers |= binding.Letters
	}
	return err
}

// transition checks the states around a terminal. Its children are of sort o, so their
// types are r in some state.
func (v *verifier) transition(step *Step, terminal scheme.Terminal) error {
	switch {
	case v.Automaton != nil && terminal.All && terminal.Arity > 1:
		return errors.New("it needs all its children, so the outcome is not a word")
	case len(step.Premises) == 0:
		return v.runs.end(terminal, step.From, step.To)
	case v.judgments[step.Premises[0]].state != step.To:
		return fmt.Errorf("its premise, step %d, does not start in state %d", step.Premises[0], step.To)
	}
	return v.runs.read(terminal, step.From, step.To)
}

// union keeps a copy of a binding for each of its letters, and at least one.
// Any further copy duplicates those letters.
func union(bindings Type) (env Type, duplicated scheme.Letters) {
	slices.SortFunc(bindings, Compare)
	env = bindings[:0]
	for _, b := range bindings {
		if copies := max(1, bits.OnesCount8(uint8(b.Letters))); len(env) >= copies && env[len(env)-copies] == b {
			duplicated |= b.Letters
		} else {
			env = append(env, b)
		}
	}
	return env, duplicated
}

// apply is (@). Each argument meets one requirement, and the rest are returned.
// A requirement may ask for fewer letters than it gets, which only lowers values.
func (v *verifier) apply(head Type, arguments []uint32) (Type, error) {
	for k, p := range arguments {
		switch r, argument := head[k], &v.judgments[p]; {
		case !slices.Equal(argument.typ, v.Types[r.Type]) || argument.state != v.state(r.Type):
			return nil, fmt.Errorf("its premise, step %d, does not have type %d", p, r.Type)
		case r.Letters&^argument.offers != 0:
			return nil, fmt.Errorf("its premise, step %d, does not produce the letters %d", p, r.Letters)
		}
	}
	return head[len(arguments):], nil
}

// pump follows a path from one typing of a nonterminal down to another that is
// the same. The upper can then stand for the lower, again and again, and each
// time the value rises by what the steps on the way add.
func (v *verifier) pump(i int) error {
	step, j := &v.Steps[i], &v.judgments[i]
	top := step.Premises[0]
	if v.Steps[top].By != ByRule {
		return errors.New("its premise is not a rule")
	}
	var gains scheme.Letters
	at := top
	for _, k := range step.Path {
		through := &v.Steps[at]
		if through.By == ByPump || int64(k) >= int64(len(through.Premises)) {
			return fmt.Errorf("its path cannot go through step %d", at)
		}
		above, below := &v.judgments[at], through.Premises[k]
		gains |= above.surplus | above.own&^v.judgments[below].own
		at = below
	}
	upper, lower := &v.judgments[top], &v.judgments[at]
	switch {
	case v.subjects[at] != v.subjects[top] || !slices.Equal(lower.typ, upper.typ) || lower.state != upper.state || lower.own != upper.own:
		return fmt.Errorf("its path ends at step %d, which does not repeat the typing of step %d", at, top)
	case gains == 0:
		return errors.New("nothing grows along its path")
	}
	j.typ, j.state, j.grows = upper.typ, upper.state, j.grows|gains
	v.pumps = append(v.pumps, Pump{uint32(i), gains})
	return nil
}
