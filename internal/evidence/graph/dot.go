package graph

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode/utf8"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// A type is broken into lines of about lineWidth characters, and cut after longestType bytes.
const (
	lineWidth   = 44
	longestType = 200
	longestName = 60
)

const preamble = `digraph derivation {
  graph [fontname="Helvetica", fontsize=10, fontcolor="#57606a", pad=0.2, nodesep=0.4, ranksep=0.45];
  node [fontname="Helvetica", fontsize=10, shape=box, style="rounded,filled", margin="0.12,0.04"];
  edge [fontname="Helvetica", fontsize=11, arrowsize=0.8];
`

// The colours of each role. Weight and labels say the same, for those who do not see them.
var (
	inks  = [...]string{aside: "#8c959f", onPath: "#0b5cad", onCycle: "#c2361b"}
	fills = [...]string{aside: "#f6f8fa", onPath: "#e3f0fc", onCycle: "#fde9e4"}
	pens  = [...]float64{aside: 1, onPath: 1.6, onCycle: 2.6}
)

// DOT returns the graph of the scheme last decided, in Graphviz's language.
func DOT(ctx context.Context, a *analysis.Analysis) ([]byte, error) {
	p, err := draw(ctx, a)
	if err != nil {
		return nil, err
	}
	s, printer, out := a.Scheme(), a.Printer(), bytes.NewBufferString(preamble)
	if len(p.nodes) == 0 {
		fmt.Fprintf(out, "  n0 [label=<%s>, style=\"rounded,dashed\"];\n", label(&s.Rules[0], "no typing, so no finite outcome"))
	}
	numbers := map[int32]int{}
	for i, typing := range p.nodes {
		j, r := p.graph.Judgments[typing], p.roles[typing]
		numbers[typing] = i
		pair := printer.Letters(j.Own) + ": " + source.Clip(printer.Type(j.Type, s.RuleSort(j.Rule)), longestType)
		fmt.Fprintf(out, "  n%d [label=<%s>, color=%q, fillcolor=%q, penwidth=%g];\n",
			i, label(&s.Rules[j.Rule], pair), inks[r], fills[r], pens[r])
	}
	for _, e := range p.edges {
		var words []string
		style := "dashed"
		if e.productive != 0 {
			words, style = append(words, name("+"+strings.Join(types.Names(s, e.productive), " +"))), "solid"
		}
		if e.hidden > 0 {
			words = append(words, fmt.Sprintf("(through %d more)", e.hidden))
		}
		fmt.Fprintf(out, "  n%d -> n%d [label=<&#160;&#160;%s&#160;>, style=%s, color=%q, fontcolor=%[5]q, penwidth=%g];\n",
			numbers[e.from], numbers[e.to], strings.Join(words, " "), style, inks[e.role], pens[e.role])
	}
	legend := []string{"Solid edges are productive."}
	if a.Outcome().Unbounded {
		legend = []string{"Blue: the path from the start. Red and bold: the cycle.", legend[0]}
	}
	fmt.Fprintf(out, "  label=<<br/>%s>;\n}\n", strings.Join(slices.Concat(legend, p.notes), "<br/>"))
	return out.Bytes(), nil
}

// name makes the user's text safe inside an HTML-like label.
func name(text string) string {
	return html.EscapeString(source.Escape(source.Clip(text, longestName)))
}

// label shows a rule above its typing, which it breaks after arrows and conjunctions.
func label(rule *scheme.Rule, typing string) string {
	const newRow = `<tr><td colspan="2">`
	var out strings.Builder
	fmt.Fprintf(&out, `<table border="0" cellspacing="0" cellpadding="2"><tr><td align="right"><font point-size="13"><b>%s</b></font></td>`+
		`<td align="left">(line %d)</td></tr>`+newRow, name(rule.Name), rule.Pos.Line)
	words, width := strings.Fields(strings.ReplaceAll(typing, "->", "→")), 0
	for i, word := range words {
		out.WriteString(name(word))
		switch width += utf8.RuneCountInString(word) + 1; {
		case width >= lineWidth && (word == "→" || word == "∧") && i+2 < len(words):
			out.WriteString("</td></tr>" + newRow)
			width = 0
		case i+1 < len(words):
			out.WriteByte(' ')
		}
	}
	return out.String() + "</td></tr></table>"
}
