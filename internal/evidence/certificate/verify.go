package certificate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"infsat-dl/internal/scheme"
)

// Pump is a context that a valid certificate can repeat.
type Pump struct {
	Step  uint32
	Gains scheme.Letters // whose value each repetition raises
}

// subject is what a step is about: a subterm of a rule's body, or its nonterminal.
type subject struct{ rule, node int32 }

// wholeRule is the node of a subject that is a nonterminal.
const wholeRule = -1

type verifier struct {
	*Certificate
	scheme    *scheme.Scheme
	runs      runs
	subjects  []subject
	used      []bool
	judgments []judgment
	pumps     []Pump
	work      int // requirements copied or compared so far
}

// Verify checks that the certificate proves s unbounded in all its letters at
// once, and returns its pumps. The error wraps ErrInvalid, or is that of ctx.
func (c *Certificate) Verify(ctx context.Context, s *scheme.Scheme) ([]Pump, error) {
	all, n := scheme.Letters(1<<len(s.Letters)-1), len(c.Steps)
	if err := c.checkTypes(all); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if n == 0 {
		return nil, fmt.Errorf("%w: it has no steps", ErrInvalid)
	}
	v := &verifier{Certificate: c, scheme: s, subjects: make([]subject, n), used: make([]bool, n), judgments: make([]judgment, n)}
	v.runs = runsOf(c.Automaton)
	if err := c.checkPatterns(ctx, v.runs); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	v.subjects[n-1], v.used[n-1] = subject{0, wholeRule}, true
	// Subjects go down from the start, and then judgments come up from the leaves.
	for i := n - 1; i >= 0; i-- {
		if err := v.place(i); err != nil {
			return nil, v.refuse(i, err)
		}
	}
	for i := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := v.judge(i); err != nil {
			return nil, v.refuse(i, err)
		}
	}
	if state := v.judgments[n-1].state; state != 0 {
		return nil, fmt.Errorf("%w: it types the start in state %d, and the automaton starts in 0", ErrInvalid, state)
	}
	for i, name := range s.Letters {
		if v.judgments[n-1].grows&(1<<i) == 0 {
			return nil, fmt.Errorf("%w: no pump makes %s grow", ErrInvalid, name)
		}
	}
	return v.pumps, nil
}

func (v *verifier) refuse(step int, err error) error {
	if !v.used[step] {
		return fmt.Errorf("%w: step %d: %w", ErrInvalid, step, err)
	}
	at := v.subjects[step]
	rule := &v.scheme.Rules[at.rule]
	about := fmt.Sprintf("%s (line %d)", rule.Name, v.scheme.Pos(at.rule).Line)
	if at.node != wholeRule {
		about = fmt.Sprintf("%q in %s", v.scheme.TermText(at.rule, at.node), about)
	}
	return fmt.Errorf("%w: step %d, about %s: %w", ErrInvalid, step, about, err)
}

func (c *Certificate) checkTypes(all scheme.Letters) error {
	switch {
	case c.Format < c.LeastFormat():
		return fmt.Errorf("format %d has no prefixes, patterns or automaton", c.Format)
	case c.Automaton == nil && len(c.States) > 0, c.Automaton != nil && len(c.States) != len(c.Types):
		return errors.New("it needs a state for each type if it has an automaton, and else none")
	}
	for i, t := range c.Types {
		for _, r := range t {
			if r.Position == 0 || r.Letters&^all != 0 || int64(r.Type) >= int64(i) {
				return fmt.Errorf("type %d: a requirement needs a position, letters that are counted, and an earlier type", i)
			}
		}
		if !slices.IsSortedFunc(t, Compare) {
			return fmt.Errorf("type %d: its requirements are out of order", i)
		}
	}
	return nil
}

// place checks that a step fits its subject, and gives its premises theirs.
func (v *verifier) place(i int) error {
	step, at := &v.Steps[i], v.subjects[i]
	switch {
	case !v.used[i]:
		return errors.New("no later step uses it")
	case int64(step.Type) >= int64(len(v.Types)):
		return fmt.Errorf("there is no type %d", step.Type)
	case slices.ContainsFunc(step.Premises, func(p uint32) bool { return int64(p) >= int64(i) }):
		return errors.New("a premise is not an earlier step")
	}
	want, premises, err := v.expect(step, at)
	switch {
	case step.By != want.By || step.Name != want.Name || step.Position != want.Position:
		return fmt.Errorf("it should be %s, not %s", want.title(), step.title())
	case err != nil:
		return err
	case step.Type != want.Type || step.Letters != want.Letters || step.Child != want.Child || len(step.Path) != len(want.Path),
		step.By != ByTerminal && (len(step.Cut) > 0 || step.From != 0 || step.To != 0):
		return errors.New("it has a field that does not belong in such a step")
	case len(step.Premises) != len(premises):
		return fmt.Errorf("it has %d premises, and needs %d", len(step.Premises), len(premises))
	}
	for k, p := range step.Premises {
		if v.used[p] && v.subjects[p] != premises[k] {
			return fmt.Errorf("its premise, step %d, is about another term", p)
		}
		v.used[p], v.subjects[p] = true, premises[k]
	}
	return nil
}

func (s *Step) title() string {
	if s.By == ByParameter {
		return fmt.Sprintf("%q at position %d", s.By, s.Position)
	}
	return fmt.Sprintf("%.40q named %.80q", s.By, s.Name)
}

// expect returns the step that the scheme calls for, with the fields that the
// certificate is free to choose taken from it, and the subjects of its premises.
func (v *verifier) expect(step *Step, at subject) (Step, []subject, error) {
	rule := &v.scheme.Rules[at.rule]
	switch {
	case at.node == wholeRule && step.By == ByPump:
		return Step{By: ByPump, Path: step.Path}, []subject{at}, nil
	case at.node == wholeRule:
		return Step{By: ByRule, Name: rule.Name, Type: step.Type, Letters: step.Letters}, []subject{{at.rule, rule.Body()}}, nil
	}
	node := rule.Nodes[at.node]
	args := rule.Args(node)
	var want Step
	var premises []subject
	switch node.Kind {
	case scheme.TerminalHead:
		terminal := v.scheme.Terminals[node.Head]
		if want = (Step{By: ByTerminal, Name: terminal.Name}); len(step.Cut) > 0 {
			var err error
			if args, err = v.uncut(step, terminal, args); err != nil {
				return want, nil, err
			}
		} else if !terminal.All && len(args) > 1 {
			if want.Child = step.Child; step.Child == 0 || int(step.Child) > len(args) {
				return want, nil, fmt.Errorf("it must choose a child from 1 to %d", len(args))
			}
			args = args[step.Child-1 : step.Child]
		}
		for _, arg := range args {
			premises = append(premises, subject{at.rule, arg})
		}
		return want, premises, nil
	case scheme.Parameter:
		want = Step{By: ByParameter, Position: uint16(rule.Arity - node.Head), Type: step.Type, Letters: step.Letters}
	default:
		want, premises = Step{By: ByNonterminal, Name: v.scheme.Rules[node.Head].Name}, []subject{{node.Head, wholeRule}}
	}
	head, err := v.headType(step)
	for _, r := range head {
		arg := int(node.Missing) + len(args) - int(r.Position)
		if arg < 0 {
			return want, nil, fmt.Errorf("its head has no argument at position %d", r.Position)
		} else if arg >= len(args) {
			break // the rest is for arguments still to come
		}
		premises = append(premises, subject{at.rule, args[arg]})
	}
	return want, premises, err
}

// uncut returns the children that a step does not cut off.
func (v *verifier) uncut(step *Step, terminal scheme.Terminal, children []int32) ([]int32, error) {
	var kept []int32
	cut := step.Cut
	for i, child := range children {
		if len(cut) > 0 && int(cut[0]) == i+1 {
			cut = cut[1:]
		} else {
			kept = append(kept, child)
		}
	}
	switch {
	case !v.Prefixes:
		return nil, errors.New("it cuts children off, and the certificate is not about prefixes")
	case len(cut) > 0:
		return nil, fmt.Errorf("it must cut children from 1 to %d, in ascending order", len(children))
	case len(kept) > 0 && !terminal.All:
		return nil, errors.New("it must choose a child, or cut them all")
	}
	return kept, nil
}

// headType returns the type that an application states for its head.
func (v *verifier) headType(step *Step) (Type, error) {
	if step.By == ByNonterminal {
		if len(step.Premises) == 0 {
			return nil, errors.New("it needs a typing of its head")
		}
		step = &v.Steps[step.Premises[0]]
		// Pumps directly on pumps are refused, so one look is enough.
		if step.By == ByPump && len(step.Premises) == 1 && int64(step.Premises[0]) < int64(len(v.Steps)) {
			step = &v.Steps[step.Premises[0]]
		}
		if step.By != ByRule || int64(step.Type) >= int64(len(v.Types)) {
			return nil, errors.New("its first premise is not a typing of its head")
		}
	}
	return v.Types[step.Type], nil
}
