package analysis

import (
	"fmt"
	"runtime"
	"slices"
	"sync"

	"infsat-dl/eval"
	"infsat-dl/internal/base/wire"
	"infsat-dl/persist"
)

// An entry's blocks are, in order: the engine's state after a few counts, the
// table of types, the directory in pieces, and the facts in groups of rules.
const (
	// layout changes with these encodings, and with the meaning of a functor or a
	// ground clause. Stored facts of another layout are derived again.
	layout = 1

	namesPerPiece = 1024
	rulesPerGroup = 32 // about 100 KB: an edit rewrites little, and the entry stays short
)

type block struct {
	id   persist.BlockID
	data []byte // nil while only the store has it
}

func newBlock(data []byte) block { return block{persist.IDOf(data), data} }

// shelf holds the facts as they were last encoded.
type shelf struct {
	groups []block
	store  *persist.Store // has the groups whose data is nil
}

func (s *shelf) fetch(group int) ([]byte, error) {
	b := &s.groups[group]
	if b.data != nil {
		return b.data, nil
	}
	var err error
	b.data, err = s.store.Block(b.id)
	return b.data, err
}

func (s *shelf) partition(id eval.Value) ([]byte, error) {
	if int(id)/rulesPerGroup >= len(s.groups) {
		return nil, wire.ErrDamaged
	}
	data, err := s.fetch(int(id) / rulesPerGroup)
	in := wire.NewReader(data)
	for range id % rulesPerGroup {
		in.Bytes()
	}
	return in.Bytes(), err
}

// StoreMode names the facts that the scheme can resume from.
func (a *Analysis) StoreMode() string {
	m := a.wantedMode()
	return fmt.Sprintf("layout %d, clauses %s, linear %t", layout, m.Fingerprint(), m.Linear)
}

// Sketch returns what a store compares schemes by.
func (a *Analysis) Sketch() []uint64 { return sketchOf(a.digests()) }

func pieces(n, size int) int { return (n + size - 1) / size }

// Restore takes the facts of an entry in the scheme's StoreMode. Each rule's
// are read from the store when they are first needed, until Detach.
func (a *Analysis) Restore(store *persist.Store, entry *persist.Entry) error {
	err := a.restore(store, entry.Blocks)
	if err != nil {
		a.engine = nil
	}
	return err
}

func (a *Analysis) restore(store *persist.Store, blocks []persist.BlockID) error {
	if len(blocks) < 2 {
		return wire.ErrDamaged
	}
	data, err := store.Block(blocks[0])
	if err != nil {
		return err
	}
	in := wire.NewReader(data)
	names, reversals, freshTypes, state := int(in.Next()), in.Below(32), int(in.Next()), in.Bytes()
	groupsAt := 2 + pieces(names, namesPerPiece)
	if in.Err() != nil || len(blocks) != groupsAt+pieces(names, rulesPerGroup) {
		return wire.ErrDamaged
	}
	a.reversals = reversals
	if err := a.startEngine(); err != nil {
		return err
	}
	for i, id := range blocks[1:groupsAt] {
		if data, err = store.Block(id); err != nil {
			return err
		}
		if i == 0 {
			err = a.table.Restore(data)
		} else {
			err = a.directory.read(data, min(namesPerPiece, names-len(a.directory.names)))
		}
		if err != nil {
			return err
		}
	}
	a.freshTypes, a.shelf.store = freshTypes, store
	for _, id := range blocks[groupsAt:] {
		a.shelf.groups = append(a.shelf.groups, block{id: id})
	}
	err = a.engine.Restore(state, a.shelf.partition)
	a.before = a.engine.Stats()
	return err
}

// Detach reads what is still only in the store, so that the store can be closed.
func (a *Analysis) Detach() error {
	for group := range a.shelf.groups {
		if _, err := a.shelf.fetch(group); err != nil {
			return err
		}
	}
	a.shelf.store = nil
	return nil
}

// Snapshot is the facts of an analysis at one moment, ready to be committed.
type Snapshot struct {
	blocks []block
	sketch []uint64
	facts  int64
}

// Snapshot encodes what has changed since the last one. It needs HasFacts.
func (a *Analysis) Snapshot() (*Snapshot, error) {
	state, changed, err := a.engine.State()
	if err != nil {
		return nil, err
	}
	a.dropStaleSummaries()
	names := len(a.directory.names)
	if err := a.encodeGroups(changed, pieces(names, rulesPerGroup)); err != nil {
		return nil, err
	}
	counts := wire.Append(wire.Append(wire.Append(nil, uint32(names)), uint32(a.reversals)), uint32(a.freshTypes))
	s := &Snapshot{sketch: sketchOf(a.directory.digests), facts: a.engine.Stats().Facts}
	s.blocks = []block{newBlock(wire.AppendBytes(counts, state)), newBlock(a.table.Append(nil))}
	for from := 0; from < names; from += namesPerPiece {
		s.blocks = append(s.blocks, newBlock(a.directory.append(nil, from, min(from+namesPerPiece, names))))
	}
	s.blocks = append(s.blocks, a.shelf.groups...)
	return s, nil
}

// Commit stores a snapshot under the key of entry, whose blocks, sketch and
// count of facts it fills in.
func (s *Snapshot) Commit(store *persist.Store, entry *persist.Entry) error {
	content := map[persist.BlockID][]byte{}
	entry.Sketch, entry.Facts, entry.Blocks = s.sketch, s.facts, nil
	for _, b := range s.blocks {
		entry.Blocks, content[b.id] = append(entry.Blocks, b.id), b.data
	}
	return store.Commit(entry, func(id persist.BlockID) ([]byte, error) {
		if content[id] == nil {
			return store.Block(id)
		}
		return content[id], nil
	})
}

// encodeGroups encodes again, on all cores, the groups of the changed rules.
func (a *Analysis) encodeGroups(changed []eval.Value, groups int) error {
	isChanged, stale := make([]bool, groups*rulesPerGroup), make([]bool, groups)
	for _, id := range changed {
		isChanged[id], stale[id/rulesPerGroup] = true, true
	}
	work := make(chan int, groups)
	for group := range groups {
		if group == len(a.shelf.groups) {
			a.shelf.groups = append(a.shelf.groups, newBlock(make([]byte, rulesPerGroup)))
		}
		if stale[group] {
			if _, err := a.shelf.fetch(group); err != nil {
				return err
			}
			work <- group
		}
	}
	close(work)
	var workers sync.WaitGroup
	for range min(len(work), runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			var encoder eval.Encoder
			var out, encoded []byte
			for group := range work {
				old := wire.NewReader(a.shelf.groups[group].data)
				out = out[:0]
				for id := group * rulesPerGroup; id < (group+1)*rulesPerGroup; id++ {
					data := old.Bytes()
					if isChanged[id] {
						encoded = encoder.Append(a.engine, encoded[:0], eval.Value(id))
						data = encoded
					}
					out = wire.AppendBytes(out, data)
				}
				a.shelf.groups[group] = newBlock(slices.Clone(out))
			}
		})
	}
	workers.Wait()
	return nil
}
