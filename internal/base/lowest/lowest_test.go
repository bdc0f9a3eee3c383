package lowest_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"infsat-dl/internal/base/lowest"
)

func Example() {
	var h lowest.Heap
	h.Push(lowest.Item{Key: 5, Value: 1})
	h.Push(lowest.Item{Key: 3, Value: 2})
	fmt.Println(h.Pop(), h.Pop())
	// Output: {3 2} {5 1}
}

func TestAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var h lowest.Heap
	var sorted []int32
	for range 5000 {
		if n := rng.Int32N(400); len(h) == 0 || rng.IntN(5) < 3 {
			h.Push(lowest.Item{Key: n / 10, Value: n % 10})
			at, _ := slices.BinarySearch(sorted, n)
			sorted = slices.Insert(sorted, at, n)
		} else if got := h.Pop(); 10*got.Key+got.Value != sorted[0] {
			t.Fatalf("got %v, want %d", got, sorted[0])
		} else {
			sorted = sorted[1:]
		}
	}
}
