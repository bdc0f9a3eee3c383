package witness

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"infsat-dl/internal/base/source"
)

// lineWidth is where the text of an outcome wraps.
const lineWidth = 80

// Terminal is a terminal of the user's own, with the child taken and the number of children kept.
type Terminal struct {
	Name            string
	Child, Children int
	Cut             bool
}

// Terminals leaves out the choices between the rules of one nonterminal, which
// are not in the tree.
func (o *Outcome) Terminals() iter.Seq[Terminal] {
	return func(yield func(Terminal) bool) {
		for _, n := range o.Nodes {
			t := n.in(o.Scheme)
			children := t.Arity
			if n.Cut {
				children = 0
			} else if !t.All {
				children = min(children, 1)
			}
			if !t.Synthetic && !yield(Terminal{t.Name, int(n.Child), children, n.Cut}) {
				return
			}
		}
	}
}

// CountsByName returns the count of each letter.
func (o *Outcome) CountsByName() map[string]int64 {
	counts := map[string]int64{}
	for i, n := range o.Counts {
		counts[o.Scheme.Letters[i]] = n
	}
	return counts
}

// item is a terminal in JSON. Children is set where there are several.
type item struct {
	Terminal string `json:"terminal,omitempty"`
	Child    int    `json:"child,omitempty"`
	Children int    `json:"children,omitempty"`
	Cut      bool   `json:"cut,omitempty"`
}

// namedTerminals is how many terminals of one letter Summary counts apart.
const namedTerminals = 4

// Summary gives the counts in words. Of a letter that stands for several
// terminals, it names only those that the outcome has.
func (o *Outcome) Summary() string {
	var counts []string
	if len(o.Counts) > 1 || o.Counts[0] == 0 {
		for i, n := range o.Counts {
			counts = append(counts, fmt.Sprintf("%d %s", n, o.Scheme.Letters[i]))
		}
		return strings.Join(counts, " and ")
	}
	occurrences := make([]int64, len(o.Scheme.Terminals))
	for _, n := range o.Nodes {
		if n.Terminal != noTerminal {
			occurrences[n.Terminal]++
		}
	}
	for i, t := range o.Scheme.Terminals {
		if t.Letters != 0 && occurrences[i] > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", occurrences[i], t.Name))
		}
	}
	if len(counts) > namedTerminals {
		return fmt.Sprintf("%d counted terminals", o.Counts[0])
	}
	return strings.Join(counts, " and ")
}

// Words yields each terminal with its spelling in the outcome as a term: "b/2" takes
// the second child of b, and the children of a * terminal are in parentheses.
// "..." stands for what a prefix leaves out.
func (o *Outcome) Words() iter.Seq2[Terminal, string] {
	return func(yield func(Terminal, string) bool) {
		var open []int // the children still to end, for each terminal that has several
		startsChild := false
		for t := range o.Terminals() {
			word := t.Name
			if t.Child > 0 {
				word += "/" + strconv.Itoa(t.Child)
			}
			if t.Cut {
				word = strings.TrimSpace(word + " ...")
			}
			if startsChild {
				word = "(" + word
			}
			if startsChild = t.Children > 1; startsChild {
				open = append(open, t.Children)
			}
			closed := 0
			for ; t.Children == 0 && len(open) > 0 && !startsChild; closed++ {
				open[len(open)-1]--
				if startsChild = open[len(open)-1] > 0; !startsChild {
					open = open[:len(open)-1]
				}
			}
			if !yield(t, word+strings.Repeat(")", closed)) {
				return
			}
		}
	}
}

// WriteText writes the counts, and then the outcome's Words.
func (o *Outcome) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	_, _ = out.WriteString(source.Escape(o.Scheme.File + ": an outcome with " + o.Summary()))
	width := lineWidth
	for _, word := range o.Words() {
		gap := " "
		if width += 1 + len(word); width > lineWidth {
			gap, width = "\n  ", 2+len(word)
		}
		_, _ = out.WriteString(gap + word)
	}
	_ = out.WriteByte('\n')
	return out.Flush()
}

// WriteJSON writes one object on one line. The outcome is a flat list, each
// terminal before its children, as no JSON reader takes a million levels.
func (o *Outcome) WriteJSON(w io.Writer) error {
	head, err := json.Marshal(struct {
		File   string           `json:"file"`
		Counts map[string]int64 `json:"counts"`
	}{o.Scheme.File, o.CountsByName()})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // keeps the first error for Flush
	_, _ = out.Write(head[:len(head)-1])
	encoded, gap := map[item][]byte{}, `,"outcome":[`
	for t := range o.Terminals() {
		it := item{Terminal: t.Name, Child: t.Child, Cut: t.Cut}
		if t.Children > 1 {
			it.Children = t.Children
		}
		if encoded[it] == nil {
			if encoded[it], err = json.Marshal(it); err != nil {
				return err
			}
		}
		_, _ = out.WriteString(gap)
		_, _ = out.Write(encoded[it])
		gap = ","
	}
	_, _ = out.WriteString("]}\n")
	return out.Flush()
}
