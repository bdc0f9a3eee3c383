package graph

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"slices"
	"strings"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/source"
	"infsat-dl/internal/types"
)

// A type is broken into lines of about lineWidth characters, and cut after longestType bytes.
const (
	lineWidth   = 44
	longestType = 200
	longestName = 60
)

const preamble = `digraph derivation {
  graph [fontname="Helvetica", fontsize=10, fontcolor="#57606a", pad=0.2, nodesep=0.4, ranksep=0.45];
  node [fontname="Helvetica", fontsize=12, shape=box, style="rounded,filled", margin="0.18,0.08"];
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
		fmt.Fprintf(out, "  n0 [label=<<b>%s</b><br/>no typing, so no finite outcome>, style=\"rounded,dashed\"];\n", name(s.Rules[0].Name))
	}
	numbers := map[int32]int{}
	for i, typing := range p.nodes {
		j, r := p.graph.Judgments[typing], p.roles[typing]
		numbers[typing] = i
		pair := printer.Letters(j.Own) + ": " + source.Clip(printer.Type(j.Type, s.RuleSort(j.Rule)), longestType)
		fmt.Fprintf(out, "  n%d [label=<<b>%s</b>  (line %d)<br/><font point-size=\"10\">%s</font>>, color=%q, fillcolor=%q, penwidth=%g];\n",
			i, name(s.Rules[j.Rule].Name), s.Rules[j.Rule].Pos.Line, wrap(pair), inks[r], fills[r], pens[r])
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
		fmt.Fprintf(out, "  n%d -> n%d [label=< %s >, style=%s, color=%q, fontcolor=%[5]q, penwidth=%g];\n",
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

// wrap breaks a typing into lines, after an arrow or a conjunction.
func wrap(text string) string {
	var out strings.Builder
	width := 0
	for word := range strings.SplitSeq(strings.ReplaceAll(text, "->", "→"), " ") {
		out.WriteString(name(word))
		if width += len([]rune(word)) + 1; width >= lineWidth && (word == "→" || word == "∧") {
			out.WriteString("<br/>")
			width = 0
		} else {
			out.WriteByte(' ')
		}
	}
	return strings.TrimSpace(out.String())
}
