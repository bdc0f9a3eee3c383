package analysis

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

// digest stands for a rule's name and ground clauses. Zero stands for no rule.
type digest [16]byte

// directory remembers the ID of every name that the facts have known, so that
// IDs do not depend on where a rule stands in its file.
type directory struct {
	names   []string
	digests []digest // of the ground clauses that the engine has
	// The encoded summaries of each rule, and whether there may be any.
	summaries  [][]byte
	summarized bool
	ids        map[string]eval.Value
	changed    []bool // for each piece of namesPerPiece IDs, whether it has to be stored again
}

// touch has to follow every change to an ID's name, digest or summaries.
func (d *directory) touch(id eval.Value) {
	for int(id)/namesPerPiece >= len(d.changed) {
		d.changed = append(d.changed, false)
	}
	d.changed[id/namesPerPiece] = true
}

// idOf returns the ID of a name, a new one if need be. Rules mostly keep their
// order, so a guess usually saves the lookup.
func (d *directory) idOf(name string, guess eval.Value) eval.Value {
	if int(guess) < len(d.names) && d.names[guess] == name {
		return guess
	}
	if d.ids == nil {
		d.ids = make(map[string]eval.Value, len(d.names))
		for id, known := range d.names {
			d.ids[known] = eval.Value(id)
		}
	}
	id, ok := d.ids[name]
	if !ok {
		id = eval.Value(len(d.names))
		d.ids[name], d.names, d.digests = id, append(d.names, name), append(d.digests, digest{})
		d.summaries = append(d.summaries, nil)
		d.touch(id)
	}
	return id
}

func (d *directory) append(out []byte, from, to int) []byte {
	for id := from; id < to; id++ {
		out = wire.AppendBytes(wire.AppendBytes(out, []byte(d.names[id])), d.digests[id][:])
		out = wire.AppendBytes(out, d.summaries[id])
	}
	return out
}

func (d *directory) read(data []byte, n int) error {
	in := wire.NewReader(data)
	for range n {
		var sum digest
		d.names = append(d.names, string(in.Bytes()))
		copy(sum[:], in.Bytes())
		d.digests, d.summaries = append(d.digests, sum), append(d.summaries, in.Bytes())
	}
	d.summarized = true
	return in.Err()
}

func digestOf(digests []digest, rule int32) digest {
	if rule == derivation.None {
		return digest{}
	}
	return digests[rule]
}

// digests returns the digest of each reachable rule of the scheme. It covers
// all that compile.Program.Facts reads, with names in place of IDs.
func (a *Analysis) digests() []digest {
	s := a.scheme
	digests := make([]digest, len(s.Rules))
	var text []byte
	for i := range s.Rules {
		r := &s.Rules[i]
		if !r.Reachable {
			continue
		}
		text = append(wire.Append(text[:0], uint32(len(r.Name))), r.Name...)
		for _, node := range r.Nodes {
			args := r.Args(node)
			text = wire.Append(wire.Append(text, uint32(len(args))<<2|uint32(node.Kind)), uint32(node.Missing))
			switch node.Kind {
			case scheme.Nonterminal:
				name := s.Rules[node.Head].Name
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
		sum := sha256.Sum256(text)
		digests[i] = digest(sum[:])
	}
	return digests
}

// sketchOf returns the smallest digests, by which a store finds similar schemes.
func sketchOf(digests []digest) []uint64 {
	var sketch []uint64
	for _, d := range digests {
		hash := binary.LittleEndian.Uint64(d[:])
		if d == (digest{}) || len(sketch) == persist.SketchSize && hash >= sketch[len(sketch)-1] {
			continue
		}
		at, _ := slices.BinarySearch(sketch, hash)
		sketch = slices.Insert(sketch, at, hash)[:min(len(sketch)+1, persist.SketchSize)]
	}
	return sketch
}
