package heap_test

import (
	"slices"
	"testing"

	"infsat-dl/internal/base/heap"
)

func TestRegrowKeepsTheWordsAndTheirNeighbours(t *testing.T) {
	for _, n := range []int{0, 5, 3<<20 + 7} {
		whole := make([]uint32, n+2)
		for i := range whole {
			whole[i] = uint32(i + 1)
		}
		want := append(slices.Clone(whole[1:n+1]), make([]uint32, n/3+1)...)
		got := heap.Regrow(whole[1:n+1], len(want))
		if len(got) != n || !slices.Equal(got[:cap(got)], want) || whole[0] != 1 || whole[n+1] != uint32(n+2) {
			t.Errorf("%d words were not moved intact", n)
		}
	}
}
