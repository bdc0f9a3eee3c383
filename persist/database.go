package persist

import (
	"cmp"
	"errors"
	"slices"

	"github.com/dgraph-io/badger/v4"

	"infsat-dl/internal/base/fault"
)

const (
	// partSize splits large blocks, since a value must fit in one of Badger's log files.
	partSize = 16 << 20
	// bufferSize bounds the memory held by blocks on their way to the disk. Each
	// flush waits for the disk, so it should not be small.
	bufferSize = 8 << 20
	// smallBuffer is well within what one transaction can hold.
	smallBuffer = 256 << 10
	// maxMapped bounds the part of Badger's files that stays resident. It reads and
	// writes them through mapped memory, which only closing it lets go.
	maxMapped = 32 << 20
	// keyOverhead is about what Badger adds to a value on disk.
	keyOverhead = 96
)

// database is one Badger database. It is opened on first use, read-only until
// the first write: that is quicker, and leaves the folder as it was.
type database struct {
	folder   *folder
	dir      string
	badger   *badger.DB // nil until needed, and while there is nothing on disk
	writable bool
	log      *failureLog // of badger
	mapped   int64       // the bytes of blocks that have gone through badger

	buffer   []change // values not yet written
	values   []byte   // the memory of those values, used again after each flush
	buffered int64    // their size on disk
}

// change sets a key, or deletes it if the value is nil.
type change struct{ key, value []byte }

// size is about what the change adds to the disk.
func (c change) size() int64 { return int64(len(c.value)) + keyOverhead }

// view runs read, unless the database has never been written.
func (d *database) view(read func(*badger.Txn) error) error {
	if err := d.openToRead(); err != nil || d.badger == nil {
		return err
	}
	return d.folder.do(fault.Read, func() error {
		return d.folder.classify(d.badger.View(read), ErrDamaged)
	})
}

// lookUp calls use if the key is there.
func (d *database) lookUp(key []byte, use func(*badger.Item) error) (found bool, err error) {
	err = d.view(func(txn *badger.Txn) error {
		item, err := txn.Get(key)
		if errors.Is(err, badger.ErrKeyNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		found = true
		return use(item)
	})
	return found, err
}

// get returns a key's value. Badger gives an empty one for a value it cannot
// read, so callers check what they get.
func (d *database) get(key []byte) (value []byte, found bool, err error) {
	found, err = d.lookUp(key, func(item *badger.Item) (err error) {
		value, err = item.ValueCopy(nil)
		return err
	})
	return value, found, err
}

// size returns about the length of a key's value, without reading it.
func (d *database) size(key []byte) (n int64, found bool, err error) {
	found, err = d.lookUp(key, func(item *badger.Item) error {
		n = item.EstimatedSize()
		return nil
	})
	return n, found, err
}

func (d *database) each(prefix []byte, visit func(*badger.Item) error) error {
	return d.view(func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
		defer it.Close()
		for it.Rewind(); it.Valid(); it.Next() {
			if err := visit(it.Item()); err != nil {
				return err
			}
		}
		return nil
	})
}

// scan visits the keys with a prefix. Its arguments are valid only during a visit.
func (d *database) scan(prefix []byte, visit func(key, value []byte)) error {
	return d.each(prefix, func(item *badger.Item) error {
		return item.Value(func(value []byte) error {
			visit(item.Key(), value)
			return nil
		})
	})
}

// scanKeys is scan without the values.
func (d *database) scanKeys(prefix []byte, visit func(key []byte)) error {
	return d.each(prefix, func(item *badger.Item) error {
		visit(item.Key())
		return nil
	})
}

// putBlock buffers a block. The last part is the first that is not full. Part
// 0 goes last, so that its presence vouches for the others.
func (d *database) putBlock(id blockID, data []byte) error {
	for part := len(data) / partSize; part >= 0; part-- {
		value := data[part*partSize : min((part+1)*partSize, len(data))]
		if err := d.put(change{blockKey(id, part), value}); err != nil {
			return err
		}
	}
	return nil
}

// put buffers copies of values, and flushes if the buffer is full.
func (d *database) put(changes ...change) error {
	err := d.folder.do(fault.Write, func() error {
		for _, c := range changes {
			if len(c.value) < bufferSize { // a larger one is written before put returns
				start := len(d.values)
				d.values = append(d.values, c.value...)
				c.value = d.values[start:]
			}
			if c.value == nil {
				c.value = []byte{} // an empty block, not a deletion
			}
			d.buffer = append(d.buffer, c)
			d.buffered += c.size()
		}
		return nil
	})
	if err != nil || d.buffered < bufferSize {
		return err
	}
	return d.flush()
}

func (d *database) getBlock(id blockID) ([]byte, bool, error) {
	data, found, err := d.get(blockKey(id, 0))
	for part := 1; found && err == nil && len(data) == part*partSize; part++ {
		var more []byte
		more, found, err = d.get(blockKey(id, part))
		data = append(data, more...)
	}
	if err == nil {
		err = d.noteMapped(int64(len(data)))
	}
	return data, found, err
}

// noteMapped closes Badger now and then. The next use opens it anew.
func (d *database) noteMapped(bytes int64) error {
	if d.mapped += bytes; d.mapped < maxMapped {
		return nil
	}
	return d.closeBadger()
}

func (d *database) blockSize(id blockID) (int64, error) {
	var total int64
	for part := 0; ; part++ {
		n, _, err := d.size(blockKey(id, part))
		total += n
		if n < partSize || err != nil {
			return total, err
		}
	}
}

// flush writes the buffer, in order but not atomically. It empties the buffer
// even if it fails.
func (d *database) flush() error {
	if len(d.buffer) == 0 {
		return nil
	}
	err := d.write(fault.Flush, d.buffered, func() error {
		batch := d.badger.NewWriteBatch()
		defer batch.Cancel()
		for _, c := range d.buffer {
			if err := batch.Set(c.key, c.value); err != nil {
				return err
			}
		}
		return batch.Flush()
	})
	if err == nil {
		err = d.noteMapped(d.buffered)
	}
	d.emptyBuffer()
	return err
}

func (d *database) emptyBuffer() {
	clear(d.buffer)
	d.buffer, d.values, d.buffered = d.buffer[:0], d.values[:0], 0
}

// commit makes all of the changes or none. When it returns they are on disk,
// and the blocks before them were there first: even a power cut must not leave
// an entry without its blocks.
func (d *database) commit(changes []change) error {
	defer d.emptyBuffer()
	if d.buffered <= smallBuffer { // one transaction waits for the disk half as often as two
		changes = slices.Concat(d.buffer, changes)
	} else if err := d.flush(); err != nil {
		return err
	}
	var size int64
	for _, c := range changes {
		size += c.size()
	}
	return d.write(fault.Commit, size, func() error {
		return d.badger.Update(func(txn *badger.Txn) (err error) {
			for _, c := range changes {
				if c.value == nil {
					err = txn.Delete(c.key)
				} else {
					err = txn.Set(c.key, c.value)
				}
				if err != nil {
					break
				}
			}
			return err
		})
	})
}

// write takes a step that adds about size bytes to the disk, and may start new logs.
func (d *database) write(op fault.Step, size int64, step func() error) error {
	if err := d.openToWrite(size); err != nil {
		return err
	}
	err := d.folder.do(op, func() error { return cmp.Or(step(), d.log.err(), syncPath(d.dir)) })
	if err != nil {
		// Badger may be left without a memtable, and would then end the process
		// at the next write. The next use opens it anew.
		_ = d.closeBadger() // the first error says more
	}
	return err
}
