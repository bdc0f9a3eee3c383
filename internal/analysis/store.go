package analysis

import (
	"fmt"

	"infsat-dl/compile"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/wire"
	"infsat-dl/persist"
)

// What an analysis keeps beside its engine's facts, each in a section of the snapshot.
const (
	countsSection    = "counts"
	typesSection     = "types"
	tuplesSection    = "tuples"
	directorySection = "directory"

	// layout changes with the sections' encodings, and with the meaning of a functor
	// or a ground clause. Stored facts of another layout are derived again.
	layout = 3

	typesPerPiece = 16384
	namesPerPiece = 1024
)

// stored is the stored form of the engine's facts.
type stored struct {
	snapshot *persist.Snapshot // nil until the facts are first restored or saved
	// How many of the table's types and tuples it has; they never change.
	types, tuples int
}

// StoreFamily names the facts that the scheme can resume from.
func (a *Analysis) StoreFamily() string {
	return fmt.Sprintf("layout %d, clauses %s, without %d, linear %t, prefixes %t, automaton %s",
		layout, compile.Fingerprint(), a.config.Without, a.wantedMode().Linear, a.config.Outcomes.Prefixes, a.config.Outcomes.Automaton.Digest())
}

// Sketch returns what a store compares schemes by.
func (a *Analysis) Sketch() []uint64 { return sketchOf(a.digests()) }

// Snapshot brings the sections up to date, and returns the snapshot to save and
// the sketch of the rules that it has. It needs HasFacts.
func (a *Analysis) Snapshot() (*persist.Snapshot, []uint64) {
	if a.stored.snapshot == nil {
		a.stored.snapshot = persist.NewSnapshot(a.engine)
	}
	snapshot := a.stored.snapshot
	a.dropStaleSummaries()
	names, v := len(a.directory.names), a.variant

	var out []byte
	for _, n := range []int{names, a.table.Len(), a.table.Tuples.Len(), a.freshTypes, int(v.flow), v.switches, v.doublings} {
		out = wire.Append(out, uint32(n))
	}
	snapshot.Section(countsSection).Write(0, wire.AppendFlag(out, v.tooManyCopies))
	writeNew(snapshot.Section(typesSection), &a.stored.types, a.table.Len(), a.table.Append)
	writeNew(snapshot.Section(tuplesSection), &a.stored.tuples, a.table.Tuples.Len(), a.table.Tuples.Append)
	for piece, changed := range a.directory.changed {
		if changed {
			out = a.directory.append(out[:0], piece*namesPerPiece, min((piece+1)*namesPerPiece, names))
			snapshot.Section(directorySection).Write(piece, out)
		}
	}
	clear(a.directory.changed)
	return snapshot, sketchOf(a.directory.digests)
}

// writeNew writes the pieces of a table that hold its entries from stored up to length.
func writeNew(section *persist.Section, stored *int, length int, encode func(out []byte, from, to int) []byte) {
	for *stored < length {
		piece := *stored / typesPerPiece
		*stored = min((piece+1)*typesPerPiece, length)
		section.Write(piece, encode(nil, piece*typesPerPiece, *stored))
	}
}

// Restore takes the facts of a snapshot in the scheme's StoreFamily. After an
// error the analysis has no facts.
func (a *Analysis) Restore(snapshot *persist.Snapshot) error {
	err := a.restore(snapshot)
	if err != nil {
		a.DropFacts()
	}
	return err
}

// DropFacts makes the next Decide derive everything again.
func (a *Analysis) DropFacts() { a.engine, a.stored, a.synced = nil, stored{}, false }

func (a *Analysis) restore(snapshot *persist.Snapshot) error {
	data, err := readWhole(snapshot.Section(countsSection))
	if err != nil {
		return err
	}
	in := wire.NewReader(data)
	names, typeCount, tupleCount, freshTypes := int(in.Next()), int(in.Next()), int(in.Next()), int(in.Next())
	v := variant{flow: types.Flow(in.Below(int(types.Calls) + 1)), switches: in.Below(32), doublings: in.Below(maxDoublings + 1)}
	v.tooManyCopies = in.Below(2) == 1
	directory := snapshot.Section(directorySection)
	if in.Err() != nil || directory.Len() != (names+namesPerPiece-1)/namesPerPiece {
		return wire.ErrDamaged
	}
	a.variant = v
	if err := a.startEngine(); err != nil {
		return err
	}
	if data, err = readWhole(snapshot.Section(typesSection)); err != nil {
		return err
	}
	if err := a.table.Restore(data, typeCount); err != nil {
		return err
	}
	if data, err = readWhole(snapshot.Section(tuplesSection)); err != nil {
		return err
	}
	if err := a.table.Tuples.Restore(data, tupleCount); err != nil {
		return err
	}
	for piece := range directory.Len() {
		if data, err = directory.Read(piece); err != nil {
			return err
		}
		if err := a.directory.read(data, min(namesPerPiece, names-piece*namesPerPiece)); err != nil {
			return err
		}
	}
	a.freshTypes, a.stored = freshTypes, stored{snapshot, typeCount, tupleCount}
	err = snapshot.Resume(a.engine)
	a.before = a.engine.Stats()
	return err
}

func readWhole(section *persist.Section) ([]byte, error) {
	var whole []byte
	for i := range section.Len() {
		piece, err := section.Read(i)
		if err != nil {
			return nil, err
		}
		whole = append(whole, piece...)
	}
	return whole, nil
}
