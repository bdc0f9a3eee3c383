package repl

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"

	"infsat-dl/datalog"
	"infsat-dl/internal/evidence/graph"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/report"
	"infsat-dl/internal/scheme"
)

func (r *repl) verdict(context.Context, string) error {
	err := report.Result(r.Out, r.result)
	r.noteIncomplete()
	return err
}

// bareName lets a name be pasted with its quotes, and end with a period as a goal does.
func bareName(argument string) string { return strings.Trim(strings.TrimSuffix(argument, "."), `"`) }

func (r *repl) rule(_ context.Context, name string) error {
	rule, err := r.facts.Lookup(bareName(name))
	if err != nil {
		return err
	}
	s := r.facts.Scheme()
	where := fmt.Sprintf("line %d", s.Rules[rule].Pos.Line)
	switch s.Rules[rule].Origin {
	case scheme.Lifted:
		where = "a function on " + where
	case scheme.Wrapper:
		where = "a terminal that is passed as a value"
	case scheme.Selector:
		where = "an integer that _case selects by"
	}
	if !s.Rules[rule].Reachable {
		where += "; not reachable from the start"
	}
	r.printf("%s   (* %s *)", s.RuleText(rule), where)
	return nil
}

func (r *repl) sort(_ context.Context, name string) error {
	rule, err := r.facts.Lookup(bareName(name))
	if err != nil {
		return err
	}
	s := r.facts.Scheme()
	r.printf("%s : %s   (* order %d *)", s.Rules[rule].Name, s.SortText(rule), s.RuleOrder(rule))
	return nil
}

func (r *repl) types(ctx context.Context, name string) error {
	name = bareName(name)
	if _, err := r.facts.Lookup(name); err != nil {
		return err
	}
	goal, err := r.rules.Prepare("input", "typed("+datalog.Quote(name)+", Letters, Type)")
	if err != nil {
		return err
	}
	return r.ask(ctx, goal)
}

// defaultDepth shows a rule's body and the typings that it uses, on most screens.
const defaultDepth = 4

func (r *repl) explain(ctx context.Context, argument string) error {
	fact, depth := strings.TrimSuffix(argument, "."), defaultDepth
	if at := strings.LastIndexFunc(fact, unicode.IsSpace); at >= 0 {
		if n, err := strconv.Atoi(fact[at+1:]); err == nil && n < 0 {
			return errors.New("the depth cannot be negative")
		} else if err == nil {
			fact, depth = strings.TrimSpace(fact[:at]), n
		}
	}
	if !strings.Contains(fact, "(") {
		fact = "typed(" + datalog.Quote(bareName(fact)) + ", _, _)"
	}
	goal, err := r.rules.Prepare("input", fact)
	if err != nil {
		return err
	}
	r.noteIncomplete()
	x, err := goal.Explain(ctx, r.facts, depth)
	if err != nil {
		return err
	}
	for i, tree := range x.Trees {
		if i > 0 {
			r.println("")
		}
		for _, line := range tree {
			r.println(line)
		}
	}
	if x.Cut {
		r.printf("… marks what goes on below depth %d; a number after the fact sets the depth.", depth)
	}
	if x.More > 0 {
		r.printf("%s not shown; give more of the values to choose among them.", query.Count(x.More, "more matching fact"))
	}
	return nil
}

func (r *repl) relations(ctx context.Context, name string) error {
	var public, internal []query.Relation
	for relation := range query.Relations(r.facts) {
		if relation.Internal {
			internal = append(internal, relation)
		} else {
			public = append(public, relation)
		}
	}
	groups := [][]query.Relation{public, r.rules.Relations(), internal}
	if name != "" {
		for i := range groups {
			groups[i] = slices.DeleteFunc(groups[i], func(relation query.Relation) bool { return relation.Name != name })
		}
		if len(slices.Concat(groups...)) == 0 {
			return fmt.Errorf("there is no relation %.60s; :relations lists them", name)
		}
	}
	r.noteIncomplete()
	for i, title := range []string{"Public:", "Yours:", "Internal, and apt to change between releases:"} {
		if len(groups[i]) > 0 {
			r.println(title)
		}
		for _, relation := range groups[i] {
			size, err := r.rules.Size(ctx, r.facts, relation)
			text := humanize.Comma(int64(size))
			if ctx.Err() != nil {
				return context.Cause(ctx)
			} else if err != nil {
				text = "-" // it needs facts that this scheme, if there is one, does not have
			}
			r.printf("%11s  %s", text, relation)
			if name != "" && relation.About != "" {
				r.printf("%11s  %s", "", relation.About)
			}
		}
	}
	return nil
}

func (r *repl) graph(ctx context.Context, argument string) error {
	path := filePath(argument)
	if _, isScheme := r.onDisk[absolute(path)]; isScheme {
		return errors.New("the graph would overwrite a scheme")
	}
	if !r.facts.Complete() {
		return errors.New("the facts are not the fixpoint; :continue goes on")
	}
	if err := graph.WriteFile(ctx, r.analysis, path); err != nil {
		return err
	}
	r.println("wrote " + path)
	return nil
}
