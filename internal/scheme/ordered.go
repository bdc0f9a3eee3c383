package scheme

import (
	"fmt"
	"slices"
)

// Mention is a terminal that a flag names.
type Mention struct {
	Name, Flag string
	Column     int // in the flag's value, from 1; or 0
}

func (m Mention) place() string {
	if m.Column == 0 {
		return m.Flag
	}
	return fmt.Sprintf("%s, column %d", m.Flag, m.Column)
}

func (o Options) orders(terminal string) bool {
	return slices.ContainsFunc(o.Ordered, func(m Mention) bool { return m.Name == terminal })
}

// requireWords refuses a terminal that needs several children, if the start reaches it and
// the options ask about the order of terminals.
func (r *reader) requireWords(opts Options) {
	for rule := 0; len(opts.Ordered) > 0 && rule < len(r.rules); rule++ {
		if !r.rules[rule].reachable {
			continue
		}
		for d := range r.definitionsOf(int32(rule)) {
			for _, t := range d.body {
				if t.kind == termTerminal && r.terminals[t.head].all && r.terminals[t.head].arity > 1 {
					r.fatalf(t.at, "%s needs all its children, so an outcome is a tree and not a single word; %s needs words",
						r.show(r.terminals[t.head].name), opts.Ordered[0].Flag)
				}
			}
		}
	}
}

// checkOrdered reads afresh if requireWords may refuse the edited text, or a terminal
// of Options.Ordered may have gone.
func (v *revision) checkOrdered() {
	if len(v.options.Ordered) == 0 {
		return
	}
	for i, t := range v.Terminals {
		if t.All && t.Arity > 1 || v.options.orders(t.Name) && v.usesLeft(int32(i)).written == 0 {
			readAfresh()
		}
	}
	for name := range v.uses {
		if t := v.declared[name]; t.All && t.Arity > 1 {
			readAfresh()
		}
	}
}
