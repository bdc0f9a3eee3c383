// Package evidence picks, from all the derivations of an unbounded scheme, one
// that shows why. It tells it in a few lines, or writes it out as a certificate.
// For a bounded scheme it picks a finite derivation, from which package witness
// makes an outcome.
package evidence

import (
	"errors"
	"slices"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// errNoProof can only come of a defect, or of a graph that is not unbounded.
var errNoProof = errors.New("internal error: the derivations do not show the scheme to be unbounded")

// hop goes from a judgment to the premise on one side of one of its firings.
type hop struct {
	from   int32
	firing derivation.Firing
	side   int
}

func (h hop) to() int32    { return h.firing.Premises[h.side] }
func (h hop) other() int32 { return h.firing.Premises[1-h.side] }

// route is the part of a derivation that leads to its cycles. At the end of its
// path it has a cycle, or forks because two premises grow in different letters.
type route struct {
	start int32
	path  []hop
	cycle []hop
	gains scheme.Letters // the letters that the cycle is there for
	next  *route         // from the end of the path, for the letters still wanted
	aside *route         // at a fork, from the other premise of the last hop
}

func (r *route) end() int32 {
	if len(r.path) == 0 {
		return r.start
	}
	return r.path[len(r.path)-1].to()
}

// Proof is a way from the start to cycles that make every letter grow.
type Proof struct {
	graph  *derivation.Graph
	growth *derivation.Growth
	route  *route
	// arrival is scratch for search: one more than the index of the hop that led to a judgment.
	arrival []int32
}

// Find returns a proof for a root whose component is unbounded in all letters.
// It takes a few breadth-first searches for each letter.
func Find(growth *derivation.Growth, root int32) (*Proof, error) {
	g := growth.Graph
	p := &Proof{graph: g, growth: growth, arrival: make([]int32, len(g.Judgments))}
	var err error
	if p.route, err = p.plan(root, 1<<len(g.Scheme.Letters)-1); err != nil {
		return nil, err
	}
	return p, nil
}

// plan finds a route for some letters. It ends, as each recursive call is for fewer letters.
func (p *Proof) plan(start int32, wanted scheme.Letters) (*route, error) {
	if wanted == 0 {
		return nil, nil
	}
	grows := func(j int32) bool { return p.growsIn(j, wanted) }
	pumps := func(h hop) bool {
		return p.growth.ComponentOf[h.to()] == p.growth.ComponentOf[h.from] && p.graph.Gain(h.firing, h.side)&wanted != 0
	}
	r := &route{start: start}
	r.path = p.search(start, grows, func(h hop) bool { return pumps(h) || p.share(h, wanted) != 0 })
	if r.path == nil {
		return nil, errNoProof
	}
	last := r.path[len(r.path)-1]
	var err error
	if pumps(last) {
		p.closeCycle(r, last, grows)
		for _, h := range r.cycle {
			r.gains |= p.graph.Gain(h.firing, h.side) & wanted
		}
	} else {
		r.gains = wanted &^ p.share(last, wanted)
		r.aside, err = p.plan(last.other(), r.gains)
	}
	if err == nil {
		r.next, err = p.plan(r.end(), wanted&^r.gains)
	}
	return r, err
}

func (p *Proof) growsIn(judgment int32, letters scheme.Letters) bool {
	return slices.ContainsFunc(p.growth.Of(judgment).Together, func(set scheme.Letters) bool { return letters&^set == 0 })
}

// share splits the wanted letters between a firing's two premises, where neither grows
// in all of them. It returns those of the hop's premise, or none if there is no such split.
func (p *Proof) share(h hop, wanted scheme.Letters) scheme.Letters {
	if h.other() == derivation.None || p.growsIn(h.to(), wanted) || p.growsIn(h.other(), wanted) {
		return 0
	}
	for _, set := range p.growth.Of(h.to()).Together {
		if p.growsIn(h.other(), wanted&^set) {
			return wanted & set
		}
	}
	return 0
}

// closeCycle gives a route the shortest cycle through a hop, and the shortest
// path to a typing on it. Every cycle has one, as a body is finite.
func (p *Proof) closeCycle(r *route, productive hop, grows func(int32) bool) {
	inside := func(j int32) bool { return p.growth.ComponentOf[j] == p.growth.ComponentOf[productive.from] }
	cycle := append(p.search(productive.to(), inside, func(h hop) bool { return h.to() == productive.from }), productive)
	typings := map[int32]int{}
	for i, h := range cycle {
		if p.graph.Judgments[h.from].Kind == derivation.Typing {
			typings[h.from] = i
		}
	}
	onCycle := func(j int32) bool { _, ok := typings[j]; return ok }
	if r.path = nil; !onCycle(r.start) {
		r.path = p.search(r.start, grows, func(h hop) bool { return onCycle(h.to()) })
	}
	entry := typings[r.end()]
	r.cycle = slices.Concat(cycle[entry:], cycle[:entry])
}

// search returns a shortest path from start that goes through allowed judgments
// and ends with a hop that is found, or nil.
func (p *Proof) search(start int32, allowed func(int32) bool, found func(hop) bool) []hop {
	// The first hop is a stand-in that leads to start.
	queue := []hop{{firing: derivation.Firing{Premises: [2]int32{start}}}}
	p.arrival[start] = 1
	defer func() {
		for _, h := range queue {
			p.arrival[h.to()] = 0
		}
	}()
	for i := 0; i < len(queue); i++ {
		from := queue[i].to()
		for _, f := range p.graph.Firings(from) {
			for side, premise := range f.Premises {
				switch h := (hop{from, f, side}); {
				case premise == derivation.None:
				case found(h):
					path := []hop{h}
					for ; h.from != start; path = append(path, h) {
						h = queue[p.arrival[h.from]-1]
					}
					slices.Reverse(path)
					return path
				case p.arrival[premise] == 0 && allowed(premise):
					queue = append(queue, h)
					p.arrival[premise] = int32(len(queue))
				}
			}
		}
	}
	return nil
}
