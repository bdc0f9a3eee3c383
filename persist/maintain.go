package persist

import (
	"errors"
	"io/fs"
	"os"

	"github.com/dgraph-io/badger/v4/options"

	"infsat-dl/internal/base/fault"
)

// A save compacts the store when more than half of it is unused, or when it
// has more files than its size warrants: each writing run adds two, and each
// file slows every open. Both limits grow with the store, so copying costs a
// constant for each byte written and each run.
const (
	spareBytes   = 1 << 20
	spareFiles   = 32
	bytesPerFile = 2 << 20
)

// Report is what Verify or Compact found.
type Report struct {
	Entries int // intact entries
	Damaged []Damage
}

// Damage is a part of a store that cannot be read.
type Damage struct {
	Entry *Entry // the entry it spoils, if that is known
	Cause error
}

// Size returns the bytes that the store's data take on disk.
func (s *Store) Size() (int64, error) {
	_, bytes, err := s.db.usage()
	return bytes, err
}

// Verify reads all that is stored. Damage that Compact can remove is in the
// report; worse damage is an error.
func (s *Store) Verify() (Report, error) {
	report, err := s.walk(func(blockID, []byte) error { return nil }, func(*Entry) error { return nil })
	if err != nil {
		return report, err
	}
	err = s.folder.do(fault.Read, func() error { return s.db.checkTables(options.OnTableRead) })
	return report, report.note(nil, err)
}

// note records err if it is damage, and returns it otherwise.
func (r *Report) note(e *Entry, err error) error {
	if trouble, ok := errors.AsType[*Error](err); ok && trouble.Kind == ErrDamaged {
		r.Damaged = append(r.Damaged, Damage{e, trouble.Cause})
		return nil
	}
	return err
}

// walk visits each intact entry after its blocks, and each block once.
func (s *Store) walk(block func(blockID, []byte) error, entry func(*Entry) error) (Report, error) {
	var report Report
	names, err := s.names()
	if err != nil {
		return report, err
	}
	seen := map[blockID]bool{}
	visit := func(e *Entry) error {
		for _, id := range e.blocks {
			if seen[id] {
				continue
			}
			data, err := s.block(id)
			if err == nil {
				err = block(id, data)
			}
			if err != nil {
				return err
			}
			seen[id] = true
		}
		report.Entries++
		return entry(e)
	}
	for _, name := range names {
		e, err := s.entry(name)
		if e != nil {
			err = visit(e)
		}
		if err := report.note(e, err); err != nil {
			return report, err
		}
	}
	return report, nil
}

// tidy compacts the store if that is due and the disk has room for the copy.
func (s *Store) tidy() error {
	live, err := s.live()
	if err != nil {
		return err
	}
	files, bytes, err := s.db.usage()
	if err != nil || bytes <= 2*live+spareBytes && files <= spareFiles+int(bytes/bytesPerFile) {
		return err
	}
	if _, err := s.Compact(); !errors.Is(err, ErrFull) {
		return err
	}
	return nil
}

// Compact copies the intact entries to a new database, and
// deletes the old one with everything else in it.
func (s *Store) Compact() (Report, error) {
	live, err := s.live()
	if err == nil {
		err = s.folder.makeRoom(live)
	}
	if err != nil {
		return Report{}, err
	}
	f := s.folder
	next := &database{folder: f, dir: f.path(f.generation+1) + scratchSuffix}
	if err := f.remove(next.dir); err != nil {
		return Report{}, err
	}
	report, err := s.copyTo(next)
	if err = errors.Join(err, next.close()); err == nil {
		err = s.replace(func() error { return os.Rename(next.dir, f.path(f.generation+1)) })
	}
	if err != nil {
		return report, errors.Join(err, f.remove(next.dir))
	}
	return report, f.remove(f.path(f.generation - 1))
}

func (s *Store) copyTo(next *database) (Report, error) {
	// Nothing reads next before it is whole, so entries need no transaction.
	var live int64
	kept := map[blockID]bool{}
	report, err := s.walk(func(id blockID, data []byte) error {
		live += int64(len(data)) + keyOverhead
		kept[id] = true
		return next.putBlock(id, data)
	}, func(e *Entry) error {
		live += e.recordSize()
		return next.put(entryChanges(e)...)
	})
	if err != nil {
		return report, err
	}
	s.rescueSnapshots(kept)
	if err := next.put(liveChange(live)); err != nil {
		return report, err
	}
	return report, next.flush()
}

// replace closes the database and, if rename succeeds, goes on with the next generation.
func (s *Store) replace(rename func() error) error {
	clear(s.fresh)
	if err := s.db.close(); err != nil {
		return err
	}
	return s.folder.do(fault.Switch, func() error {
		if err := rename(); err != nil {
			return err
		}
		s.folder.generation++
		s.db, s.suspect = s.folder.current(), false
		return syncPath(s.folder.dir)
	})
}

// Drop deletes the entries with these keys, and frees their space if the disk
// has room for a compaction.
func (s *Store) Drop(keys ...string) error {
	for _, key := range keys {
		e, err := s.Get(key)
		if err != nil {
			return err
		}
		if e == nil {
			continue
		}
		if err := s.wrote(s.db.commit([]change{{key: entryKey(nameOf(key))}, {key: sketchKey(e)}})); err != nil {
			return err
		}
	}
	if _, err := s.Compact(); !errors.Is(err, ErrFull) {
		return err
	}
	return nil
}

// DropAll empties the store. It works however damaged the store or full the disk.
func (s *Store) DropAll() error {
	if s.folder.lock == nil {
		return s.folder.classify(fs.ErrClosed, ErrUnusable)
	}
	s.rescueSnapshots(nil)
	old := s.db.dir
	err := s.replace(func() error {
		if err := os.Rename(old, old+scratchSuffix); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.folder.remove(old + scratchSuffix)
}
