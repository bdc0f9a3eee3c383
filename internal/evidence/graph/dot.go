package graph

import (
	"bytes"
	"fmt"
	"html"
	"strings"
	"unicode/utf8"

	"infsat-dl/internal/base/source"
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
	inks  = [...]string{Aside: "#8c959f", OnPath: "#0b5cad", OnCycle: "#c2361b"}
	fills = [...]string{Aside: "#f6f8fa", OnPath: "#e3f0fc", OnCycle: "#fde9e4"}
	pens  = [...]float64{Aside: 1, OnPath: 1.6, OnCycle: 2.6}
)

// DOT returns the picture in Graphviz's language.
func (p *Picture) DOT() []byte {
	out := bytes.NewBufferString(preamble)
	if len(p.Nodes) == 0 {
		fmt.Fprintf(out, "  n0 [label=<%s>, style=\"rounded,dashed\"];\n", label(p.start, "no typing, so no finite outcome"))
	}
	for i, n := range p.Nodes {
		fmt.Fprintf(out, "  n%d [label=<%s>, color=%q, fillcolor=%q, penwidth=%g];\n",
			i, label(n, n.Letters+": "+source.Clip(n.Type, longestType)), inks[n.Role], fills[n.Role], pens[n.Role])
	}
	for _, e := range p.Edges {
		var words []string
		style := "dashed"
		if len(e.Productive) > 0 {
			words, style = append(words, name("+"+strings.Join(e.Productive, " +"))), "solid"
		}
		if e.Skipped > 0 {
			words = append(words, fmt.Sprintf("(through %d more)", e.Skipped))
		}
		fmt.Fprintf(out, "  n%d -> n%d [label=<&#160;&#160;%s&#160;>, style=%s, color=%q, fontcolor=%[5]q, penwidth=%g];\n",
			e.From, e.To, strings.Join(words, " "), style, inks[e.Role], pens[e.Role])
	}
	fmt.Fprintf(out, "  label=<<br/>%s>;\n}\n", strings.Join(p.caption, "<br/>"))
	return out.Bytes()
}

// name makes the user's text safe inside an HTML-like label.
func name(text string) string {
	return html.EscapeString(source.Escape(source.Clip(text, longestName)))
}

// label shows a rule above its typing, which it breaks after arrows and conjunctions.
func label(n Node, typing string) string {
	const newRow = `<tr><td colspan="2">`
	var out strings.Builder
	fmt.Fprintf(&out, `<table border="0" cellspacing="0" cellpadding="2"><tr><td align="right"><font point-size="13"><b>%s</b></font></td>`+
		`<td align="left">(line %d)</td></tr>`+newRow, name(n.Name), n.Line)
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
