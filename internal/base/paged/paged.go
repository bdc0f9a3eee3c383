// Package paged has arrays that are stored in pages. An array that was opened
// from a store reads a page when it is first used, and a save writes only the
// pages that have changed, so both cost what an edit touches.
package paged

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"infsat-dl/internal/base/wire"
)

// Section is a stored list of byte strings, such as a *persist.Section.
type Section interface {
	Len() int
	Read(i int) ([]byte, error)
	Write(i int, data []byte)
	Truncate(n int)
}

// pageLen makes a page some tens of kilobytes: quick to read, and few enough to list.
const pageLen = 4096

// Array is a list of records. T must consist of 32-bit integers alone, as it is
// stored word by word. The zero value is empty.
//
// Using a page that cannot be read calls Fail. Reading is safe for concurrent
// use unless pages are still in the store.
type Array[T any] struct {
	pages   [][]T // nil while only the section has it
	changed []bool
	len     int32
	section Section // where it was last saved
}

// Of returns an array that takes over items.
func Of[T any](items []T) Array[T] {
	pages := slices.Collect(slices.Chunk(items, pageLen))
	return Array[T]{pages: pages, changed: make([]bool, len(pages)), len: int32(len(items))}
}

// Open returns the array of so many records that was saved in section.
func Open[T any](section Section, length int32) Array[T] {
	if length < 0 || section.Len() != (int(length)+pageLen-1)/pageLen {
		Fail(wire.ErrDamaged)
	}
	return Array[T]{make([][]T, section.Len()), make([]bool, section.Len()), length, section}
}

// Len returns the number of records.
func (a *Array[T]) Len() int32 { return a.len }

// At returns a record.
func (a *Array[T]) At(i int32) T { return a.page(uint32(i) / pageLen)[uint32(i)%pageLen] }

// Edit returns a record for changing. The pointer is good until the next Append or Save.
func (a *Array[T]) Edit(i int32) *T {
	a.changed[i/pageLen] = true
	return &a.page(uint32(i) / pageLen)[uint32(i)%pageLen]
}

// Append adds a record and returns its index.
func (a *Array[T]) Append(item T) int32 {
	last := uint32(a.len) / pageLen
	if int(last) == len(a.pages) {
		a.pages, a.changed = append(a.pages, []T{}), append(a.changed, true)
	}
	a.pages[last], a.changed[last] = append(a.page(last), item), true
	a.len++
	return a.len - 1
}

func (a *Array[T]) page(number uint32) []T {
	if page := a.pages[number]; page != nil {
		return page
	}
	return a.read(int(number))
}

func (a *Array[T]) read(number int) []T {
	data, err := a.section.Read(number)
	if err != nil {
		Fail(err)
	}
	page := make([]T, min(pageLen, int(a.len)-number*pageLen))
	words := wordsOf(page)
	if len(data) != 4*len(words) {
		Fail(wire.ErrDamaged)
	}
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(data[4*i:])
	}
	a.pages[number] = page
	return page
}

func wordsOf[T any](page []T) []uint32 {
	var record T
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(page))), len(page)*int(unsafe.Sizeof(record))/4)
}

// Load reads all the pages that are still in the store.
func (a *Array[T]) Load() {
	for number := range a.pages {
		a.page(uint32(number))
	}
}

// Clone returns a copy. It shares a's section, so only the copy may be saved from then on.
func (a *Array[T]) Clone() Array[T] {
	clone := Array[T]{slices.Clone(a.pages), slices.Clone(a.changed), a.len, a.section}
	for i, page := range clone.pages {
		clone.pages[i] = slices.Clone(page)
	}
	return clone
}

// Save writes to section the pages that it lacks. The caller keeps Len, for Open.
func (a *Array[T]) Save(section Section) {
	var data []byte
	for number := range a.pages {
		if section != a.section || a.changed[number] {
			data = data[:0]
			for _, word := range wordsOf(a.page(uint32(number))) {
				data = binary.LittleEndian.AppendUint32(data, word)
			}
			section.Write(number, data)
		}
	}
	section.Truncate(len(a.pages))
	clear(a.changed)
	a.section = section
}

// failure unwinds to Catch. An array is read in too many places for each to handle an error.
type failure struct{ err error }

// Fail gives up because stored data cannot be read. Some caller must have deferred Catch.
func Fail(err error) { panic(failure{err}) }

// Catch turns a Fail into the error of the function that has deferred it.
func Catch(err *error) {
	switch stop := recover().(type) {
	case nil:
	case failure:
		*err = stop.err
	default:
		panic(stop)
	}
}

// Memory is a Section that is not stored anywhere.
type Memory struct {
	pieces [][]byte
	// Reads and Writes count the calls of those methods.
	Reads, Writes int
}

// Len returns the number of pieces.
func (m *Memory) Len() int { return len(m.pieces) }

// Read returns a piece.
func (m *Memory) Read(i int) ([]byte, error) {
	m.Reads++
	return m.pieces[i], nil
}

// Write sets a piece to a copy of data, adding empty ones before it if need be.
func (m *Memory) Write(i int, data []byte) {
	m.Writes++
	m.pieces = append(m.pieces, make([][]byte, max(0, i+1-len(m.pieces)))...)
	m.pieces[i] = slices.Clone(data)
}

// Truncate drops all but the first n pieces.
func (m *Memory) Truncate(n int) { m.pieces = m.pieces[:min(n, len(m.pieces))] }
