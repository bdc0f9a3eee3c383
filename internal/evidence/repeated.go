package evidence

import (
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// Repeated finds the terminals that the cycles of a graph repeat: those on a
// cycle, and those below a premise beside one. Each step of a derivation is used at
// least once in its outcome, so each of them is unbounded by itself, whether
// or not the graph counts it.
type Repeated struct {
	proof Proof
	// beside gives the hop by which a judgment was first reached from a cycle. Its
	// from is none for the others.
	beside    []besideHop
	emissions map[int32]emission // by terminal
}

// besideHop leads away from a cycle. The first such hop is by a firing on the cycle.
type besideHop struct {
	hop
	first bool
}

// emission is a firing of a terminal, on a cycle or beside one.
type emission struct {
	hop
	onCycle bool
}

// FindRepeated searches the Growth of an unbounded outcome with one letter: its judgments
// all lie below the first, and all have a finite derivation. It takes one pass.
func FindRepeated(growth *derivation.Growth) *Repeated {
	g := growth.Graph
	r := &Repeated{
		proof:     Proof{graph: g, growth: growth, arrival: make([]int32, len(g.Judgments))},
		beside:    slices.Repeat([]besideHop{{hop: hop{from: none}}}, len(g.Judgments)),
		emissions: map[int32]emission{},
	}
	var queue []int32
	reach := func(h hop, first bool) {
		if to := h.to(); to != none && r.beside[to].from == none {
			r.beside[to], queue = besideHop{h, first}, append(queue, to)
		}
	}
	for j := range int32(len(g.Judgments)) {
		for _, f := range g.Firings(j) {
			for side, premise := range f.Premises {
				if premise != none && growth.ComponentOf[premise] == growth.ComponentOf[j] {
					r.note(emission{hop{j, f, side}, true})
					reach(hop{j, f, 1 - side}, true)
				}
			}
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, f := range g.Firings(queue[i]) {
			r.note(emission{hop: hop{from: queue[i], firing: f}})
			reach(hop{queue[i], f, 0}, false)
			reach(hop{queue[i], f, 1}, false)
		}
	}
	return r
}

func (r *Repeated) note(e emission) {
	if terminal := terminalOf(r.proof.graph, e.from); terminal != none && !r.Has(terminal) {
		r.emissions[terminal] = e
	}
}

// terminalOf returns the terminal at the head of a judgment's term, or none.
func terminalOf(g *derivation.Graph, judgment int32) int32 {
	j := g.Judgments[judgment]
	if nodes := g.Scheme.Rules[j.Rule].Nodes; j.Kind == derivation.Judged && int(j.Node) < len(nodes) && nodes[j.Node].Kind == scheme.TerminalHead {
		return nodes[j.Node].Head
	}
	return none
}

// Has reports whether a cycle repeats a terminal.
func (r *Repeated) Has(terminal int32) bool {
	_, ok := r.emissions[terminal]
	return ok
}

// Explain is Proof.Explain for one terminal that a cycle repeats.
func (r *Repeated) Explain(terminal int32) []string {
	p, e := &r.proof, r.emissions[terminal]
	// way leads from the cycle down to the terminal.
	way, onCycle := []hop{e.hop}, e.hop
	for left := !e.onCycle; left; {
		up := r.beside[way[len(way)-1].from]
		way, left = append(way, up.hop), !up.first
		onCycle = hop{up.from, up.firing, 1 - up.side}
	}
	slices.Reverse(way)
	p.route = &route{gains: 1}
	p.closeCycle(p.route, onCycle, func(int32) bool { return true })
	lasso := p.Lassos()[0]
	way = slices.Concat(lasso.cycle[:slices.Index(lasso.cycle, onCycle)], way)
	way[len(way)-1].firing.Counted = 1 // as it would be in the terminal's own check
	return p.explainLasso(lasso, []Cause{p.describe(way, 1)})
}
