package persist

import (
	"fmt"
	"testing"
)

// family returns 40 MB in blocks of the usual size.
func family() [][]byte {
	blocks := make([][]byte, 400)
	for i := range blocks {
		blocks[i] = randomBytes(i, 100_000)
	}
	return blocks
}

func BenchmarkWrite40MB(b *testing.B) {
	blocks := family()
	for b.Loop() {
		s := open(b, b.TempDir())
		mustSave(b, s, Entry{Key: "x"}, blocks...)
		must(b, s.Close())
	}
}

// BenchmarkShortRuns opens a store of 40 MB that has seen some edits, to read
// one block or to replace one.
func BenchmarkShortRuns(b *testing.B) {
	dir := b.TempDir()
	s := open(b, dir)
	mustSave(b, s, Entry{Key: "x"}, family()...)
	must(b, s.Close())
	edits := 0
	shortRun := func(b *testing.B, edit bool) {
		s := open(b, dir)
		e, err := s.Get("x")
		must(b, err)
		_, err = s.block(e.blocks[0])
		must(b, err)
		if edit {
			edits++
			data := randomBytes(-edits, 100_000)
			e.blocks[edits%len(e.blocks)] = idOf(data)
			must(b, s.commit(e, func(blockID) ([]byte, error) { return data, nil }))
			must(b, s.tidy())
		}
		must(b, s.Close())
	}
	for _, age := range []int{5, 500} {
		for edits < age {
			shortRun(b, true)
		}
		b.Run(fmt.Sprint("read after ", age), func(b *testing.B) {
			for b.Loop() {
				shortRun(b, false)
			}
		})
	}
	b.Run("edit", func(b *testing.B) {
		for b.Loop() {
			shortRun(b, true)
		}
	})
}

func BenchmarkClosestOf10000(b *testing.B) {
	s := open(b, b.TempDir())
	for i := range 10_000 {
		mustSave(b, s, Entry{Key: fmt.Sprint(i), Sketch: span(i, i+100)})
	}
	sketch := span(5000, 5100)
	for b.Loop() {
		_, err := s.Closest("", sketch)
		must(b, err)
	}
}

// BenchmarkEditAmong45000Blocks opens an entry with as many blocks as a million
// partitions and their sections have, changes one piece and saves.
func BenchmarkEditAmong45000Blocks(b *testing.B) {
	const pieces = 45_000
	dir := b.TempDir()
	s, snapshot := open(b, dir), NewSnapshot(engineWith(b))
	for i := range pieces {
		snapshot.Section("extra").Write(i, randomBytes(i, 2000))
	}
	must(b, s.Save(Entry{Key: "x"}, snapshot))
	must(b, s.Close())
	for edit := 1; b.Loop(); edit++ {
		s := open(b, dir)
		_, snapshot := resume(b, s, "x")
		snapshot.Section("extra").Write(edit%pieces, randomBytes(-edit, 2000))
		must(b, s.Save(Entry{Key: "x"}, snapshot))
		must(b, s.Close())
	}
}
