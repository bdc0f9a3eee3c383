// Package stable has a list whose elements never move. It grows without copying
// them, and can be read while it grows.
package stable

import "sync/atomic"

// pageSize is small enough for the shortest runs not to notice a page.
const pageSize = 256

// List is a list that only grows. The zero value is empty. Calls of Append and
// Grow must not overlap each other; At and Len may run at any time.
type List[E any] struct {
	pages  atomic.Pointer[[]*[pageSize]E]
	length atomic.Int64
}

// Len returns the number of elements.
func (l *List[E]) Len() int { return int(l.length.Load()) }

// At returns the place of element i, which is below Len.
func (l *List[E]) At(i uint32) *E { return &(*l.pages.Load())[i/pageSize][i%pageSize] }

// Append adds an element and returns its index.
func (l *List[E]) Append(element E) uint32 {
	i := l.Len()
	l.reserve(i + 1)
	*l.At(uint32(i)) = element
	l.length.Add(1)
	return uint32(i)
}

// Grow adds n zero elements and returns the index of the first.
func (l *List[E]) Grow(n int) uint32 {
	i := l.Len()
	l.reserve(i + n)
	l.length.Add(int64(n))
	return uint32(i)
}

func (l *List[E]) reserve(length int) {
	var pages []*[pageSize]E
	if old := l.pages.Load(); old != nil {
		pages = *old
	}
	if len(pages)*pageSize >= length {
		return
	}
	grown := pages
	for len(grown)*pageSize < length {
		grown = append(grown, new([pageSize]E))
	}
	l.pages.Store(&grown)
}
