package graph

import (
	"bytes"
	"fmt"
	"html"
	"slices"
	"strings"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/shorthand"
)

// These are in bytes.
const (
	longestName    = 60
	longestTooltip = 1000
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
	var names shorthand.Names
	for i, n := range p.Nodes {
		typ := names.Type(n.Type)
		meaning := typ
		if number, ok := names.Lookup(typ); ok {
			definition, _ := names.Definition(number)
			meaning += " = " + source.Clip(definition, longestTooltip)
		}
		fmt.Fprintf(out, "  n%d [label=<%s>, tooltip=%s, color=%q, fillcolor=%q, penwidth=%g];\n",
			i, label(n, n.Letters+": "+typ), quoted(meaning), inks[n.Role], fills[n.Role], pens[n.Role])
	}
	for _, e := range p.Edges {
		var words []string
		style := "dashed"
		if len(e.Productive) > 0 {
			words, style = append(words, name(e.Label)), "solid"
		}
		if e.Skipped > 0 {
			words = append(words, fmt.Sprintf("(through %d more)", e.Skipped))
		}
		fmt.Fprintf(out, "  n%d -> n%d [label=<&#160;&#160;%s&#160;>, style=%s, color=%q, fontcolor=%[5]q, penwidth=%g];\n",
			e.From, e.To, strings.Join(words, " "), style, inks[e.Role], pens[e.Role])
	}
	caption := p.caption
	if names.Len() > 0 {
		caption = append(slices.Clip(caption), shorthand.Name(1)+" and the like stand for long types: point at a node, or read the end of the DOT file.")
	}
	fmt.Fprintf(out, "  label=<<br/>%s>;\n}\n", strings.Join(caption, "<br/>"))
	for number := 1; number <= names.Len(); number++ { // a definition may give more names
		definition, _ := names.Definition(number)
		fmt.Fprintf(out, "// %s = %s\n", shorthand.Name(number), source.Escape(definition))
	}
	return out.Bytes()
}

// quoted makes a DOT string of text.
func quoted(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace(source.Escape(text)) + `"`
}

// name makes the user's text safe inside an HTML-like label.
func name(text string) string {
	return html.EscapeString(source.Escape(source.Clip(text, longestName)))
}

// label shows a rule's name and line above its typing.
func label(n Node, typing string) string {
	return fmt.Sprintf(`<table border="0" cellspacing="0" cellpadding="2"><tr><td align="right"><font point-size="13"><b>%s</b></font></td>`+
		`<td align="left">(line %d)</td></tr><tr><td colspan="2">%s</td></tr></table>`,
		name(n.Name), n.Line, html.EscapeString(source.Escape(source.Clip(strings.ReplaceAll(typing, "->", "→"), 2*longestName))))
}
