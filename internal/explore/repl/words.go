package repl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/report"
	"infsat-dl/internal/words"
)

// The commands in this file are about the order of terminals.

func (r *repl) closure(ctx context.Context, argument string) error {
	text, err := r.text(ctx)
	if err != nil {
		return err
	}
	options := check.ClosureOptions{Options: r.current.options, Report: r.progress.UpdateClosure}
	options.Letters = strings.Fields(strings.ReplaceAll(strings.TrimSuffix(argument, "."), ",", " "))
	c, err := check.DownwardClosure(ctx, r.current.path, text, options)
	if r.progress.Clear(); err != nil {
		return err
	}
	if c.Reason == check.Interrupted && errors.Is(context.Cause(ctx), limit.ErrMemory) {
		c.Reason = check.MemoryLimit
	}
	return report.Closure(r.Out, c)
}

// states lists the automaton, which is numbered alike each time that it is compiled.
func (r *repl) states(context.Context, string) error {
	o := r.current.options
	outcomes, err := words.Selection{Within: o.Within, Outside: o.Outside}.Compile()
	if err != nil {
		return err
	}
	a := outcomes.Automaton
	if a == nil {
		return errors.New("r has states only under --within or --outside")
	}
	for state, accepting := range a.Accepting {
		var moves []string
		for symbol, name := range a.Names {
			for _, t := range a.Leaving(uint32(state), symbol) {
				moves = append(moves, fmt.Sprintf("%s r_%d", name, t.To))
			}
		}
		if accepting {
			moves = append(moves, "ε")
		} else if moves == nil {
			moves = []string{"none"}
		}
		r.printf("r_%d = %s", state, strings.Join(moves, " | "))
	}
	return nil
}
