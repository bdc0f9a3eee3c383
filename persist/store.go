package persist

import (
	"context"
	"errors"
	"slices"
	"weak"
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
	fresh map[blockID]int64
	// lostWrites counts the failures that emptied fresh.
	lostWrites int
	// suspect is set once a damaged block has been met. From then on a block
	// counts as present only if it can be read, so that commits mend the store.
	suspect bool
	// snapshots may have blocks that are only here.
	snapshots []weak.Pointer[Snapshot]
}

// Open locks the store in dir. The context bounds only the wait for the lock.
// Damage is reported by the first call that meets it, not here, so that a
// damaged store can still be emptied.
func Open(ctx context.Context, dir string, opts Options) (*Store, error) {
	f, err := openFolder(ctx, dir, opts)
	if err != nil {
		return nil, err
	}
	return &Store{folder: f, db: f.current(), fresh: map[blockID]int64{}}, nil
}

// Close releases the store. It may be called again.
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
		return nil, s.folder.damaged("the record of an entry cannot be read")
	}
	return e, nil
}

// Closest returns the entry of that family whose sketch is most like the given
// one, or nil if none overlaps it. Of equally close entries it prefers a complete one.
func (s *Store) Closest(family string, sketch []uint64) (*Entry, error) {
	sketch = normalSketch(sketch)
	var (
		best      entryName
		bestScore float64
		bestDone  bool
		other     []uint64
	)
	prefix := sketchPrefix(family)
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
	if e != nil && e.Family != family {
		return nil, nil // a sketch left over from a damaged record that was replaced
	}
	return e, err
}

// block returns a block's content, checked against its ID. A block that is
// missing is damage too.
func (s *Store) block(id blockID) ([]byte, error) {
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
	case idOf(data) != id:
		err = s.folder.damaged("block %v does not match its checksum", id)
	default:
		return data, nil
	}
	s.suspect = s.suspect || errors.Is(err, ErrDamaged)
	return nil, err
}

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

// List returns every entry, less its Note, in the order of their keys.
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
			e.Note, e.blocks = nil, nil
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, compareEntries)
	return entries, nil
}
