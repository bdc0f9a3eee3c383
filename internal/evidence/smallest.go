package evidence

import (
	"container/heap"
	"context"
	"slices"

	"infsat-dl/internal/analysis/derivation"
)

// candidate is a firing whose premises all have their smallest derivation.
type candidate struct {
	size     float64 // as a tree, which can be exponential
	judgment int32
	firing   int32 // among those of the judgment
}

type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].size < c[j].size }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any          { *c = (*c)[:len(*c)-1]; return nil }

// smallest returns, for each judgment, the firing that ends its smallest
// derivation, by Knuth's form of Dijkstra's algorithm. Firings are cyclic, but
// those chosen here are not: each uses judgments settled before its own.
func smallest(ctx context.Context, g *derivation.Graph) ([]int32, error) {
	// The uses of each judgment as a premise, as linked lists.
	type use struct{ judgment, firing, next int32 }
	n := len(g.Judgments)
	uses, lastUse := []use{{}}, make([]int32, n)
	var ready candidates
	for j := range int32(n) {
		for i, f := range g.Firings(j) {
			if f.Premises[0] == derivation.None {
				ready = append(ready, candidate{1, j, int32(i)})
			}
			for _, premise := range f.Premises {
				if premise != derivation.None {
					uses = append(uses, use{j, int32(i), lastUse[premise]})
					lastUse[premise] = int32(len(uses) - 1)
				}
			}
		}
	}
	chosen, sizes := slices.Repeat([]int32{derivation.None}, n), make([]float64, n)
	for len(ready) > 0 && ctx.Err() == nil {
		c := ready[0]
		if heap.Pop(&ready); chosen[c.judgment] != derivation.None {
			continue
		}
		chosen[c.judgment], sizes[c.judgment] = c.firing, c.size
		for at := lastUse[c.judgment]; at != 0; at = uses[at].next {
			u := uses[at]
			size, settled := 1.0, chosen[u.judgment] == derivation.None
			for _, premise := range g.Firings(u.judgment)[u.firing].Premises {
				if premise != derivation.None {
					size, settled = size+sizes[premise], settled && chosen[premise] != derivation.None
				}
			}
			if settled {
				heap.Push(&ready, candidate{size, u.judgment, u.firing})
			}
		}
	}
	if ctx.Err() == nil && slices.Contains(chosen, derivation.None) {
		return nil, errNoProof
	}
	return chosen, ctx.Err()
}
