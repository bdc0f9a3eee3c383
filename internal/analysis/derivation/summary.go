package derivation

import (
	"math"
	"slices"

	"infsat-dl/internal/scheme"
)

// Summary is all that a verdict needs of a typing below which nothing pumps.
type Summary struct {
	Duplicated scheme.Letters
	Value      uint64 // the largest for the first letter
	// Height is 1 more than that of any typing below it. Those on one cycle share theirs.
	Height int32
}

// Kept is a summary with the number by which its keeper knows it.
type Kept struct {
	Summary
	Ref int32
}

// Summarized is a typing's summary as a graph has worked it out.
type Summarized struct {
	Summary
	Typing  Judgment
	OnCycle bool
	Formula Formula // nil if it is on a cycle, or would be long; only valid during the call
}

// Formula gives a typing's summary from those of the typings that its derivations
// assume, so that a change below it can be passed on without reading any facts.
// It lists the letters that its own rule duplicates, and then sums, of which the
// value is the largest. A sum is a constant, a number of typings, and their Refs.
type Formula []int32

// maxFormula allows for a choice among a handful of calls.
const maxFormula = 32

// sums yields each sum's place in f, and its Refs.
func (f Formula) sums(yield func(at int, refs []int32) bool) {
	for at := 1; at < len(f) && yield(at, f[at+2:][:f[at+1]]); {
		at += 2 + int(f[at+1])
	}
}

// Uses reports whether a typing is in the formula.
func (f Formula) Uses(ref int32) bool {
	for _, refs := range f.sums {
		if slices.Contains(refs, ref) {
			return true
		}
	}
	return false
}

// Evaluate returns the summary. It fails if it overflows, or if of fails.
func (f Formula) Evaluate(of func(ref int32) (Summary, bool)) (Summary, bool) {
	result := Summary{Duplicated: scheme.Letters(f[0]), Height: 1}
	for at, refs := range f.sums {
		sum := uint64(f[at])
		for _, ref := range refs {
			s, ok := of(ref)
			if !ok || s.Value > math.MaxUint64-sum {
				return Summary{}, false
			}
			sum += s.Value
			result.Duplicated, result.Height = result.Duplicated|s.Duplicated, max(result.Height, s.Height+1)
		}
		result.Value = max(result.Value, sum)
	}
	return result, true
}

// summarizer works out summaries, premises first. A typing gets one only if all
// those below it have one.
type summarizer struct {
	*Growth
	keep     func(Summarized) (ref int32)
	heights  []int32 // by component, plus one; 0 if it has no summary
	formulas []int32 // by judgment: where its formula starts in words; 0 if it has none
	words    []int32 // formulas, each after its length
	formula  Formula // being made
	refs     []int32
}

func (g *Growth) newSummarizer(keep func(Summarized) int32) *summarizer {
	return &summarizer{Growth: g, keep: keep, heights: make([]int32, len(g.Components)), formulas: make([]int32, len(g.ComponentOf))}
}

// add takes a component that does not grow, and its value.
func (s *summarizer) add(component int32, value uint64) {
	members, height := s.Members(component), int32(0)
	if kept, ok := s.Graph.summaries[members[0]]; ok {
		s.heights[component], s.formulas[members[0]] = kept.Height+1, s.store(Formula{0, 0, 1, kept.Ref})
		return
	}
	for _, j := range members {
		for _, f := range s.Graph.Firings(j) {
			for _, premise := range f.Premises {
				if premise == None || s.ComponentOf[premise] == component {
					continue
				}
				below := s.heights[s.ComponentOf[premise]]
				if below == 0 {
					return
				}
				height = max(height, below-1)
			}
		}
	}
	s.heights[component] = height + 1
	if len(members) == 1 {
		s.formulas[members[0]] = s.combine(members[0])
	}
	for _, j := range members {
		if typing := s.Graph.Judgments[j]; typing.Kind == Typing {
			s.heights[component] = height + 2
			summary := Summary{s.Components[component].Duplicated, value, height + 1}
			ref := s.keep(Summarized{summary, typing, len(members) > 1, s.formulaAt(s.formulas[j])})
			s.formulas[j] = s.store(Formula{0, 0, 1, ref})
		}
	}
}

func (s *summarizer) store(f Formula) int32 {
	s.words = append(append(s.words, int32(len(f))), f...)
	return int32(len(s.words) - len(f))
}

func (s *summarizer) formulaAt(at int32) Formula {
	if at == 0 {
		return nil
	}
	return s.words[at:][:s.words[at-1]]
}

// combine makes a judgment's formula from those of its premises, and returns where it is.
func (s *summarizer) combine(judgment int32) int32 {
	firings := s.Graph.Firings(judgment)
	if len(firings) == 1 && firings[0].Premises[0] != None && firings[0] == (Firing{Premises: [2]int32{firings[0].Premises[0], None}}) {
		return s.formulas[firings[0].Premises[0]] // most steps add nothing
	}
	s.formula = append(s.formula[:0], 0)
	for _, f := range firings {
		sides := [2]Formula{{0, 0, 0}, {0, 0, 0}}
		for side, premise := range f.Premises {
			if premise == None {
				break
			}
			if sides[side] = s.formulaAt(s.formulas[premise]); sides[side] == nil || f.Repeats(side) {
				return 0
			}
		}
		s.formula[0] |= int32(f.Duplicated) | sides[0][0] | sides[1][0]
		for i, left := range sides[0].sums {
			for j, right := range sides[1].sums {
				s.refs = append(append(s.refs[:0], left...), right...)
				if !s.addSum(int64(f.gainOfFirst()) + int64(sides[0][i]) + int64(sides[1][j])) {
					return 0
				}
			}
		}
	}
	return s.store(s.formula)
}

// addSum adds the sum of a constant and s.refs to s.formula, if there is room.
func (s *summarizer) addSum(constant int64) bool {
	if slices.Sort(s.refs); constant > math.MaxInt32 {
		return false
	}
	for at, refs := range s.formula.sums {
		if slices.Equal(refs, s.refs) {
			s.formula[at] = max(s.formula[at], int32(constant))
			return true
		}
	}
	s.formula = append(append(s.formula, int32(constant), int32(len(s.refs))), s.refs...)
	return len(s.formula) <= maxFormula
}
