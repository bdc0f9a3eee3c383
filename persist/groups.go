package persist

import (
	"cmp"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"infsat-dl/eval"
	"infsat-dl/internal/base/wire"
)

// A group is the main parts of consecutive partitions, each after its length. The
// further parts of a large partition are the pieces of a section of its own.
const (
	// With partitions of a few KB, an edit rewrites little and a record stays short.
	groupSize = 32
	// groupsAtOnce bounds the encodings that a save holds, and gives each core several.
	groupsAtOnce = 64
	// cacheSize bounds the groups that are kept because their other partitions
	// may be needed soon.
	cacheSize = 64 << 20
)

var emptyGroup = sync.OnceValue(func() block { return newBlock(make([]byte, groupSize)) })

// groupCache holds the groups that were read last.
type groupCache struct {
	data  map[blockID][]byte
	order []blockID // oldest first
	size  int
}

func (c *groupCache) add(id blockID, data []byte) {
	for c.size += len(data); c.size > cacheSize && len(c.order) > 0; c.order = c.order[1:] {
		c.size -= len(c.data[c.order[0]])
		delete(c.data, c.order[0])
	}
	if c.data == nil {
		c.data = map[blockID][]byte{}
	}
	c.data[id], c.order = data, append(c.order, id)
}

func (s *Snapshot) readGroup(b block) ([]byte, error) {
	if data, ok := s.cache.data[b.id]; ok {
		return data, nil
	}
	return s.read(b)
}

// partsName starts with a zero byte, as the names of the caller's sections do not.
func partsName(id eval.Value) string { return "\x00" + strconv.FormatUint(uint64(id), 10) }

// partition returns a part of a partition's encoding as it was last saved.
func (s *Snapshot) partition(id eval.Value, part int) ([]byte, error) {
	if part > 0 {
		if further := s.sections[partsName(id)]; further != nil && part <= further.Len() {
			return further.Read(part - 1)
		}
		return nil, s.store.folder.damaged("part %d of partition %d is missing", part, id)
	}
	if int(id/groupSize) >= len(s.groups) {
		return nil, s.store.folder.damaged("partition %d is missing", id)
	}
	group := s.groups[id/groupSize]
	data, err := s.readGroup(group)
	if err != nil {
		return nil, err
	}
	if group.data == nil && s.cache.data[group.id] == nil {
		s.cache.add(group.id, data)
	}
	in := wire.NewReader(data)
	for range id % groupSize {
		in.Bytes()
	}
	return in.Bytes(), nil
}

// groupUpdate is a group with some partitions that have changed.
type groupUpdate struct {
	index   int
	changed []eval.Value // in ascending order
	old     []byte
}

func groupUpdates(changed []eval.Value) []groupUpdate {
	var updates []groupUpdate
	for len(changed) > 0 {
		index := changed[0] / groupSize
		n, _ := slices.BinarySearch(changed[:min(len(changed), groupSize)], (index+1)*groupSize)
		updates, changed = append(updates, groupUpdate{index: int(index), changed: changed[:n]}), changed[n:]
	}
	return updates
}

// writeGroups writes the groups of the changed partitions to a store, a few at
// a time, and returns the new list of all groups.
func (s *Snapshot) writeGroups(store *Store, changed []eval.Value) ([]block, error) {
	groups := slices.Clone(s.groups)
	for updates := range slices.Chunk(groupUpdates(changed), groupsAtOnce) {
		for i := range updates {
			u := &updates[i]
			for len(groups) <= u.index {
				groups = append(groups, emptyGroup())
			}
			var err error
			if u.old, err = s.readGroup(groups[u.index]); err != nil {
				return nil, err
			}
		}
		if err := s.encodeGroups(updates, groups); err != nil {
			return nil, err
		}
		for _, u := range updates {
			group := &groups[u.index]
			if err := store.ensure(*group); err != nil {
				return nil, err
			}
			if !s.inMemory {
				group.data = nil
			}
		}
		clear(updates)
	}
	return groups, nil
}

// encodeGroups applies the updates to groups, on all cores.
func (s *Snapshot) encodeGroups(updates []groupUpdate, groups []block) error {
	var workers sync.WaitGroup
	cores := min(len(updates), runtime.GOMAXPROCS(0))
	failures := make([]error, cores)
	for first := range cores {
		workers.Go(func() {
			var out, encoded []byte
			for i := first; i < len(updates); i += cores {
				u := updates[i]
				old := wire.NewReader(u.old)
				out = out[:0]
				for id := eval.Value(u.index * groupSize); int(id/groupSize) == u.index; id++ {
					data := old.Bytes()
					if len(u.changed) > 0 && u.changed[0] == id {
						if encoded, failures[first] = s.encodePartition(encoded[:0], id); failures[first] != nil {
							return
						}
						data, u.changed = encoded, u.changed[1:]
					}
					out = wire.AppendBytes(out, data)
				}
				groups[u.index] = newBlock(out)
			}
		})
	}
	workers.Wait()
	return cmp.Or(failures...)
}

// encodePartition appends a partition's main part, and brings its section up to date.
func (s *Snapshot) encodePartition(out []byte, id eval.Value) ([]byte, error) {
	parts, err := s.engine.EncodePartition(id, func(part int, data []byte) {
		if part == 0 {
			out = append(out, data...)
			return
		}
		s.encoding.Lock()
		further := s.Section(partsName(id))
		s.encoding.Unlock()
		further.Write(part-1, data)
	})
	s.encoding.Lock()
	defer s.encoding.Unlock()
	if further := s.sections[partsName(id)]; further != nil && err == nil {
		if further.Truncate(parts - 1); parts == 1 {
			delete(s.sections, partsName(id))
		}
	}
	return out, err
}
