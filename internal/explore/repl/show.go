package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/graph"
	"infsat-dl/internal/report"
)

func (r *repl) verdict(context.Context, string) error {
	err := report.Result(r.Out, r.result)
	report.Warnings(r.Err, r.result)
	r.noteIncomplete()
	return err
}

// bareName lets a name be pasted with its quotes, and end with a period as a goal does.
func bareName(argument string) string { return strings.Trim(strings.TrimSuffix(argument, "."), `"`) }

func (r *repl) rule(_ context.Context, name string) error {
	n, err := r.session.Nonterminal(bareName(name))
	if err != nil {
		return err
	}
	where := fmt.Sprintf("line %d", n.Line)
	switch n.Origin {
	case check.FromFunction:
		where = "a function on " + where
	case check.FromTerminal:
		where = "a terminal that is passed as a value"
	case check.FromInteger:
		where = "an integer that _case selects by"
	}
	if !n.Reachable {
		where += "; not reachable from the start"
	}
	r.printf("%s   (* %s *)", n.Rule, where)
	return nil
}

func (r *repl) sort(_ context.Context, name string) error {
	n, err := r.session.Nonterminal(bareName(name))
	if err == nil {
		r.printf("%s : %s   (* order %d *)", n.Name, n.Sort, n.Order)
	}
	return err
}

// scheme prints the text as :save would write it, less its encoding.
func (r *repl) scheme(ctx context.Context, _ string) error {
	text, err := r.text(ctx)
	if err != nil {
		return err
	}
	text, _ = source.Decode(text)
	r.printLines(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\t", "    ").Replace(string(text)))
	return nil
}

// defaultAtLeast is enough to go round most cycles more than once.
const defaultAtLeast = 3

func (r *repl) witness(ctx context.Context, argument string) error {
	var options check.WitnessOptions
	switch argument = strings.TrimSuffix(argument, "."); {
	case argument == "max" || argument == "" && r.result.Max != "":
		options.Max = true
	case argument != "":
		var err error
		if options.AtLeast, err = strconv.ParseInt(argument, 10, 64); err != nil || options.AtLeast < 0 {
			return errors.New("want how many of each letter the outcome should have, as in :witness 5 or :witness max")
		}
	case r.result.Verdict == check.Unbounded:
		options.AtLeast = defaultAtLeast
	}
	witness, err := r.session.Witness(ctx, options)
	if errors.Is(err, check.ErrStepLimit) {
		return fmt.Errorf("%w; ask for fewer, or use the command witness with --max-steps", err)
	} else if err != nil {
		return err
	}
	return witness.WriteText(r.Out)
}

func (r *repl) survey(ctx context.Context, argument string) (err error) {
	started, v := time.Now(), r.current
	if argument != "" {
		v = version{path: filePath(argument), options: question(r.Options)}
	}
	if v.path == "" {
		return check.ErrNoScheme
	}
	// A file that failed to load, as one with nothing to count does, is read again.
	var text []byte
	if argument != "" || !r.loaded() {
		text, err = readFile(ctx, v.path)
	} else {
		text, err = r.text(ctx)
	}
	if err != nil {
		return err
	}
	o := v.options
	o.Count, o.Each, o.Strict, o.Store, o.ShareStore = nil, nil, r.Options.Strict, r.Options.Store, true
	rows, err := check.Survey(ctx, v.path, text, check.SurveyOptions{Options: o, Report: r.progress.SurveyReport()})
	if r.progress.Clear(); err != nil {
		return err
	}
	defer report.SurveyWarnings(r.Err, rows)
	return report.Survey(r.Out, v.path, rows, time.Since(started))
}

func (r *repl) relations(ctx context.Context, name string) error {
	name = bareName(name)
	var public, internal []check.Relation
	for _, relation := range r.session.Relations() {
		if relation.Internal {
			internal = append(internal, relation)
		} else {
			public = append(public, relation)
		}
	}
	groups := [][]check.Relation{public, r.rules.Relations(), internal}
	if name != "" {
		for i := range groups {
			groups[i] = slices.DeleteFunc(groups[i], func(relation check.Relation) bool { return relation.Name != name })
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
			size, err := r.size(ctx, relation)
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

// size counts the facts of a relation.
func (r *repl) size(ctx context.Context, relation check.Relation) (int, error) {
	all := check.Relation{Name: relation.Name}
	for i := range relation.Columns {
		all.Columns = append(all.Columns, "X"+strconv.Itoa(i))
	}
	goal, err := check.ParseQuery(relation.Name, all.String(), &r.rules)
	if err != nil {
		return 0, err
	}
	return r.session.Count(ctx, goal)
}

func (r *repl) graph(ctx context.Context, argument string) error {
	path := filePath(argument)
	if _, isScheme := r.onDisk[absolute(path)]; isScheme {
		return errors.New("the graph would overwrite a scheme")
	}
	if !r.session.Complete() {
		return errors.New("the facts are not the fixpoint; :continue goes on")
	}
	drawn, err := r.session.Graph(ctx, check.GraphOptions{MaxNodes: cmp.Or(r.nodes, -1)})
	if err != nil {
		return err
	}
	if err := graph.Save(ctx, drawn.DOT(), path); err != nil {
		return err
	}
	r.println("wrote " + path)
	return nil
}
