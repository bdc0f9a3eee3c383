package eval

import (
	"slices"

	"infsat-dl/internal/base/wire"
)

// A partition that many others refer to can hold millions of rows, of which an edit
// needs a few. So the rows of a large relation are stored in chunks, picked by their
// hash, beside the partition's main part. Looking up one row loads its chunk, and a scan
// or an index loads all the chunks of its relation.
//
// Rows that are traced, given or waiting always stay in the main part, where firings,
// Given and the queues expect them.

const (
	// rowsPerGrain makes a chunk about 10 KB by default, which takes as long to decode as to fetch.
	rowsPerGrain = 2
	// maxChunks of one relation are enough for a partition of 2 GiB at that size.
	maxChunks = 1 << 18
)

// chunkRange is the chunks of one relation. They are numbered from 1, as 0 is the main part.
type chunkRange struct {
	relation     *Relation
	first, count int
}

// of mixes the hash again, or a chunk's rows would all want the same few slots.
func (c chunkRange) of(hash uint64) int { return c.first + int((mix(hash, 1)>>32)*uint64(c.count)>>32) }

// chunks is how one partition is cut up.
type chunks struct {
	ranges  []chunkRange
	missing []bool // by number: only the store has it
	left    int    // how many are missing
}

func newChunks() *chunks { return &chunks{missing: []bool{false}} }

func (c *chunks) add(r *Relation, count int, missing bool) {
	c.ranges = append(c.ranges, chunkRange{r, len(c.missing), count})
	if c.missing = append(c.missing, slices.Repeat([]bool{missing}, count)...); missing {
		c.left += count
	}
}

func (c *chunks) rangeOf(r *Relation) (chunkRange, bool) {
	for _, candidate := range c.ranges {
		if candidate.relation == r {
			return candidate, true
		}
	}
	return chunkRange{}, false
}

func (r *Relation) mayGoInChunk(row []uint32) bool {
	return row[0]&kept == visible && !r.traced && r.own == nil
}

// planChunks cuts up a partition that has these rows. While some of its chunks are
// missing, it has to stay cut as it is.
func (e *Engine) planChunks(p *partition, rows []uint32) *chunks {
	if p.lacksChunks {
		return e.backing.chunks[p.id]
	}
	size := rowsPerGrain * e.options.Grain
	if len(rows) <= size {
		return nil
	}
	c, counts := newChunks(), make([]int, len(e.relations))
	for _, ref := range rows {
		if id := p.words[ref] & idMask; e.relations[id].mayGoInChunk(p.words[ref:]) {
			counts[id]++
		}
	}
	for id, count := range counts {
		if count > size {
			c.add(e.relations[id], min((count+size-1)/size, maxChunks-1), false)
		}
	}
	return c
}

// deal returns the rows of each part.
func (c *chunks) deal(e *Engine, p *partition, rows []uint32) [][]uint32 {
	parts := make([][]uint32, len(c.missing))
	for _, ref := range rows {
		row, part := p.words[ref:], 0
		r := e.relations[row[0]&idMask]
		if within, ok := c.rangeOf(r); ok && r.mayGoInChunk(row) {
			if chunk := within.of(hashOf(r.seed, row[1:1+len(r.stored)])); !c.missing[chunk] {
				part = chunk
			}
		}
		parts[part] = append(parts[part], ref)
	}
	return parts
}

// appendTo starts a main part. The receiver is nil for a partition in one piece.
func (c *chunks) appendTo(out []byte) []byte {
	if c == nil {
		return wire.Append(out, 0)
	}
	out = wire.Append(out, uint32(len(c.ranges)))
	for _, within := range c.ranges {
		out = wire.Append(wire.Append(out, within.relation.id), uint32(within.count))
	}
	return out
}

// readChunks undoes appendTo.
func (e *Engine) readChunks(in *wire.Reader) *chunks {
	ranges := in.Count()
	if ranges == 0 {
		return nil
	}
	c := newChunks()
	for range ranges {
		r, count := e.relations[in.Below(len(e.relations))], in.Below(maxChunks)
		if count == 0 {
			in.Fail()
			return nil
		}
		c.add(r, count, true)
	}
	return c
}

// awaitChunks notes the chunks of a partition whose main part has been loaded.
func (w *worker) awaitChunks(p *partition, c *chunks) {
	for _, within := range c.ranges {
		p.present |= within.relation.bit()
	}
	w.backing.lock.Lock()
	defer w.backing.lock.Unlock()
	w.backing.chunks[p.id], p.lacksChunks = c, true
}

func (w *worker) chunksOf(p *partition) *chunks {
	w.backing.lock.Lock()
	defer w.backing.lock.Unlock()
	return w.backing.chunks[p.id]
}

// loadChunkFor loads the chunk that would have the row of r with this hash.
func (w *worker) loadChunkFor(p *partition, r *Relation, hash uint64) {
	c := w.chunksOf(p)
	if within, ok := c.rangeOf(r); ok {
		w.loadChunks(p, c, within.of(hash), 1)
	}
}

func (w *worker) loadChunksOf(p *partition, r *Relation) {
	c := w.chunksOf(p)
	if within, ok := c.rangeOf(r); ok {
		w.loadChunks(p, c, within.first, within.count)
	}
}

func (w *worker) loadAllChunks(p *partition) {
	if p.lacksChunks {
		c := w.chunksOf(p)
		w.loadChunks(p, c, 0, len(c.missing))
	}
}

// loadChunks adds the rows of some chunks in the order of their columns. In that of their
// hashes, a join over them would jump between the partitions that they name.
func (w *worker) loadChunks(p *partition, c *chunks, first, count int) {
	if !slices.Contains(c.missing[first:first+count], true) {
		return
	}
	unsorted, rows := newShard(0), []uint32(nil)
	for chunk := first; chunk < first+count && w.err == nil; chunk++ {
		if !c.missing[chunk] {
			continue
		}
		c.missing[chunk] = false
		c.left--
		data, err := w.backing.read(p.id, chunk)
		if err == nil {
			in := wire.NewReader(data)
			rows = append(rows, w.decodeRows(unsorted, in, in.Count())...)
			err = in.Err()
		}
		if err != nil {
			w.fail(err)
		}
	}
	words := unsorted.words
	record := func(ref uint32) []uint32 { return words[ref:][:words[ref]>>sizeShift] }
	slices.SortFunc(rows, func(a, b uint32) int { return slices.Compare(record(a), record(b)) })
	p.lacksChunks = false // so that adding a row loads no other chunk
	for _, ref := range rows {
		r := w.relations[words[ref]&idMask]
		columns := words[ref+1:][:len(r.stored)]
		added := w.intern(p, r, hashOf(r.seed, columns), columns)
		copy(p.words[added:], record(ref))
	}
	p.lacksChunks = c.left > 0
}
