package scheme

import (
	"iter"
	"slices"
	"sync"
)

// details is what only messages need: places, and the names of parameters. It is
// worked out from the text when it is asked for, so that it takes no memory in a
// large scheme, and no time in an edit.
type details struct {
	sync.Mutex
	rules      map[int32]*detail
	firstUsers map[int32]int32  // by helper: the first written rule in the file that needs it
	terminals  map[string]int32 // by name
}

func (d *details) forget() { d.rules, d.firstUsers = nil, nil }

// detail is that of one rule.
type detail struct {
	params []string // as far as the file names them
	starts []Pos    // of its definitions, in the order of their nodes
	ends   []int32  // how many nodes there are after each of those
	heads  []Pos    // by node; zero where the file does not spell it out
	// unsafe has, for a written rule, the unsafe arguments in all its text, in file order.
	unsafe []UnsafeTerm
}

func (s *Scheme) detail(rule int32) *detail {
	if origin := s.records.At(rule).origin(); origin != Written && origin != Lifted {
		return &detail{}
	}
	s.details.Lock()
	defer s.details.Unlock()
	if s.details.rules[rule] == nil {
		s.findDetails(s.ownerOf(rule))
	}
	return s.details.rules[rule]
}

// findDetails finds those of a written rule and of the ones lifted out of it.
func (s *Scheme) findDetails(owner int32) {
	if s.details.rules == nil {
		s.details.rules = map[int32]*detail{}
	}
	e, b := s.rebuild([]int32{owner})
	var places []wanted
	var unsafe []UnsafeTerm
	for rule := range e.familyOf(0) {
		b.build(rule)
		d := &detail{starts: make([]Pos, len(b.ends)), ends: slices.Clone(b.ends), heads: make([]Pos, len(b.heads))}
		s.details.rules[e.global[rule]] = d
		var params span
		for i, k, node := e.rules[rule].definition, 0, int32(0); i != none; i, k = e.definitions[i].next, k+1 {
			if e.definitions[i].params.len() > params.len() {
				params = e.definitions[i].params
			}
			places = append(places, wanted{place{e.pieces[i], e.definitions[i].text.first}, &d.starts[k]})
			for ; node < d.ends[k]; node++ {
				if at := b.heads[node]; at != none {
					places = append(places, wanted{place{e.pieces[i], at}, &d.heads[node]})
				}
			}
		}
		for _, param := range e.params[params.first:params.last] {
			d.params = append(d.params, string(e.names.bytes(param)))
		}
		for _, u := range b.unsafe {
			u.Rule = e.global[rule]
			unsafe = append(unsafe, u)
		}
	}
	s.text.locateAll(places)
	for i, u := range unsafe {
		unsafe[i].Pos, _ = s.details.rules[u.Rule].headOf(u.Node)
	}
	slices.SortStableFunc(unsafe, func(a, b UnsafeTerm) int { return comparePos(a.Pos, b.Pos) })
	s.details.rules[owner].unsafe = unsafe
}

// Pos returns where a rule starts: the first one, if its nonterminal has
// several. A Wrapper or Selector stands where it is first needed.
func (s *Scheme) Pos(rule int32) Pos {
	switch s.records.At(rule).origin() {
	case Written:
		return s.text.locate(s.placeOf(rule))
	case Lifted:
		return s.detail(rule).starts[0]
	case Removed:
		return Pos{}
	}
	return s.firstUse(s.firstUser(rule), func(n Node) bool { return n.Kind == Nonterminal && n.Head == rule })
}

// PosOfRuleWith returns where the written rule that holds a node starts. It
// differs from Pos only for a nonterminal with several rules. A node that
// belongs to none of them, such as their choice, gives Pos.
func (s *Scheme) PosOfRuleWith(rule, node int32) Pos {
	if pos, ok := s.detail(rule).startOf(node); ok {
		return pos
	}
	return s.Pos(rule)
}

func (d *detail) startOf(node int32) (Pos, bool) {
	if i, _ := slices.BinarySearch(d.ends, node+1); node >= 0 && i < len(d.ends) {
		return d.starts[i], true
	}
	return Pos{}, false
}

// NodePos returns where the head of a node stands; one of the places, if the
// subterm is repeated. For one that the file does not spell out it gives PosOfRuleWith.
func (s *Scheme) NodePos(rule, node int32) Pos {
	if pos, ok := s.detail(rule).headOf(node); ok {
		return pos
	}
	return s.Pos(rule)
}

func (d *detail) headOf(node int32) (Pos, bool) {
	if node >= 0 && int(node) < len(d.heads) && d.heads[node] != (Pos{}) {
		return d.heads[node], true
	}
	return d.startOf(node)
}

// firstUse returns the first place of a matching node in the text of a written rule.
func (s *Scheme) firstUse(owner int32, matches func(Node) bool) Pos {
	var places []Pos
	for _, rule := range s.familyOf(owner) {
		for i, n := range s.Rule(rule).Nodes {
			if matches(n) {
				places = append(places, s.NodePos(rule, int32(i)))
			}
		}
	}
	return slices.MinFunc(places, comparePos)
}

func (s *Scheme) firstUser(helper int32) int32 {
	s.Load()
	s.details.Lock()
	defer s.details.Unlock()
	if s.details.firstUsers == nil {
		first := map[int32]int32{}
		for rule := range int32(len(s.Rules)) {
			for _, n := range s.Rules[rule].Nodes {
				if n.Kind != Nonterminal || s.Rules[n.Head].Origin <= Lifted || s.Rules[rule].Origin > Lifted {
					continue
				}
				if known, ok := first[n.Head]; !ok || s.compareRules(s.ownerOf(rule), known) < 0 {
					first[n.Head] = s.ownerOf(rule)
				}
			}
		}
		s.details.firstUsers = first
	}
	return s.details.firstUsers[helper]
}

// UnsafeTerms yields the unsafe arguments of reachable rules, in file order.
func (s *Scheme) UnsafeTerms() iter.Seq[UnsafeTerm] {
	return func(yield func(UnsafeTerm) bool) {
		more, owner := !s.Safe(), int32(none)
		yielded := map[int32]int{} // by written rule, as its text may be in several places
		for _, id := range s.text.order {
			if !more || !s.text.pieces[id].mayBeUnsafe {
				continue
			}
			s.eachRuleIn(id, func(name []byte, d definitionRecord) bool {
				owner = s.findAfter(owner, name)
				if r := s.records.At(owner); r.rank == 0 || r.flags&hasUnsafe == 0 {
					return true
				}
				end := s.text.locate(place{id, d.end})
				for _, u := range s.detail(owner).unsafe[yielded[owner]:] {
					if !more || comparePos(u.Pos, end) >= 0 {
						break
					}
					yielded[owner]++
					more = yield(u)
				}
				return more
			})
		}
	}
}
