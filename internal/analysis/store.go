package analysis

import (
	"fmt"

	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

// What an analysis keeps beside its engine's facts, each in a section of the snapshot.
const (
	countsSection    = "counts"
	typesSection     = "types"
	tuplesSection    = "tuples"
	directorySection = "directory"
	summariesSection = "summaries"
	firstSection     = "first summaries"
	formulasSection  = "formulas"

	// layout changes with the sections' encodings, and with the meaning of a functor
	// or a ground clause. Stored facts of another layout are derived again.
	layout = 4

	typesPerPiece = 16384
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
func (a *Analysis) Sketch() []uint64 {
	a.scheme.Load()
	var s sketch
	for rule := range int32(len(a.scheme.Rules)) {
		if a.scheme.Rules[rule].Reachable {
			s.add(a.digestOf(rule))
		}
	}
	return s.hashes
}

// SchemeSections returns the sections of a snapshot, for a scheme.Document to restore from.
func SchemeSections(snapshot *persist.Snapshot) scheme.Sections {
	return func(name string) paged.Section { return snapshot.Section(name) }
}

// Snapshot brings the sections up to date, the scheme's too, and returns the snapshot
// to save and the sketch of the rules that it has. It needs HasFacts, and may call paged.Fail.
func (a *Analysis) Snapshot() (*persist.Snapshot, []uint64) {
	if a.stored.snapshot == nil {
		a.stored.snapshot = persist.NewSnapshot(a.engine)
	}
	snapshot, m, v := a.stored.snapshot, &a.summaries, a.variant
	if a.decided {
		a.dropSummariesAbove(append(m.stale, a.engine.Rederived()...))
		m.stale = nil
	} else {
		*m = summaries{} // the run was cut short, and saving may yet retract facts
	}
	a.scheme.Save(SchemeSections(snapshot))
	a.directory.entries.Save(snapshot.Section(directorySection))
	m.records.Save(snapshot.Section(summariesSection))
	m.first.Save(snapshot.Section(firstSection))
	m.formulas.Save(snapshot.Section(formulasSection))

	var out []byte
	for _, n := range []int{a.table.Len(), a.table.Tuples.Len(), a.freshTypes, int(v.flow), v.switches, v.doublings,
		int(m.records.Len()), int(m.first.Len()), int(m.formulas.Len())} {
		out = wire.Append(out, uint32(n))
	}
	hashes := a.directory.hashes()
	out = wire.AppendFlag(wire.AppendFlag(out, v.tooManyCopies), a.directory.sketch.partial)
	out = wire.Append(appendWide(out, uint64(a.directory.version)), uint32(len(hashes)))
	for _, hash := range hashes {
		out = appendWide(out, hash)
	}
	snapshot.Section(countsSection).Write(0, appendRuns(appendRuns(out, a.ids), a.rules))
	writeNew(snapshot.Section(typesSection), &a.stored.types, a.table.Len(), a.table.Append)
	writeNew(snapshot.Section(tuplesSection), &a.stored.tuples, a.table.Tuples.Len(), a.table.Tuples.Append)
	return snapshot, hashes
}

func appendWide(out []byte, n uint64) []byte {
	return wire.Append(wire.Append(out, uint32(n>>32)), uint32(n))
}

func readWide(in *wire.Reader) uint64 { return uint64(in.Next())<<32 | uint64(in.Next()) }

// appendRuns encodes numbers that mostly rise by one, as runs of those.
func appendRuns[T eval.Value | int32](out []byte, numbers []T) []byte {
	out = wire.Append(out, uint32(len(numbers)))
	for len(numbers) > 0 {
		length := 1
		for length < len(numbers) && numbers[length] == numbers[length-1]+1 {
			length++
		}
		// One more than noID and None is 0, which is short.
		out, numbers = wire.Append(wire.Append(out, uint32(numbers[0]+1)), uint32(length-1)), numbers[length:]
	}
	return out
}

func readRuns[T eval.Value | int32](in *wire.Reader) []T {
	const mostRules = 1 << 28
	numbers := withRoom[T](in.Below(mostRules))
	for rest := numbers; len(rest) > 0 && !in.Failed(); {
		first, length := T(in.Next()-1), in.Below(len(rest))+1
		for i := range length {
			rest[i] = first + T(i)
		}
		rest = rest[length:]
	}
	return numbers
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

func (a *Analysis) restore(snapshot *persist.Snapshot) (err error) {
	defer paged.Catch(&err)
	data, err := readWhole(snapshot.Section(countsSection))
	if err != nil {
		return err
	}
	in := wire.NewReader(data)
	typeCount, tupleCount, freshTypes := int(in.Next()), int(in.Next()), int(in.Next())
	v := variant{flow: types.Flow(in.Below(int(types.Calls) + 1)), switches: in.Below(32), doublings: in.Below(maxDoublings + 1)}
	records, firsts, formulas := int32(in.Next()), int32(in.Next()), int32(in.Next())
	v.tooManyCopies = in.Below(2) == 1
	d := directory{sketch: sketch{partial: in.Below(2) == 1}, version: scheme.Version(readWide(in))}
	for range in.Count() {
		d.sketch.hashes = append(d.sketch.hashes, readWide(in))
	}
	if a.ids, a.rules = readRuns[eval.Value](in), readRuns[int32](in); in.Err() != nil {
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
	d.entries = paged.Open[entry](snapshot.Section(directorySection), int32(len(a.rules)))
	a.directory, a.summaries = d, summaries{
		records:  paged.Open[summaryRecord](snapshot.Section(summariesSection), records),
		first:    paged.Open[int32](snapshot.Section(firstSection), firsts),
		formulas: paged.Open[int32](snapshot.Section(formulasSection), formulas),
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
