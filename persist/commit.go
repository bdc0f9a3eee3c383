package persist

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

// commit atomically replaces the entry of e's key. It asks content only for
// blocks that the store lacks; content may reuse its buffer and call block.
// Afterwards, blocks that no entry lists may be gone.
//
// After an error the store holds the old entry or the new one.
func (s *Store) commit(e *Entry, content func(blockID) ([]byte, error)) error {
	old, err := s.Get(e.Key)
	if err != nil && !errors.Is(err, ErrDamaged) { // a damaged record is simply replaced
		return err
	}
	var before []blockID
	if old != nil {
		before = old.blocks
	}
	// After an edit nearly all blocks keep their places, and need no lookup.
	stays := func(i int) bool { return i < min(len(before), len(e.blocks)) && before[i] == e.blocks[i] }
	dropped := map[blockID]bool{} // the old entry's other blocks, and whether e lets them go
	for i, id := range before {
		if !stays(i) {
			dropped[id] = true
		}
	}
	lostBefore := s.lostWrites
	for i, id := range e.blocks {
		if stays(i) && !s.suspect {
			continue
		}
		if _, listed := dropped[id]; listed {
			dropped[id] = false
			if !s.suspect {
				continue
			}
		}
		if err := s.ensureFrom(id, content); err != nil {
			return err
		}
	}

	if s.lostWrites != lostBefore { // content hid the error of a call of its own
		return s.folder.errorf(ErrUnusable, "a write failed")
	}

	saved := *e
	saved.Saved = time.Now()
	live, err := s.liveAfter(old, &saved, dropped)
	if err != nil {
		return err
	}
	var changes []change
	if old != nil && old.Family != e.Family {
		changes = append(changes, change{key: sketchKey(old)})
	}
	changes = append(changes, entryChanges(&saved)...)
	if err := s.wrote(s.db.commit(append(changes, liveChange(live)))); err != nil {
		return err
	}
	clear(s.fresh)
	return nil
}

// ensure writes a block unless the store has it. It lasts only if the next commit lists it.
func (s *Store) ensure(b block) error {
	if have, err := s.has(b.id); have || err != nil {
		return err
	}
	return s.write(b.id, b.data)
}

// ensureFrom is ensure for a block whose content may be costly to get.
func (s *Store) ensureFrom(id blockID, content func(blockID) ([]byte, error)) error {
	if have, err := s.has(id); have || err != nil {
		return err
	}
	data, err := content(id)
	if err != nil {
		return err
	}
	if idOf(data) != id {
		return fmt.Errorf("persist: the content given for block %v has another ID", id)
	}
	return s.write(id, data)
}

func (s *Store) has(id blockID) (bool, error) {
	if _, ok := s.fresh[id]; ok {
		return true, nil
	}
	if !s.suspect {
		_, found, err := s.db.size(blockKey(id, 0))
		return found, err
	}
	_, err := s.block(id)
	if errors.Is(err, ErrDamaged) {
		return false, nil
	}
	return err == nil, err
}

func (s *Store) write(id blockID, data []byte) error {
	if err := s.wrote(s.db.putBlock(id, data)); err != nil {
		return err
	}
	s.fresh[id] = int64(len(data))
	return nil
}

// wrote passes on the error of a write. Buffered blocks may be lost with it, so
// none is taken on trust afterwards.
func (s *Store) wrote(err error) error {
	if err != nil {
		clear(s.fresh)
		s.lostWrites++
	}
	return err
}

// liveAfter estimates the bytes in use once e has replaced old. It takes a
// dropped block for unused although another entry may list it: that errs
// towards an early compaction, which measures anew.
func (s *Store) liveAfter(old, e *Entry, dropped map[blockID]bool) (int64, error) {
	live, err := s.live()
	if err != nil {
		return 0, err
	}
	live += e.recordSize()
	if old != nil {
		live -= old.recordSize()
	}
	for _, id := range e.blocks {
		if size, ok := s.fresh[id]; ok && size >= 0 {
			live += size + keyOverhead
			s.fresh[id] = -1 // counted, should e list it twice
		}
	}
	for id, gone := range dropped {
		if gone {
			size, err := s.db.blockSize(id)
			if err != nil {
				return 0, err
			}
			live -= size + keyOverhead
		}
	}
	return max(live, 0), nil
}

// live returns the stored estimate of the bytes in use.
func (s *Store) live() (int64, error) {
	value, _, err := s.db.get([]byte{liveTag})
	n, _ := binary.Varint(value)
	return n, err
}

func liveChange(n int64) change { return change{[]byte{liveTag}, binary.AppendVarint(nil, n)} }
