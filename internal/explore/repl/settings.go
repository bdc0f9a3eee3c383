package repl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/report"
)

// The commands in this file change what the user has defined, and not the scheme.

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

func (r *repl) limit(_ context.Context, argument string) error {
	if argument != "" {
		what, value, _ := strings.Cut(argument, " ")
		if !r.setLimit(what, strings.TrimSpace(value)) {
			return errors.New("want :limit rows 100, :limit nodes 200, :limit time 30s or :limit memory 4GiB; 0 is no limit")
		}
	}
	orNone := func(limited bool, text string) string {
		if !limited {
			return "unlimited"
		}
		return text
	}
	r.printf("rows %s, nodes %s, time %s, memory %s", orNone(r.rows > 0, strconv.Itoa(r.rows)), orNone(r.nodes > 0, strconv.Itoa(r.nodes)),
		orNone(r.Options.Timeout > 0, r.Options.Timeout.String()), orNone(r.Options.MaxMemory > 0, report.Size(r.Options.MaxMemory)))
	return nil
}

func (r *repl) setLimit(what, value string) bool {
	switch what {
	case "rows":
		if n, err := strconv.Atoi(value); err == nil && n >= 0 {
			r.rows = n
			return true
		}
	case "nodes":
		if n, err := strconv.Atoi(value); err == nil && n >= 0 {
			r.nodes = n
			return true
		}
	case "time":
		if d, err := time.ParseDuration(value); err == nil && d >= 0 {
			r.Options.Timeout = d
			return true
		}
	case "memory":
		if n, err := humanize.ParseBytes(value); err == nil && n <= math.MaxInt64 {
			r.Options.MaxMemory = int64(n)
			return true
		}
	}
	return false
}
