package persist

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"weak"

	"infsat-dl/eval"
	"infsat-dl/internal/base/wire"
)

// An entry's blocks are, in order: a table of contents, the engine's state, the
// groups of partitions, and the pieces of each section in the order of their names.
const contentsHeader = "snapshot 1\n"

// Snapshot is the stored form of one engine's facts, with the caller's sections.
// It follows its engine: each Save brings it up to date. What it has saved or
// has not yet read is only in the store, which has to stay open while the engine
// is in use, unless KeepInMemory has been called.
type Snapshot struct {
	engine   *eval.Engine // nil between Load and Resume
	revision eval.Revision
	store    *Store // has the blocks that are not in memory
	inMemory bool

	state    block
	groups   []block
	sections map[string]*Section
	encoding sync.Mutex // guards sections while several cores encode partitions
	cache    groupCache
}

// block is a part of a snapshot.
type block struct {
	id   blockID
	data []byte // nil while only the store has it
}

func newBlock(data []byte) block { return block{idOf(data), append([]byte{}, data...)} }

// NewSnapshot returns a snapshot of an engine that has Options.Incremental.
// Nothing is encoded until Save.
func NewSnapshot(engine *eval.Engine) *Snapshot { return &Snapshot{engine: engine} }

// Load returns the snapshot that was saved under key, of which it reads only
// the table of contents. The error is ErrNoFacts if there is none, and
// eval.ErrOtherProgram if a release with another encoding saved it.
func (s *Store) Load(key string) (*Snapshot, error) {
	e, err := s.Get(key)
	if err != nil {
		return nil, err
	}
	if e == nil || len(e.blocks) == 0 {
		return nil, fmt.Errorf("%s: %w: %q", s.folder.dir, ErrNoFacts, key)
	}
	contents, err := s.block(e.blocks[0])
	if err != nil {
		return nil, err
	}
	contents, ok := bytes.CutPrefix(contents, []byte(contentsHeader))
	if !ok {
		return nil, fmt.Errorf("%s: %q: %w", s.folder.dir, key, eval.ErrOtherProgram)
	}
	snapshot := &Snapshot{}
	if !snapshot.readContents(wire.NewReader(contents), e.blocks[1:]) {
		return nil, s.folder.damaged("the table of contents of %q does not fit its record", key)
	}
	snapshot.attach(s)
	return snapshot, nil
}

func (s *Snapshot) readContents(in *wire.Reader, ids []blockID) bool {
	if len(ids) == 0 {
		return false
	}
	s.state, ids = block{id: ids[0]}, ids[1:]
	next := func() []block {
		blocks := make([]block, in.Below(len(ids)+1))
		for i := range blocks {
			blocks[i].id = ids[i]
		}
		ids = ids[len(blocks):]
		return blocks
	}
	s.groups = next()
	for in.More() {
		section := s.Section(string(in.Bytes()))
		section.pieces = next()
	}
	return in.Err() == nil && len(ids) == 0
}

func (s *Snapshot) sectionNames() []string { return slices.Sorted(maps.Keys(s.sections)) }

// Resume gives the facts of a loaded snapshot to a new engine, which has had no
// Insert or Run. The snapshot then follows that engine. The error is
// eval.ErrOtherProgram if the facts were saved for another program or other options.
//
// Trouble in reading a partition later on is reported by the engine's Run and Err.
func (s *Snapshot) Resume(engine *eval.Engine) error {
	if s.engine != nil {
		return errors.New("persist: the snapshot has an engine already; Load it again for another")
	}
	state, err := s.read(s.state)
	if err != nil {
		return err
	}
	if s.revision, err = engine.Restore(state, s.partition); err != nil {
		return err
	}
	s.engine, s.state = engine, block{}
	return nil
}

// KeepInMemory reads all that the snapshot has in its store, and from then on
// keeps a copy of what it saves. The store can then be closed between saves,
// and be changed by other processes.
func (s *Snapshot) KeepInMemory() error {
	if s.inMemory {
		return nil
	}
	for b := range s.blocks {
		data, err := s.read(*b)
		if err != nil {
			return err
		}
		b.data = data
	}
	s.inMemory = true
	return nil
}

// blocks yields the blocks that the snapshot may yet need.
func (s *Snapshot) blocks(yield func(*block) bool) {
	if s.engine == nil && !yield(&s.state) {
		return
	}
	lists := [][]block{s.groups}
	for _, section := range s.sections {
		lists = append(lists, section.pieces)
	}
	for _, list := range lists {
		for i := range list {
			if !yield(&list[i]) {
				return
			}
		}
	}
}

func (s *Snapshot) read(b block) ([]byte, error) {
	if b.data != nil {
		return b.data, nil
	}
	data, err := s.store.block(b.id)
	if err == nil && data == nil {
		data = []byte{} // nil would say that it has not been read
	}
	return data, err
}

func (s *Snapshot) attach(store *Store) {
	if s.store != store {
		s.store = store
		store.snapshots = slices.DeleteFunc(store.snapshots, func(p weak.Pointer[Snapshot]) bool { return p.Value() == nil })
		store.snapshots = append(store.snapshots, weak.Make(s))
	}
}

// rescueSnapshots comes before the database is replaced by one that has only
// the kept blocks. Snapshots in use read the others into memory, so that
// replacing or dropping an entry does not break an engine that resumed from it.
func (s *Store) rescueSnapshots(kept map[blockID]bool) {
	for _, pointer := range s.snapshots {
		snapshot := pointer.Value()
		if snapshot == nil || snapshot.store != s {
			continue
		}
		for b := range snapshot.blocks {
			if !kept[b.id] {
				b.data, _ = snapshot.read(*b) // one that is damaged is reported as missing, if it is ever needed
			}
		}
	}
}
