// Package persist keeps named lists of content-addressed blocks in Badger. It
// knows nothing of what the blocks hold.
//
// Nothing is changed in place. A commit adds the blocks that the store lacks,
// then replaces one entry in a single transaction, so a crash leaves the old
// entry or the new one. Space comes back as in a copying garbage collector:
// what is in use moves to a new database, which takes the old one's place.
package persist

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Options say how to open a store.
type Options struct {
	Create bool // make a store if the folder is missing or empty
	Wait   bool // if another process has the store, wait until the context ends, not just a moment
}

// Store is an open store. It holds the folder's lock until it is closed, and
// is not safe for concurrent use.
type Store struct {
	folder *folder
	db     *database
	// fresh has the size of each block written since the last commit.
	fresh map[BlockID]int64
	// lostWrites counts the failures that emptied fresh.
	lostWrites int
	// suspect is set once a damaged block has been met. From then on a block
	// counts as present only if it can be read, so that commits mend the store.
	suspect bool
}

// Open locks the store in dir. The context bounds only the wait for the lock.
// Damage is reported by the first call that meets it, not here, so that a
// damaged store can still be emptied.
func Open(ctx context.Context, dir string, opts Options) (*Store, error) {
	f, err := openFolder(ctx, dir, opts)
	if err != nil {
		return nil, err
	}
	return &Store{folder: f, db: f.current(), fresh: map[BlockID]int64{}}, nil
}

// Close puts the commits on disk and releases the lock. It may be called again.
func (s *Store) Close() error {
	if s.folder.lock == nil {
		return nil
	}
	return errors.Join(s.db.close(), s.folder.unlock())
}

// Get returns the entry with that key, or nil if there is none.
func (s *Store) Get(key string) (*Entry, error) { return s.entry(nameOf(key)) }

func (s *Store) entry(name entryName) (*Entry, error) {
	record, found, err := s.db.get(entryKey(name))
	if err != nil || !found {
		return nil, err
	}
	e, ok := decodeEntry(record)
	if !ok || nameOf(e.Key) != name {
		return nil, s.folder.damaged("the record of a scheme cannot be read")
	}
	return e, nil
}

// Closest returns the entry of that mode whose sketch is most like the given
// one, or nil if none overlaps it. Of equally close entries it prefers a complete one.
func (s *Store) Closest(mode string, sketch []uint64) (*Entry, error) {
	sketch = normalSketch(sketch)
	var (
		best      entryName
		bestScore float64
		bestDone  bool
		other     []uint64
	)
	prefix := sketchPrefix(mode)
	err := s.db.scan(prefix, func(key, value []byte) {
		var done bool
		other, done = decodeSketch(other[:0], value)
		if score := similarity(sketch, other); score > bestScore || score == bestScore && done && !bestDone {
			copy(best[:], key[len(prefix):])
			bestScore, bestDone = score, done
		}
	})
	if err != nil || bestScore == 0 {
		return nil, err
	}
	e, err := s.entry(best)
	if e != nil && e.Mode != mode {
		return nil, nil // a sketch left over from a damaged record that was replaced
	}
	return e, err
}

// Block returns a block's content, checked against its ID. A block that is
// missing is damage too.
func (s *Store) Block(id BlockID) ([]byte, error) {
	if _, ok := s.fresh[id]; ok {
		if err := s.wrote(s.db.flush()); err != nil {
			return nil, err
		}
	}
	data, found, err := s.db.getBlock(id)
	switch {
	case err != nil:
	case !found:
		err = s.folder.damaged("block %v is missing", id)
	case IDOf(data) != id:
		err = s.folder.damaged("block %v does not match its checksum", id)
	default:
		return data, nil
	}
	s.suspect = s.suspect || errors.Is(err, ErrDamaged)
	return nil, err
}

// Put stores a block ahead of the next commit, which must list it if it is to
// be kept. The caller may reuse data.
func (s *Store) Put(data []byte) (BlockID, error) {
	id := IDOf(data)
	if have, err := s.has(id); have || err != nil {
		return id, err
	}
	return id, s.write(id, data)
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

// Commit atomically replaces the entry of e's key. It asks content only for
// blocks that the store lacks; content may reuse its buffer and call Block,
// and may be nil if all blocks were put. Afterwards, blocks that no entry
// lists may be gone.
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
	if content == nil {
		return fmt.Errorf("persist: no content for block %v", id)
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

// names returns the name of every entry.
func (s *Store) names() ([]entryName, error) {
	var names []entryName
	err := s.db.scanKeys([]byte{entryTag}, func(key []byte) {
		var name entryName
		copy(name[:], key[1:])
		names = append(names, name)
	})
	return names, err
}

// List returns every entry, less its Head and Blocks, in the order of their keys.
func (s *Store) List() ([]*Entry, error) {
	names, err := s.names()
	if err != nil {
		return nil, err
	}
	var entries []*Entry
	for _, name := range names {
		e, err := s.entry(name)
		if err != nil {
			return nil, err
		}
		if e != nil {
			e.Head, e.Blocks = nil, nil
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, compareEntries)
	return entries, nil
}
