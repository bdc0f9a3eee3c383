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
	to := uncleared(4 * capacity)
	from := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
	wipe(to[len(from):])
	for at := 0; at < len(from); at += largeArray / 2 {
		piece := from[at:min(at+largeArray/2, len(from))]
		copy(to[at:], piece)
		wipe(piece)
	}
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(to))), capacity)[:len(words)]
}

// Buffer returns an empty slice with room for size bytes, which the caller is about
// to fill. After Tune, a large one gets huge pages.
func Buffer(size int) []byte {
	if size < largeArray || !tuned.Load() {
		return make([]byte, 0, size)
	}
	buffer := uncleared(size)
	adviseHuge(buffer)
	return buffer[:0]
}

// uncleared is make without the clearing, which would touch every page.
func uncleared(size int) []byte {
	var slab strings.Builder
	slab.Grow(size)
	slab.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(slab.String()), size)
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
