// Package lowest has a priority queue of integers. Unlike container/heap, it does
// not allocate for each item.
package lowest

// Item is a value with its priority.
type Item struct{ Key, Value int32 }

func (a Item) before(b Item) bool { return a.Key < b.Key || a.Key == b.Key && a.Value < b.Value }

// Heap has its lowest item first: by key, and then by value.
type Heap []Item

// Push adds an item.
func (h *Heap) Push(item Item) {
	items := append(*h, item)
	for i := len(items) - 1; i > 0 && item.before(items[(i-1)/2]); i = (i - 1) / 2 {
		items[i], items[(i-1)/2] = items[(i-1)/2], item
	}
	*h = items
}

// Pop removes the lowest item and returns it.
func (h *Heap) Pop() Item {
	items, last := *h, len(*h)-1
	top := items[0]
	items[0], items = items[last], items[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && items[child+1].before(items[child]) {
			child++
		}
		if !items[child].before(items[i]) {
			break
		}
		items[i], items[child] = items[child], items[i]
	}
	*h = items
	return top
}
