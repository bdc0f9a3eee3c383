package evidence

import (
	"container/heap"
	"context"
	"errors"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
)

// ErrTooManyDerivations says that the search for a derivation ran out of budget.
var ErrTooManyDerivations = errors.New("there are too many derivations to compare")

// spareDerivations is how many a search may make beyond one for each firing. They take
// about 30 MB and a tenth of a second.
const spareDerivations = 1 << 18

// values holds a productivity value for each letter.
type values [scheme.MaxLetters]int64

func (v *values) covers(other *values) bool {
	for letter := range v {
		if v[letter] < other[letter] {
			return false
		}
	}
	return true
}

// addValue adds a premise's value, once for each of its uses, to a sum that stops at limit.
func addValue(sum, premise int64, f derivation.Firing, side int, limit int64) int64 {
	if uses := usesOf(f, side); premise <= (limit-sum)/uses {
		return sum + premise*uses
	}
	return limit
}

func usesOf(f derivation.Firing, side int) int64 {
	if f.Repeats(side) {
		return 1 + int64(f.Further)
	}
	return 1
}

// ownValue is what a firing adds to its premises' values of a letter.
func ownValue(f derivation.Firing, letter int) int64 {
	return int64(f.Counted>>letter&1 + f.Duplicated>>letter&1)
}

// Smallest returns the smallest derivation of one of a graph's first judgments whose value
// is atLeast or more in each of some letters, or nil if there is none. It has the form of a
// certificate with no pumps, which proves nothing but can direct a reduction.
func Smallest(ctx context.Context, g *derivation.Graph, roots int32, letters scheme.Letters, atLeast int64) (*certificate.Certificate, error) {
	s := finiteSearch{graph: g, roots: roots}
	for letter := range g.Scheme.Letters {
		s.wanted[letter] = atLeast * int64(letters>>letter&1)
	}
	return s.run(ctx, func(int32, derivation.Firing) bool { return true })
}

// finite is one finite derivation.
type finite struct {
	values   values  // cut off at what is asked for
	size     float64 // as a tree
	judgment int32
	premises [2]int32 // in finiteSearch.made
}

// finiteSearch makes derivations in the order of their size, like smallest. It keeps one
// only if no smaller derivation of the same judgment has all its values.
type finiteSearch struct {
	graph  *derivation.Graph
	roots  int32
	wanted values

	made  []finite
	ready candidates // whose firing is an index in made
	kept  [][]int32  // by judgment
	tries int
}

func (s *finiteSearch) run(ctx context.Context, allowed func(int32, derivation.Firing) bool) (*certificate.Certificate, error) {
	g := s.graph
	uses := make([][]hop, len(g.Judgments))
	s.kept = make([][]int32, len(g.Judgments))
	for j := range int32(len(g.Judgments)) {
		for _, f := range g.Firings(j) {
			if !allowed(j, f) {
				continue
			}
			if f.Premises[0] == none {
				s.conclude(j, f, f.Premises)
			}
			for side, premise := range f.Premises {
				if premise != none {
					uses[premise] = append(uses[premise], hop{j, f, side})
				}
			}
		}
	}
	for len(s.ready) > 0 && ctx.Err() == nil {
		j, index := s.ready[0].judgment, s.ready[0].firing
		switch heap.Pop(&s.ready); {
		case j < s.roots && s.made[index].values == s.wanted:
			return s.writeOut(index), nil
		case s.isCovered(&s.made[index]):
			continue
		}
		s.kept[j] = append(s.kept[j], index)
		for _, h := range uses[j] {
			others := []int32{none}
			if h.other() != none {
				others = s.kept[h.other()]
			}
			for _, other := range others {
				var premises [2]int32
				premises[h.side], premises[1-h.side] = index, other
				s.conclude(h.from, h.firing, premises)
			}
		}
		if budget := spareDerivations + 2*g.Size(); len(s.made) > budget || s.tries > 256*budget {
			return nil, ErrTooManyDerivations
		}
	}
	return nil, ctx.Err()
}

func (s *finiteSearch) conclude(judgment int32, f derivation.Firing, premises [2]int32) {
	d := finite{size: 1, judgment: judgment, premises: premises}
	for letter := range s.graph.Scheme.Letters {
		d.values[letter] = min(ownValue(f, letter), s.wanted[letter])
	}
	for side, index := range premises {
		if index == none {
			break
		}
		premise := &s.made[index]
		d.size += premise.size * float64(usesOf(f, side))
		for letter := range s.graph.Scheme.Letters {
			d.values[letter] = addValue(d.values[letter], premise.values[letter], f, side, s.wanted[letter])
		}
	}
	if !s.isCovered(&d) {
		heap.Push(&s.ready, candidate{d.size, judgment, int32(len(s.made))})
		s.made = append(s.made, d)
	}
}

func (s *finiteSearch) isCovered(d *finite) bool {
	s.tries += 1 + len(s.kept[d.judgment])
	return slices.ContainsFunc(s.kept[d.judgment], func(index int32) bool { return s.made[index].values.covers(&d.values) })
}

// writeOut gives the steps of one derivation. Its premises were all made before it.
func (s *finiteSearch) writeOut(root int32) *certificate.Certificate {
	needed := make([]bool, root+1)
	needed[root] = true
	for index := root; index >= 0; index-- {
		for _, premise := range s.made[index].premises {
			if needed[index] && premise != none {
				needed[premise] = true
			}
		}
	}
	b, inferences := &certifier{Graph: s.graph}, make([]int32, root+1)
	for index, d := range s.made[:root+1] {
		if !needed[index] {
			continue
		}
		for side, premise := range d.premises {
			if premise != none {
				d.premises[side] = inferences[premise]
			}
		}
		inferences[index] = b.infer(d.judgment, d.premises)
	}
	return &certificate.Certificate{Types: b.renumberTypes(), Steps: b.steps}
}
