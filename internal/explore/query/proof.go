package query

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// proof is a finite derivation of a judgment. Proofs share their parts.
type proof struct {
	judgment int32
	firing   derivation.Firing
	premises [2]*proof
	// value is the productivity value for each letter. It is never changed, and
	// nil if all are zero.
	value []*big.Int
	// sought marks the typing that an edge leads to, and onTheWay the proofs above it.
	sought, onTheWay bool
	// further is how many more times than once a step that is shown uses this premise.
	further uint32
}

// prover picks one proof for each judgment of a graph.
type prover struct {
	graph *derivation.Graph
	best  []*proof
}

// use is a firing that waits for a premise in its own component.
type use struct {
	judgment int32
	firing   derivation.Firing
}

// prove goes through the components from the bottom. In each it starts from the
// heaviest firing that needs nothing inside, and takes other firings only once
// their premises have proofs. So no proof is cyclic, and where the values are
// bounded and nothing is duplicated, each has the largest value there is.
func prove(ctx context.Context, g *derivation.Graph) (*prover, error) {
	p, growth := &prover{graph: g, best: make([]*proof, len(g.Judgments))}, g.Growth()
	waiting := make([][]use, len(g.Judgments))
	for component := range int32(len(growth.Components)) {
		if component%1024 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		var exits []*proof
		for _, j := range growth.Members(component) {
			for _, f := range g.Firings(j) {
				if exit := p.fire(j, f); exit != nil {
					exits = append(exits, exit)
				}
				for _, premise := range f.Premises {
					if premise != derivation.None && p.best[premise] == nil {
						waiting[premise] = append(waiting[premise], use{j, f})
					}
				}
			}
		}
		slices.SortStableFunc(exits, func(a, b *proof) int { return b.total().Cmp(a.total()) })
		for _, exit := range exits {
			p.spread(exit, waiting)
		}
	}
	return p, nil
}

// spread adopts a proof, and all that follows from it, for judgments that have none.
func (p *prover) spread(first *proof, waiting [][]use) {
	for queue := []*proof{first}; len(queue) > 0; queue = queue[1:] {
		if found := queue[0]; found != nil && p.best[found.judgment] == nil {
			p.best[found.judgment] = found
			for _, u := range waiting[found.judgment] {
				if p.best[u.judgment] == nil {
					queue = append(queue, p.fire(u.judgment, u.firing))
				}
			}
		}
	}
}

// fire returns the proof that ends with a firing, or nil if a premise has none yet.
func (p *prover) fire(judgment int32, f derivation.Firing) *proof {
	made := &proof{judgment: judgment, firing: f}
	for side, premise := range f.Premises {
		if premise == derivation.None {
			break
		}
		if made.premises[side] = p.best[premise]; made.premises[side] == nil {
			return nil
		}
	}
	p.weigh(made)
	return made
}

// weigh sets a proof's value: that of its premises, plus one for a counted
// terminal and one for each productive binding that the premises share.
func (p *prover) weigh(made *proof) {
	g, f := p.graph, made.firing
	made.value = nil
	if f.Counted|f.Duplicated != 0 {
		for i := range g.Scheme.Letters {
			letter, gain := scheme.Letters(1)<<i, int64(f.Counted>>i&1)
			if f.Duplicated&letter != 0 {
				gain += p.bindings(g.Judgments[f.Premises[0]].Env, letter) + (1+int64(f.Further))*p.bindings(g.Judgments[f.Premises[1]].Env, letter) -
					p.bindings(g.Judgments[made.judgment].Env, letter)
			}
			made.value = append(made.value, big.NewInt(gain))
		}
	}
	for side, premise := range made.premises {
		if premise == nil {
			break
		}
		value := premise.value
		if f.Repeats(side) && value != nil { // copies are counted for a single letter only
			value = []*big.Int{new(big.Int).Mul(value[0], big.NewInt(1+int64(f.Further)))}
		}
		made.value = addValues(made.value, value)
	}
}

func (p *prover) bindings(env types.ID, letter scheme.Letters) (n int64) {
	for binding := range p.graph.Types.Requirements(env) {
		if binding.Letters&letter != 0 {
			n += 1 + int64(binding.Further)
		}
	}
	return n
}

func addValues(a, b []*big.Int) []*big.Int {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	sum := make([]*big.Int, len(a))
	for i := range sum {
		sum[i] = new(big.Int).Add(a[i], b[i])
	}
	return sum
}

// usedFurther returns a proof as the premise of a step that uses it some more times.
func (made *proof) usedFurther(times uint32) *proof {
	if times == 0 {
		return made
	}
	marked := *made
	marked.further = times
	return &marked
}

// matters reports whether a proof has a positive value, or leads to the typing that is sought.
func (made *proof) matters() bool { return made.value != nil || made.onTheWay }

func (made *proof) total() *big.Int {
	if len(made.value) == 1 {
		return made.value[0]
	}
	total := new(big.Int)
	for _, v := range made.value {
		total.Add(total, v)
	}
	return total
}

// hop is a step down from a typing towards one that it assumes.
type hop struct {
	judgment int32
	gained   scheme.Letters // on the way here
	from     *hop
	firing   derivation.Firing // of from's judgment
	side     int
}

// through returns a proof of one typing that assumes another, and that gains
// on the way as many letters as any such proof does. There must be an edge.
func (p *prover) through(from, to int32) *proof {
	type state struct {
		judgment int32
		gained   scheme.Letters
	}
	g, seen := p.graph, map[state]bool{}
	var end *hop
	for queue := []*hop{{judgment: from}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, f := range g.Firings(at.judgment) {
			for side, premise := range f.Premises {
				if premise == derivation.None {
					break
				}
				next := &hop{premise, at.gained | g.Gain(f, side), at, f, side}
				switch reached := (state{premise, next.gained}); {
				case premise == to && (end == nil || bits.OnesCount8(uint8(next.gained)) > bits.OnesCount8(uint8(end.gained))):
					end = next
				case g.Judgments[premise].Kind != derivation.Typing && !seen[reached]:
					seen[reached], queue = true, append(queue, next)
				}
			}
		}
	}
	below := *p.best[to]
	below.sought = true
	made := &below
	for at := end; at.from != nil; at = at.from {
		made = p.above(at.from.judgment, at.firing, at.side, made)
	}
	return made
}

// above returns the proof that ends with a firing, and has a given proof on one side.
func (p *prover) above(judgment int32, f derivation.Firing, side int, below *proof) *proof {
	made := p.fire(judgment, f)
	made.premises[side], made.onTheWay = below, true
	p.weigh(made)
	return made
}
