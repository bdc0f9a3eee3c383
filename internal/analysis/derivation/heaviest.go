package derivation

import (
	"math"
	"math/big"
	"math/bits"
)

// count is a natural number that is cheap while it is small.
type count struct {
	big   *big.Int // never changed, so counts can share it
	small uint64
}

func (c count) toBig() *big.Int {
	if c.big != nil {
		return c.big
	}
	return new(big.Int).SetUint64(c.small)
}

func (c count) plus(other count) count {
	switch {
	case c == count{}:
		return other
	case other == count{}:
		return c
	case c.big == nil && other.big == nil && c.small <= math.MaxUint64-other.small:
		return count{small: c.small + other.small}
	}
	return count{big: new(big.Int).Add(c.toBig(), other.toBig())}
}

func (c count) times(n uint32) count {
	if high, low := bits.Mul64(c.small, uint64(n)); c.big == nil && high == 0 {
		return count{small: low}
	}
	return count{big: new(big.Int).Mul(c.toBig(), big.NewInt(int64(n)))}
}

func (c count) less(other count) bool {
	if c.big == nil && other.big == nil {
		return c.small < other.small
	}
	return c.toBig().Cmp(other.toBig()) < 0
}

// Heaviest returns the largest productivity value of judgment 0, if the graph
// has one letter and nothing below that judgment pumps; else nil. Above a
// duplication a value is only a lower bound on the count, and stops at 2^64 - 1.
// If keep is set, it is given the summaries that the graph did not have, and returns their Refs.
func (g *Growth) Heaviest(keep func(Summarized) (ref int32)) (root *big.Int) {
	var summaries *summarizer
	if keep != nil {
		summaries = g.newSummarizer(keep)
	}
	// A chain of n doublings has values of up to n bits, so each is let go after its last use.
	uses := make([]int32, len(g.Components))
	for _, f := range g.Graph.firings {
		for _, premise := range f.Premises {
			if premise != None {
				uses[g.ComponentOf[premise]]++
			}
		}
	}
	values := make([]count, len(g.Components))
	for i, component := range g.Components {
		c := int32(i)
		if component.grows() {
			continue
		}
		if values[c] = g.weigh(c, values, uses); keep != nil && values[c].big == nil {
			summaries.add(c, values[c].small)
		}
		if component.Duplicated != 0 && values[c].big != nil {
			values[c] = count{small: math.MaxUint64}
		}
		if c == g.ComponentOf[0] && len(g.Graph.Scheme.Letters) == 1 {
			root = values[c].toBig()
		}
	}
	return root
}

// gainOfFirst returns what a firing itself adds to the first letter's value.
func (f Firing) gainOfFirst() uint64 { return uint64(f.Counted&1 + f.Duplicated&1) }

// weigh returns the value that all the members of a component share, as its
// cycles gain nothing.
func (g *Growth) weigh(component int32, values []count, uses []int32) count {
	var best count
	for _, j := range g.Members(component) {
		if len(g.Graph.Firings(j)) == 0 {
			return count{small: g.Graph.summaries[j].Value}
		}
		for _, f := range g.Graph.Firings(j) {
			value := count{small: f.gainOfFirst()}
			for side, premise := range f.Premises {
				if premise == None {
					break
				}
				below := g.ComponentOf[premise]
				if value = value.plus(values[below]); f.Repeats(side) {
					value = value.plus(values[below].times(f.Further))
				}
				if uses[below]--; uses[below] == 0 {
					values[below] = count{}
				}
			}
			if best.less(value) {
				best = value
			}
		}
	}
	return best
}
