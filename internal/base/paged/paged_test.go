package paged_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/wire"
)

func Example() {
	var section paged.Memory
	squares := paged.Of(make([]int32, 100_000))
	*squares.Edit(300) = 90_000
	squares.Save(&section)

	again := paged.Open[int32](&section, squares.Len())
	fmt.Println(again.At(300), "from", section.Reads, "of", section.Len(), "pages")
	// Output: 90000 from 1 of 25 pages
}

func TestAgreesWithASlice(t *testing.T) {
	type record struct{ a, b int32 }
	rng := rand.New(rand.NewPCG(1, 2))
	want := make([]record, 4000)
	array, section := paged.Of(make([]record, len(want))), new(paged.Memory)
	for range 30_000 {
		item, i := record{rng.Int32(), -rng.Int32()}, rng.Int32N(array.Len())
		switch n := rng.IntN(200); {
		case n == 0:
			section = new(paged.Memory)
			fallthrough
		case n < 3:
			array.Save(section)
			array = paged.Open[record](section, array.Len())
		case n < 80:
			want = append(want, item)
			array.Append(item)
		case n < 120:
			want[i], *array.Edit(i) = item, item
		case array.At(i) != want[i] || int(array.Len()) != len(want):
			t.Fatalf("record %d of %d is %v, want %v of %d", i, array.Len(), array.At(i), want[i], len(want))
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	var section paged.Memory
	section.Write(0, []byte("short"))
	for _, length := range []int32{2, 5000} {
		err := func() (err error) {
			defer paged.Catch(&err)
			array := paged.Open[int32](&section, length)
			return fmt.Errorf("read %d", array.At(0))
		}()
		if !errors.Is(err, wire.ErrDamaged) {
			t.Error(err)
		}
	}
}
