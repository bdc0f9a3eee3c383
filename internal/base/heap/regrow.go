package heap

import (
	"os"
	"strings"
	"unsafe"
)

// largeArray is the size, in bytes, from which two copies of an array are worth avoiding.
const largeArray = 8 << 20

// Regrow returns a copy of words with a larger capacity, the rest of which is zero.
// It may wipe the original: a large array is given back to the system piece by
// piece as it is copied, so that it is never resident twice.
func Regrow(words []uint32, capacity int) []uint32 {
	if !canRelease || 4*len(words) < largeArray {
		return append(make([]uint32, 0, capacity), words...)
	}
	var slab strings.Builder // unlike make, it never clears what it allocates
	slab.Grow(4 * capacity)
	slab.WriteByte(0)
	start := unsafe.StringData(slab.String())
	to := unsafe.Slice(start, 4*capacity)
	from := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
	wipe(to[len(from):])
	for at := 0; at < len(from); at += largeArray / 2 {
		piece := from[at:min(at+largeArray/2, len(from))]
		copy(to[at:], piece)
		wipe(piece)
	}
	return unsafe.Slice((*uint32)(unsafe.Pointer(start)), capacity)[:len(words)]
}

// wipe zeroes memory, and leaves its whole pages no longer resident.
func wipe(memory []byte) {
	page := os.Getpagesize()
	from := min(int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))))&(page-1), len(memory))
	to := from + (len(memory)-from)/page*page
	if !release(memory[from:to]) {
		to = from
	}
	clear(memory[:from])
	clear(memory[to:])
}
