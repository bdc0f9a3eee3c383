package analysis

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

// digest is 128 bits of a SHA-256 sum.
type digest [4]uint32

func sum(text []byte) (d digest) {
	bytes := sha256.Sum256(text)
	for i := range d {
		d[i] = binary.LittleEndian.Uint32(bytes[4*i:])
	}
	return d
}

// directory remembers which rule each ID stands for, so that IDs do not depend
// on where a rule stands in its file. After an edit in place the scheme says what
// has changed. Otherwise rules are matched by name, and compared by digest.
type directory struct {
	entries paged.Array[entry] // by ID
	// version is that of the scheme whose ground clauses the engine has, and whose
	// rules Analysis.ids numbers; 0 if there is no such scheme.
	version scheme.Version
	sketch  sketch
	scratch []byte
}

type entry struct {
	name digest
	// clauses stands for the name and the ground clauses that the engine has. It is zero if it has none.
	clauses digest
}

const noID = eval.Value(math.MaxUint32)

// has reports whether the engine has ground clauses for an ID.
func (d *directory) has(id eval.Value) bool { return d.entries.At(int32(id)).clauses != digest{} }

func (d *directory) setDigest(id eval.Value, clauses digest) {
	if old := d.entries.At(int32(id)).clauses; old != clauses {
		d.sketch.remove(old)
		d.sketch.add(clauses)
		d.entries.Edit(int32(id)).clauses = clauses
	}
}

func (a *Analysis) nameOf(rule int32) digest {
	a.directory.scratch = append(a.directory.scratch[:0], a.scheme.Rule(rule).Name...)
	return sum(a.directory.scratch)
}

func (a *Analysis) newID(name digest) eval.Value {
	a.rules = append(a.rules, derivation.None)
	return eval.Value(a.directory.entries.Append(entry{name: name}))
}

// followEdits numbers the rules that edits in place have made reachable, and
// returns the IDs whose ground clauses may have changed. It fails if the facts
// are not those of an earlier version of this very scheme.
func (a *Analysis) followEdits() (changed []eval.Value, ok bool) {
	rules, ok := a.scheme.TakeChanges(a.directory.version)
	if a.directory.version = 0; !ok {
		return nil, false
	}
	for len(a.ids) < len(a.scheme.Rules) {
		a.ids = append(a.ids, noID)
	}
	for _, rule := range rules {
		switch id := &a.ids[rule]; {
		case a.scheme.Rule(rule).Reachable:
			if *id == noID {
				*id = a.newID(a.nameOf(rule))
			}
			a.rules[*id], changed = rule, append(changed, *id)
		case *id != noID && a.rules[*id] != derivation.None:
			a.rules[*id], changed = derivation.None, append(changed, *id)
		}
	}
	return changed, true
}

// assignIDs gives each reachable rule the ID of its name. It returns the IDs
// whose ground clauses have to change.
func (a *Analysis) assignIDs() (changed []eval.Value) {
	s, d := a.scheme, &a.directory
	s.Load()
	s.TakeChanges(0)
	known := d.entries.Len()
	a.ids, a.rules = filled(len(s.Rules), noID), filled(int(known), int32(derivation.None))
	var byName map[digest]eval.Value
	next := int32(0) // rules mostly keep their order, so this guess usually saves the map
	for rule := range int32(len(s.Rules)) {
		if !s.Rules[rule].Reachable {
			continue
		}
		name := a.nameOf(rule)
		id, ok := eval.Value(next), next < known && d.entries.At(next).name == name && d.has(eval.Value(next))
		if !ok && known > 0 {
			if byName == nil {
				byName = d.idsByName(known)
			}
			id, ok = byName[name]
		}
		if !ok {
			id = a.newID(name)
		}
		a.ids[rule], a.rules[id], next = id, rule, int32(id)+1
	}
	for id, rule := range a.rules {
		if int32(id) >= known || d.entries.At(int32(id)).clauses != a.digestOf(rule) {
			changed = append(changed, eval.Value(id))
		}
	}
	return changed
}

// withRoom returns a slice with room for the rules that edits add.
func withRoom[T eval.Value | int32](length int) []T { return make([]T, length, length+length/32+64) }

func filled[T eval.Value | int32](length int, value T) []T {
	s := withRoom[T](length)
	for i := range s {
		s[i] = value
	}
	return s
}

// idsByName lists the first IDs. A name that was removed and added again in place
// has several, of which at most one has ground clauses.
func (d *directory) idsByName(count int32) map[digest]eval.Value {
	ids := make(map[digest]eval.Value, count)
	for id := range eval.Value(count) {
		name := d.entries.At(int32(id)).name
		if _, taken := ids[name]; !taken || d.has(id) {
			ids[name] = id
		}
	}
	return ids
}

// digestOf covers all of a rule that its ground clauses depend on, with names in
// place of IDs. It is zero for derivation.None.
func (a *Analysis) digestOf(rule int32) digest {
	if rule == derivation.None {
		return digest{}
	}
	s := a.scheme
	r := s.Rule(rule)
	text := append(wire.Append(a.directory.scratch[:0], uint32(len(r.Name))), r.Name...)
	for _, node := range r.Nodes {
		args := r.Args(node)
		text = wire.Append(wire.Append(text, uint32(len(args))<<2|uint32(node.Kind)), uint32(node.Missing))
		switch node.Kind {
		case scheme.Nonterminal:
			name := s.Rule(node.Head).Name
			text = append(wire.Append(text, uint32(len(name))), name...)
		case scheme.Parameter:
			text = wire.Append(text, uint32(r.Arity-node.Head))
		case scheme.TerminalHead:
			text = wire.AppendFlag(append(text, byte(s.Terminals[node.Head].Letters)), s.Terminals[node.Head].All)
			if symbol, reads := a.config.Outcomes.Automaton.Symbol(s.Terminals[node.Head]); a.config.Outcomes != (types.Outcomes{}) {
				text = wire.AppendFlag(wire.AppendFlag(wire.Append(text, uint32(symbol)), reads), s.Terminals[node.Head].Synthetic)
			}
		}
		for _, arg := range args {
			text = wire.Append(text, uint32(arg))
		}
	}
	a.directory.scratch = text
	return sum(text)
}

// sketch is the smallest digests of the rules, in order, by which a store finds
// similar schemes. Edits may leave it with fewer than it could have.
type sketch struct {
	hashes []uint64
	// partial says that there are digests larger than the last of hashes.
	partial bool
}

func (d digest) hash() uint64 { return uint64(d[1])<<32 | uint64(d[0]) }

func (s *sketch) add(d digest) {
	if d == (digest{}) || s.partial && (len(s.hashes) == 0 || d.hash() > s.hashes[len(s.hashes)-1]) {
		return
	}
	at, _ := slices.BinarySearch(s.hashes, d.hash())
	if s.hashes = slices.Insert(s.hashes, at, d.hash()); len(s.hashes) > persist.SketchSize {
		s.hashes, s.partial = s.hashes[:persist.SketchSize], true
	}
}

func (s *sketch) remove(d digest) {
	if at, ok := slices.BinarySearch(s.hashes, d.hash()); ok {
		s.hashes = slices.Delete(s.hashes, at, at+1)
	}
}

// hashes returns the sketch, made anew if edits have worn it thin.
func (d *directory) hashes() []uint64 {
	if d.sketch.partial && len(d.sketch.hashes) < persist.SketchSize*3/4 {
		d.sketch = sketch{}
		for id := range d.entries.Len() {
			d.sketch.add(d.entries.At(id).clauses)
		}
	}
	return slices.Clone(d.sketch.hashes)
}
