package graph

import (
	"slices"
	"strings"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// namedGains is how many terminals a label names, so that it stays beside its edge.
const namedGains = 3

// gains is a set of counted terminals, with duplication below them all. Only the
// lowest few are kept, which is enough for a label and keeps unions cheap.
type gains []int32

const duplication = -1

func (a gains) with(b gains) gains {
	if len(a) == 0 {
		return b
	} else if len(b) == 0 {
		return a
	}
	union := slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
	return union[:min(len(union), namedGains+1)]
}

// labeller says what edges gain. A letter may stand for several terminals, and
// an edge must not name one that it never emits.
type labeller struct {
	graph *derivation.Graph
	// These are made only for such a letter.
	growth *derivation.Growth
	below  []gains // by component
}

func newLabeller(g *derivation.Graph) *labeller {
	l := &labeller{graph: g}
	if len(g.Scheme.Letters) > 1 || !slices.ContainsFunc(g.Scheme.Terminals, func(t scheme.Terminal) bool {
		return t.Letters != 0 && t.Name != g.Scheme.Letters[0]
	}) {
		return l
	}
	l.growth = g.Growth()
	l.below = make([]gains, len(l.growth.Components))
	for c := range l.below {
		for _, j := range l.growth.Members(int32(c)) {
			for _, f := range g.Firings(j) {
				l.below[c] = l.below[c].with(l.beside(j, f, 0)).with(l.of(f.Premises[0]))
			}
		}
	}
	return l
}

// of returns what the derivations of a judgment gain.
func (l *labeller) of(judgment int32) gains {
	if judgment == derivation.None {
		return nil
	}
	return l.below[l.growth.ComponentOf[judgment]]
}

// beside returns what a firing adds to its premise on one side.
func (l *labeller) beside(judgment int32, f derivation.Firing, side int) gains {
	found := l.of(f.Premises[1-side])
	if f.Repeats(side) {
		found = found.with(l.of(f.Premises[side]))
	}
	if j := l.graph.Judgments[judgment]; f.Counted != 0 {
		found = found.with(gains{l.graph.Scheme.Rules[j.Rule].Nodes[j.Node].Head})
	}
	if f.Duplicated != 0 {
		found = found.with(gains{duplication})
	}
	return found
}

// along returns what derivations gain on the way from one typing to one that it assumes.
func (l *labeller) along(from, to int32) gains {
	if l.growth == nil {
		return nil
	}
	gained := map[int32]gains{}
	for work := []int32{from}; len(work) > 0; {
		at := work[len(work)-1]
		work = work[:len(work)-1]
		above := gained[at]
		for _, f := range l.graph.Firings(at) {
			for side, premise := range f.Premises {
				if premise == derivation.None {
					break
				}
				before, seen := gained[premise]
				gained[premise] = before.with(above).with(l.beside(at, f, side))
				if l.graph.Judgments[premise].Kind != derivation.Typing && (!seen || !slices.Equal(before, gained[premise])) {
					work = append(work, premise)
				}
			}
		}
	}
	return gained[to]
}

// label puts in words what is gained along a walk of typings, which gains these letters.
func (l *labeller) label(walk []int32, letters scheme.Letters) string {
	if letters == 0 {
		return ""
	}
	if l.growth == nil {
		return "+" + strings.Join(types.Names(l.graph.Scheme, letters), " +")
	}
	var found gains
	for i := range len(walk) - 1 {
		found = found.with(l.along(walk[i], walk[i+1]))
	}
	var words []string
	for _, gain := range found[:min(len(found), namedGains)] {
		if gain == duplication {
			words = append(words, "duplicates")
		} else {
			words = append(words, "+"+l.graph.Scheme.Terminals[gain].Name)
		}
	}
	if slices.Sort(words); len(found) > namedGains {
		words = append(words, "…")
	}
	return strings.Join(words, " ")
}
