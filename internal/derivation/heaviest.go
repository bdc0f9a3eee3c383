package derivation

import (
	"math"
	"math/big"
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

func (c count) less(other count) bool {
	if c.big == nil && other.big == nil {
		return c.small < other.small
	}
	return c.toBig().Cmp(other.toBig()) < 0
}

// Heaviest returns the largest productivity value of a judgment, for a graph of
// one letter in which nothing below it pumps or duplicates. All the members of a
// component then have the same value.
func (g *Growth) Heaviest(judgment int32) *big.Int {
	last := g.ComponentOf[judgment]
	// A chain of n doublings has values of up to n bits, so each is let go after its last use.
	uses := make([]int32, len(g.Components))
	for _, f := range g.Graph.firings {
		for _, premise := range f.Premises {
			if premise != None {
				uses[g.ComponentOf[premise]]++
			}
		}
	}
	values := make([]count, last+1)
	for c := range last + 1 {
		var best count
		for _, j := range g.Members(c) {
			for _, f := range g.Graph.Firings(j) {
				value := count{small: uint64(f.Counted)}
				for _, premise := range f.Premises {
					if premise == None {
						break
					}
					below := g.ComponentOf[premise]
					value = value.plus(values[below])
					if uses[below]--; uses[below] == 0 {
						values[below] = count{}
					}
				}
				if best.less(value) {
					best = value
				}
			}
		}
		values[c] = best
	}
	return values[last].toBig()
}
