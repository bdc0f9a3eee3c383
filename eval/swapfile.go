package eval

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"os"
	"slices"
	"sync"
	"unsafe"
)

// swapFile holds the images of evicted groups. Only this process reads it, so they
// are words as they lie in memory. It is safe for concurrent use, on different extents.
type swapFile struct {
	dir  string
	lock sync.Mutex // guards the making of file, and end
	file *os.File
	seed maphash.Seed
	end  int64
}

// extent is the place of one image, in bytes.
type extent struct {
	offset, size, room int64
	sum                uint64
}

// An image gets room to grow by this factor before it has to move. What is never
// written takes no space on the disk.
const roomToGrow = 4

func bytesOf(words []uint32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

// write replaces an extent's image, unless it is the same.
func (f *swapFile) write(x *extent, image []uint32) error {
	data := bytesOf(image)
	size := int64(len(data))
	if size > x.room {
		if err := f.allocate(x, roomToGrow*size); err != nil {
			return f.failure("move facts to", err)
		}
	}
	if sum := maphash.Bytes(f.seed, data); sum != x.sum || size != x.size {
		if _, err := f.file.WriteAt(data, x.offset); err != nil {
			return f.failure("move facts to", err)
		}
		x.size, x.sum = size, sum
	}
	return nil
}

func (f *swapFile) allocate(x *extent, room int64) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.file == nil {
		file, err := os.CreateTemp(f.dir, ".swap")
		if err != nil {
			return err
		}
		if err := os.Remove(file.Name()); err != nil {
			return errors.Join(err, file.Close())
		}
		f.file, f.seed = file, maphash.MakeSeed()
		f.stopReadAhead()
	}
	const page = 4096
	*x = extent{offset: f.end, room: (room + page - 1) / page * page}
	f.end += x.room
	return nil
}

// read returns an extent's image, in buffer if that is large enough.
func (f *swapFile) read(x extent, buffer []uint32) ([]uint32, error) {
	image := slices.Grow(buffer[:0], int(x.size/4))[:x.size/4]
	_, err := f.file.ReadAt(bytesOf(image), x.offset)
	if err == nil && maphash.Bytes(f.seed, bytesOf(image)) != x.sum {
		err = errors.New("they have changed on the disk")
	}
	if err != nil {
		return nil, f.failure("read facts back from", err)
	}
	return image, nil
}

func (f *swapFile) failure(doing string, cause error) error {
	if pathError, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = pathError.Err // the file has no name to show
	}
	return fmt.Errorf("cannot %s the folder %q: %w", doing, f.dir, cause)
}
