// Package dump writes out every stage of an analysis, a line at a time.
package dump

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// Options choose the sections, which are written in this order.
type Options struct {
	Rules       bool // the normal form, with sorts
	Relations   bool // how many facts each relation has
	Typings     bool // T_G
	Derivations bool // of each typing that the start needs
	Graph       bool // the derivation graph below the start
	Notation    string
}

// Write writes sections of an analysis that has been decided. If ctx ends, it
// stops at the end of a line and returns the error of ctx.
func Write(ctx context.Context, w io.Writer, a *analysis.Analysis, o Options) error {
	notation := cmp.Or(Notation(o.Notation), Full)
	if !notation.Known() {
		return fmt.Errorf("the notation must be full, shortened or short, not %q", notation)
	}
	d := &detail{ctx: ctx, out: bufio.NewWriter(w), analysis: a, scheme: a.Scheme(), printer: a.Printer(), notation: notation}
	if a.HasFacts() && (o.Derivations || o.Graph) {
		var err error
		if d.graph, err = a.Derivations(ctx, 0, a.Typings(0), derivation.Everything); err != nil {
			return err
		}
	}
	for _, part := range []struct {
		wanted, needsFacts bool
		title              string
		write              func()
	}{
		{o.Rules, false, "Rules, after lambda lifting and eta-expansion:", d.rules},
		{o.Relations, true, "Facts in each relation:", d.relations},
		{o.Typings, true, "Typings:", d.typings},
		{o.Derivations, true, "Derivations, each judgment above its premises:", d.proofs},
		{o.Graph, true, "Derivation graph below the start (+ marks a productive edge):", d.edges},
	} {
		if !part.wanted {
			continue
		}
		d.line(0, part.title)
		if !part.needsFacts || a.HasFacts() {
			part.write()
		} else {
			d.line(1, "none: the verdict needed no facts; --full derives them")
		}
		d.line(0, "")
	}
	return cmp.Or(d.out.Flush(), a.Err(), d.err)
}

type detail struct {
	ctx      context.Context
	err      error // why the writing stopped
	out      *bufio.Writer
	analysis *analysis.Analysis
	scheme   *scheme.Scheme
	printer  types.Printer
	notation Notation
	graph    *derivation.Graph
}

// maxIndent keeps the text of a deep term from growing with the square of its depth.
const maxIndent = 20

func (d *detail) line(indent int, text string) {
	if !d.stopped() {
		_, d.err = fmt.Fprintf(d.out, "%*s%s\n", 2*min(indent, maxIndent), "", source.Escape(text))
	}
}

// stopped lets a section end early: a small scheme can have gigabytes of types.
func (d *detail) stopped() bool {
	d.err = cmp.Or(d.err, d.ctx.Err())
	return d.err != nil
}

func (d *detail) rules() {
	for i, rule := range d.scheme.Rules {
		if d.stopped() {
			return
		}
		if rule.Origin == scheme.Removed {
			continue
		}
		d.line(1, rule.Name+" : "+d.scheme.SortText(int32(i)))
		d.line(1, d.scheme.RuleText(int32(i)))
	}
}

func (d *detail) relations() {
	for _, relation := range d.analysis.Clauses().Relations {
		if relation.Inline || relation.Columns[0].Type != "Rule" {
			continue
		}
		n := 0
		for rule := range d.scheme.Rules {
			for range d.analysis.Rows(relation.Name, int32(rule)) {
				n++
			}
		}
		if n > 0 {
			d.line(1, fmt.Sprintf("%-12s %d", relation.Name, n))
		}
	}
}

func (d *detail) typed(own scheme.Letters, typ types.ID, sort scheme.Sort) string {
	return d.notation.outermost("(" + d.printer.Letters(own) + ", " + d.printer.Type(typ, sort) + ")")
}

func (d *detail) typing(rule int32, own scheme.Letters, typ types.ID) string {
	return d.scheme.Rules[rule].Name + " : " + d.typed(own, typ, d.scheme.RuleSort(rule))
}

func (d *detail) typings() {
	for rule := range int32(len(d.scheme.Rules)) {
		var lines []string
		for _, t := range d.analysis.Typings(rule) {
			if d.stopped() {
				return
			}
			lines = append(lines, d.typing(rule, t.Own, t.Type))
		}
		slices.Sort(lines)
		for _, line := range lines {
			d.line(1, line)
		}
	}
}

func (d *detail) edges() {
	for i, from := range d.graph.Judgments {
		if from.Kind != derivation.Typing || d.stopped() {
			continue
		}
		d.line(1, d.typing(from.Rule, from.Own, from.Type))
		for _, edge := range d.graph.Edges(int32(i)) {
			mark, to := "  ", d.graph.Judgments[edge.To]
			if edge.Productive != 0 {
				mark = "+ "
			}
			d.line(2, mark+d.typing(to.Rule, to.Own, to.Type))
		}
	}
}

func (d *detail) proofs() {
	for i, j := range d.graph.Judgments {
		if j.Kind == derivation.Typing && !d.stopped() {
			d.line(1, d.typing(j.Rule, j.Own, j.Type))
			d.proof(int32(i))
		}
	}
}

// proof writes the oldest derivation of a typing, down to the typings it assumes.
func (d *detail) proof(typing int32) {
	type step struct {
		judgment int32
		indent   int
	}
	var stack []step
	expand := func(s step) {
		if firings := d.graph.Firings(s.judgment); len(firings) > 0 {
			for _, premise := range slices.Backward(firings[0].Premises[:]) {
				if premise != derivation.None {
					stack = append(stack, step{premise, s.indent})
				}
			}
		}
	}
	shown := map[int32]bool{}
	for expand(step{typing, 2}); len(stack) > 0 && !d.stopped(); {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		j := d.graph.Judgments[s.judgment]
		switch {
		case j.Kind == derivation.Typing:
			d.line(s.indent, d.typing(j.Rule, j.Own, j.Type))
			continue
		case j.Kind == derivation.Judged && int(j.Node) < len(d.scheme.Rules[j.Rule].Nodes):
			d.line(s.indent, strings.Join([]string{
				d.notation.apply(d.printer.Env(j.Env, j.Rule)), "⊢", d.scheme.TermText(j.Rule, j.Node),
				":", d.typed(j.Own, j.Type, d.scheme.NodeSort(j.Rule, j.Node)),
			}, " "))
			if shown[s.judgment] {
				continue
			}
			shown[s.judgment] = true
			s.indent++
		}
		expand(s)
	}
}
