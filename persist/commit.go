package persist

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

// Commit atomically replaces the entry of e's key. It asks content only for
// blocks that the store lacks; content may reuse its buffer and call Block.
// Afterwards, blocks that no entry lists may be gone.
//
// After an error the store holds the old entry or the new one.
func (s *Store) Commit(e *Entry, content func(BlockID) ([]byte, error)) error {
	old, err := s.Get(e.Key)
	if err != nil && !errors.Is(err, ErrDamaged) { // a damaged record is simply replaced
		return err
	}
	dropped := map[BlockID]bool{} // the old entry's blocks, and whether e lets them go
	if old != nil {
		dropped = make(map[BlockID]bool, len(old.Blocks))
		for _, id := range old.Blocks {
			dropped[id] = true
		}
	}
	lostBefore := s.lostWrites
	for _, id := range e.Blocks {
		if _, listed := dropped[id]; listed {
			dropped[id] = false
			if !s.suspect {
				continue
			}
		}
		if err := s.ensure(id, content); err != nil {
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
	if old != nil && old.Mode != e.Mode {
		changes = append(changes, change{key: sketchKey(old)})
	}
	changes = append(changes, entryChanges(&saved)...)
	if err := s.wrote(s.db.commit(append(changes, liveChange(live)))); err != nil {
		return err
	}
	clear(s.fresh)
	return s.tidy(live)
}

// ensure writes a block unless the store has it.
func (s *Store) ensure(id BlockID, content func(BlockID) ([]byte, error)) error {
	if have, err := s.has(id); have || err != nil {
		return err
	}
	data, err := content(id)
	if err != nil {
		return err
	}
	if IDOf(data) != id {
		return fmt.Errorf("persist: the content given for block %v has another ID", id)
	}
	return s.write(id, data)
}

func (s *Store) has(id BlockID) (bool, error) {
	if _, ok := s.fresh[id]; ok {
		return true, nil
	}
	if !s.suspect {
		_, found, err := s.db.size(blockKey(id, 0))
		return found, err
	}
	_, err := s.Block(id)
	if errors.Is(err, ErrDamaged) {
		return false, nil
	}
	return err == nil, err
}

func (s *Store) write(id BlockID, data []byte) error {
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
func (s *Store) liveAfter(old, e *Entry, dropped map[BlockID]bool) (int64, error) {
	live, err := s.live()
	if err != nil {
		return 0, err
	}
	live += e.recordSize()
	if old != nil {
		live -= old.recordSize()
	}
	for _, id := range e.Blocks {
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
