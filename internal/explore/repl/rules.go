package repl

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/report"
)

// The commands in this file are about the user's own Datalog rules.

func (r *repl) include(ctx context.Context, argument string) error {
	path := filePath(argument)
	text, err := readFile(ctx, path)
	if err != nil {
		return err
	}
	text, _ = source.Decode(text)
	return r.define(path, string(text))
}

func (r *repl) defined(context.Context, string) error {
	if len(r.rules.Clauses()) == 0 {
		r.println("you have defined no rules")
	}
	for i, clause := range r.rules.Clauses() {
		r.printf("%3d  %s", i+1, clause)
	}
	return nil
}

func (r *repl) forget(_ context.Context, argument string) error {
	argument = strings.TrimSuffix(argument, ".")
	before := len(r.rules.Clauses())
	switch number, err := strconv.Atoi(argument); {
	case argument == "*":
		r.rules = check.Rules{}
	case err != nil:
		if err := r.rules.Forget(strings.Fields(strings.ReplaceAll(argument, ",", " "))...); err != nil {
			return err
		}
	case r.rules.ForgetClause(number-1) != nil:
		return fmt.Errorf("there is no rule %d; :defined lists them", number)
	}
	r.println("forgot " + report.Count(before-len(r.rules.Clauses()), "rule"))
	return nil
}
