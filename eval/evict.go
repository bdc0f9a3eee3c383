package eval

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// Swap lets an engine derive more facts than fit in memory. Partitions that are idle
// are then moved to a file, and come back when they are needed. That changes no result,
// and every Fact stays valid. It needs Options.PartitionType.
type Swap struct {
	// Dir is the folder of the file, which is made on first need. It has no name
	// there, so it is gone once the engine has been collected or the process has ended.
	Dir string
	// Room returns how many bytes the partitions may hold in memory, given how many
	// they hold now. It is asked often, by one goroutine at a time.
	Room func(held int64) int64
}

// Partitions leave and come back in groups of neighbours, which saves system calls.
// The group to leave is found by the clock algorithm: a hand goes round, and takes
// the first that has not been used since it last came by. An evicted partition keeps
// its struct, with no words and no slots, so queues and handles can point to it.

const (
	// A disk is far quicker at few large reads than at many small ones, but a group should
	// be a small share of memory. So it gets a partition for each roomPerPartition bytes.
	roomPerPartition           = 8 << 20
	minGroupBits, maxGroupBits = 4, 8
	// A large group that keeps coming back stays. Joins that go back and forth
	// between such groups would otherwise all but stop.
	largePartition = 64 << 10 // bytes, on average in such a group
	maxLargeLoads  = 32
	// So does one that has this share of all that is held, as moving it takes two more copies.
	largestShare = 8
	// While it evicts, a round takes in this many further costs, to visit each
	// partition once and not once for each cost.
	widerRound = 255
	// saveReserve is the memory left to whoever stores a snapshot, for its buffers.
	saveReserve = 192 << 20
)

type swapper struct {
	Swap
	groups     []group
	groupBits  int
	largeGroup int // bytes
	file       swapFile
	evicting   atomic.Bool // some group has left

	lock sync.Mutex // guards held and Room
	held int64      // in bytes
}

// group is the state of 1 << groupBits consecutive partitions. It belongs to their owner.
type group struct {
	extent     extent
	slab       []uint32 // what its partitions were last loaded into
	loads      uint8    // saturating
	resident   bool     // some of its partitions are in memory, and none is evicted
	evicted    bool
	used       bool
	prefetched bool // since it was evicted
}

// evictor is a worker's part of the swapper.
type evictor struct {
	pinned    []Value // the partitions that the joins in progress are reading
	grown     int64   // bytes that swapper.held does not count yet
	hand      int
	buffer    []uint32
	freeSlabs [][]uint32
}

func newSwapper(options Options) *swapper {
	if options.Swap == nil {
		return nil
	}
	s := &swapper{Swap: *options.Swap}
	byRoom := min(max(bits.Len64(uint64(max(s.Room(0), 0)/roomPerPartition))-1, minGroupBits), maxGroupBits)
	s.groupBits, s.largeGroup = min(bits.Len(uint(options.Grain))-1, byRoom), largePartition<<byRoom
	s.file.dir = s.Dir
	return s
}

func (s *swapper) groupOf(id Value) *group { return &s.groups[id>>s.groupBits] }

// partitionsOf returns a group's places in the table, some of which may be nil.
func (e *Engine) partitionsOf(group int) []*partition {
	from := group << e.swap.groupBits
	return e.partitions[from:min(from+1<<e.swap.groupBits, len(e.partitions))]
}

func (p *partition) isEvicted() bool { return p.words == nil }

func (p *partition) bytes() int64 { return 4 * int64(cap(p.words)+len(p.slots)) }

// use returns a partition that a queue or a handle points to, once it is in memory.
// It stays there until another is loaded, or for as long as it is pinned.
func (w *worker) use(p *partition) *partition {
	if p.isEvicted() {
		w.admit(p.id)
	}
	return p
}

func (w *worker) pin(p *partition) {
	if w.swap != nil {
		w.pinned = append(w.pinned, w.use(p).id)
		if !p.shard && p.id < maxPartitions {
			w.swap.groupOf(p.id).used = true
		}
	}
}

func (w *worker) unpin() {
	if w.swap != nil {
		w.pinned = w.pinned[:len(w.pinned)-1]
	}
}

// pinning keeps the partition that a step reads in memory while the step runs.
func (w *worker) pinning(where *Value, read step) step {
	return func() bool {
		w.pin(w.partition(*where))
		going := read()
		w.unpin()
		return going
	}
}

// noteGrowth counts the memory that a partition has gained.
func (w *worker) noteGrowth(p *partition, bytes int64) {
	if !p.shard {
		w.grown += bytes
	}
}

// evictIfDue is evict once the worker's partitions have grown enough to ask again.
func (w *worker) evictIfDue() {
	const bytesPerGrain = 512
	if w.swap != nil && w.grown >= int64(w.options.Grain)*bytesPerGrain {
		w.evict(0)
	}
}

// evict moves groups out until the rest fits with some bytes to spare, or none of this worker's can go.
func (w *worker) evict(spare int64) {
	s := w.swap
	if s == nil {
		return
	}
	s.lock.Lock()
	s.held, w.grown = s.held+w.grown, 0
	held, excess := s.held, s.held+spare-s.Room(s.held)
	s.lock.Unlock()
	if w.together {
		excess /= int64(len(w.team.workers))
	}
	for steps := 2 * len(s.groups); steps > 0 && excess+w.grown > 0 && w.err == nil; steps-- {
		if w.hand++; w.hand >= len(s.groups) {
			w.hand = 0
		}
		if w.mayEvict(w.hand, held) {
			w.moveOut(w.hand)
		}
	}
	s.lock.Lock()
	s.held, w.grown = s.held+w.grown, 0
	s.lock.Unlock()
}

// mayEvict also takes a group's second chance.
func (w *worker) mayEvict(index int, held int64) bool {
	s := w.swap
	if w.together && w.team.ownerOfValue(Value(index<<s.groupBits)) != w.id {
		return false
	}
	g := &s.groups[index]
	if !g.resident || g.used {
		g.used = false
		return false
	}
	size := int64(0)
	for _, p := range w.partitionsOf(index) {
		if p != nil {
			size += p.bytes()
		}
	}
	return (size < int64(s.largeGroup) || g.loads < maxLargeLoads && size < held/largestShare) &&
		!slices.ContainsFunc(w.pinned, func(id Value) bool { return int(id>>s.groupBits) == index })
}

// A group's image is, for each place in the table, the length and the capacity of its
// words and the length of its slots, and then the words and the slots of each.
const imageHeader = 3

func (w *worker) moveOut(index int) {
	g, partitions := &w.swap.groups[index], w.partitionsOf(index)
	image := slices.Grow(w.buffer[:0], imageHeader<<w.swap.groupBits)[:imageHeader<<w.swap.groupBits]
	clear(image)
	for i, p := range partitions {
		if p != nil {
			copy(image[imageHeader*i:], []uint32{uint32(len(p.words)), uint32(cap(p.words)), uint32(len(p.slots))})
			image = append(append(image, p.words...), p.slots...)
		}
	}
	w.keepBuffer(image)
	if err := w.swap.file.write(&g.extent, image); err != nil {
		w.fail(err)
		return
	}
	for _, p := range partitions {
		if p != nil {
			w.grown -= p.bytes()
			p.words, p.slots = nil, nil
		}
	}
	w.freeSlab(g.slab)
	g.slab, g.resident, g.evicted, g.prefetched = nil, false, true, false
	w.swap.evicting.Store(true)
}

func (w *worker) keepBuffer(image []uint32) {
	if 4*cap(image) <= w.swap.largeGroup {
		w.buffer = image
	}
}

// eachInImage visits the partitions of a group's image, by their places in the group.
func (s *swapper) eachInImage(image []uint32, visit func(i int, words, slots []uint32, capacity int)) {
	data := image[imageHeader<<s.groupBits:]
	for i := range 1 << s.groupBits {
		if words, capacity, slots := image[imageHeader*i], image[imageHeader*i+1], image[imageHeader*i+2]; words > 0 {
			visit(i, data[:words], data[words:words+slots], int(capacity))
			data = data[words+slots:]
		}
	}
}

// admit prepares the group of a partition that is about to be opened or used.
func (w *worker) admit(id Value) {
	w.evictIfDue()
	g := w.swap.groupOf(id)
	if g.evicted {
		w.moveIn(int(id >> w.swap.groupBits))
	}
	g.resident, g.evicted, g.used = true, false, true
}

// prefetchAround lets the disk work while the core does. Most passes go through the groups
// in order, up or down.
func (w *worker) prefetchAround(index int) {
	s := w.swap
	for _, next := range [...]int{index + 1, index - 1, index + 2, index - 2} {
		if next < 0 || next >= len(s.groups) || w.together && w.team.ownerOfValue(Value(next<<s.groupBits)) != w.id {
			continue
		}
		if g := &s.groups[next]; g.evicted && !g.prefetched {
			g.prefetched = true
			s.file.prefetch(g.extent)
		}
	}
}

func (w *worker) moveIn(index int) {
	s, partitions := w.swap, w.partitionsOf(index)
	g := &s.groups[index]
	w.prefetchAround(index)
	image, err := s.file.read(g.extent, w.buffer)
	if err != nil {
		w.fail(err)
		for _, p := range partitions {
			if p != nil {
				p.lose(int(g.extent.size / 4))
			}
		}
		return
	}
	w.keepBuffer(image)
	size := 0
	s.eachInImage(image, func(_ int, _, slots []uint32, capacity int) { size += capacity + len(slots) })
	g.slab, g.loads = w.newSlab(size), min(g.loads+1, maxLargeLoads)
	free := g.slab
	s.eachInImage(image, func(i int, words, slots []uint32, capacity int) {
		p := partitions[i]
		p.slots, free = free[:len(slots):len(slots)], free[len(slots):]
		p.words, free = free[:len(words):capacity], free[capacity:]
		copy(p.slots, slots)
		clear(p.words[copy(p.words, words):capacity])
		w.grown += p.bytes()
		w.stats.Loads++
	})
}

// lose makes a partition that could not be read back hold no rows, at any reference
// below size, so that the steps in progress can end.
func (p *partition) lose(size int) {
	p.words, p.slots, p.used = slices.Repeat([]uint32{kindFiring | 1<<sizeShift}, size+maxRecord), make([]uint32, 8), 0
	p.refMask = maskFor(cap(p.words))
}

// Slabs are used again, which spares the collector most of what passes through memory.
const maxFreeSlabs = 64

func (w *worker) newSlab(size int) []uint32 {
	fits := func(slab []uint32) bool { return size <= cap(slab) && cap(slab) <= size+size/2 }
	if i := slices.IndexFunc(w.freeSlabs, fits); i >= 0 {
		slab := w.freeSlabs[i]
		w.freeSlabs = slices.Delete(w.freeSlabs, i, i+1)
		return slab[:size]
	}
	return slices.Grow([]uint32(nil), size+size/8)[:size]
}

func (w *worker) freeSlab(slab []uint32) {
	if slab == nil || 4*cap(slab) > w.swap.largeGroup/4 {
		return
	}
	if len(w.freeSlabs) == maxFreeSlabs {
		w.freeSlabs = slices.Delete(w.freeSlabs, 0, 1)
	}
	w.freeSlabs = append(w.freeSlabs, slab)
}

// isEvicting reports whether a pass over many partitions would have to load them.
func (e *Engine) isEvicting() bool {
	return e.swap != nil && e.swap.evicting.Load() && len(e.partitions) >= 8*e.options.Grain
}
