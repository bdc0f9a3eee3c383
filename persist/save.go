package persist

import (
	"errors"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/base/wire"
)

// Save replaces the entry of that key by one that has the present facts of the
// snapshot's engine. The engine need not have reached its fixpoint. With a nil
// snapshot only the description changes: the entry keeps its facts, if it has
// any, with their Family and Sketch.
//
// After an error the store holds the old entry or the new one, and Save can be tried again.
func (s *Store) Save(entry Entry, snapshot *Snapshot) error {
	var err error
	if snapshot == nil {
		err = s.describe(&entry)
	} else {
		err = snapshot.save(s, &entry)
	}
	if err != nil {
		return err
	}
	return s.tidy()
}

func (s *Store) describe(e *Entry) error {
	old, err := s.Get(e.Key)
	if err != nil && !errors.Is(err, ErrDamaged) { // a damaged record is simply replaced
		return err
	}
	e.blocks, e.Facts = nil, 0
	if old != nil {
		e.Family, e.Sketch, e.blocks, e.Facts = old.Family, old.Sketch, old.blocks, old.Facts
	}
	return s.commit(e, s.block)
}

// save leaves the snapshot and its engine as they were unless the commit succeeds.
func (s *Snapshot) save(store *Store, e *Entry) error {
	if s.engine == nil {
		return errors.New("persist: a loaded snapshot needs Resume before Save")
	}
	state, changed, err := s.engine.State(s.revision)
	if err != nil {
		return err
	}
	groups, err := s.writeGroups(store, changed)
	if err != nil {
		return err
	}
	contents := wire.Append([]byte(contentsHeader), uint32(len(groups)))
	blocks := slices.Concat([]block{{}, {idOf(state), state}}, groups)
	for _, name := range s.sectionNames() {
		pieces := s.sections[name].pieces
		contents = wire.Append(wire.AppendBytes(contents, []byte(name)), uint32(len(pieces)))
		blocks = append(blocks, pieces...)
	}
	blocks[0] = newBlock(contents)

	held := map[blockID][]byte{}
	e.Facts, e.blocks = s.engine.Stats().Facts, make([]blockID, len(blocks))
	for i, b := range blocks {
		if e.blocks[i] = b.id; b.data != nil {
			held[b.id] = b.data
		}
	}
	if s.store == nil {
		s.attach(store)
	}
	if err := store.commit(e, func(id blockID) ([]byte, error) { return s.read(block{id, held[id]}) }); err != nil {
		return err
	}
	s.adopt(store, groups, s.engine.MarkSaved())
	return nil
}

// adopt takes note of a commit, and lets go of what the store now has.
func (s *Snapshot) adopt(store *Store, groups []block, revision eval.Revision) {
	s.groups, s.revision = groups, revision
	s.attach(store)
	if !s.inMemory {
		for b := range s.blocks {
			b.data = nil
		}
	}
}
