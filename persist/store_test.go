package persist

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(context.Background(), dir, Options{Create: true})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// randomBytes returns the bytes that a seed stands for.
func randomBytes(seed, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16), byte(seed >> 24)}).Read(data) // never fails
	return data
}

// save commits an entry that lists the blocks, and returns how many of them the store asked for.
func save(s *Store, e Entry, blocks ...[]byte) (asked int, err error) {
	content := map[blockID][]byte{}
	for _, data := range blocks {
		id := idOf(data)
		e.blocks, content[id] = append(e.blocks, id), data
	}
	err = s.commit(&e, func(id blockID) ([]byte, error) {
		asked++
		return content[id], nil
	})
	if err != nil {
		return asked, err
	}
	return asked, s.tidy()
}

func mustSave(t testing.TB, s *Store, e Entry, blocks ...[]byte) (asked int) {
	t.Helper()
	asked, err := save(s, e, blocks...)
	must(t, err)
	return asked
}

// load returns an entry and its blocks.
func load(s *Store, key string) (*Entry, [][]byte, error) {
	e, err := s.Get(key)
	if e == nil {
		return nil, nil, err
	}
	blocks := make([][]byte, len(e.blocks))
	for i, id := range e.blocks {
		if blocks[i], err = s.block(id); err != nil {
			return nil, nil, err
		}
	}
	return e, blocks, nil
}

func sameBlocks(a, b [][]byte) bool { return slices.EqualFunc(a, b, bytes.Equal) }

func wantBlocks(t testing.TB, s *Store, key string, want ...[]byte) {
	t.Helper()
	_, got, err := load(s, key)
	must(t, err)
	if !sameBlocks(got, want) {
		t.Fatalf("%s: its %d blocks are not the %d that were stored", key, len(got), len(want))
	}
}

func TestEntryComesBackWhole(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	want := Entry{
		Key: strings.Repeat("long/", 20_000), Source: "/a\n\x00.inf", Settings: "--count a", Family: "m",
		Sketch: []uint64{3, 1 << 63}, Note: []byte{0, 1}, Outcome: "bounded", InputSize: 7, Facts: 1 << 40, Complete: true,
	}
	blocks := [][]byte{nil, randomBytes(1, 10), randomBytes(2, 5000), randomBytes(2, 5000), randomBytes(3, partSize), randomBytes(4, 2*partSize+1)}
	s := open(t, dir)
	mustSave(t, s, want, blocks...)
	must(t, s.Close())

	got, gotBlocks, err := load(open(t, dir), want.Key)
	must(t, err)
	if got.Saved.IsZero() || got.Saved.After(time.Now()) {
		t.Errorf("saved at %v", got.Saved)
	}
	got.Saved, got.blocks = time.Time{}, nil
	if !reflect.DeepEqual(*got, want) || !sameBlocks(gotBlocks, blocks) {
		t.Error("the entry or its blocks changed")
	}
}

func TestCommitAsksOnlyForWhatIsLacking(t *testing.T) {
	s := open(t, t.TempDir())
	a, b, c, d := randomBytes(1, 2000), randomBytes(2, 20), randomBytes(3, 2000), randomBytes(4, 2000)
	asked := []int{
		mustSave(t, s, Entry{Key: "x"}, a, b, a, d),
		mustSave(t, s, Entry{Key: "x"}, a, b, c),
		mustSave(t, s, Entry{Key: "y"}, c, a),
	}
	if want := []int{3, 1, 0}; !slices.Equal(asked, want) {
		t.Errorf("asked for %v blocks, want %v", asked, want)
	}
}

func TestContentMayReuseItsBuffer(t *testing.T) {
	s := open(t, t.TempDir())
	a, b := randomBytes(1, 2000), randomBytes(2, 2000)
	content, buffer := map[blockID][]byte{idOf(a): a, idOf(b): b}, make([]byte, 2000)
	must(t, s.commit(&Entry{Key: "x", blocks: []blockID{idOf(a), idOf(b)}}, func(id blockID) ([]byte, error) {
		copy(buffer, content[id])
		return buffer, nil
	}))
	wantBlocks(t, s, "x", a, b)
}

func TestCommitRefusesBadContent(t *testing.T) {
	s := open(t, t.TempDir())
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 10))
	e := &Entry{Key: "x", blocks: []blockID{idOf(randomBytes(2, 10))}}
	for name, content := range map[string]func(blockID) ([]byte, error){
		"wrong":   func(blockID) ([]byte, error) { return randomBytes(3, 10), nil },
		"failing": func(blockID) ([]byte, error) { return nil, errors.New("no") },
	} {
		if s.commit(e, content) == nil {
			t.Errorf("%s: no error", name)
		}
		wantBlocks(t, s, "x", randomBytes(1, 10))
	}
}

func span(from, to int) []uint64 {
	var hashes []uint64
	for i := from; i < to; i++ {
		hashes = append(hashes, rand.NewPCG(uint64(i), 1).Uint64())
	}
	return normalSketch(hashes)
}

func TestClosest(t *testing.T) {
	s := open(t, t.TempDir())
	for _, e := range []Entry{
		{Key: "small", Family: "m", Sketch: span(0, 10)},
		{Key: "large", Family: "m", Sketch: span(0, 1000)},
		{Key: "shifted", Family: "m", Sketch: span(500, 1500)},
		{Key: "stopped", Family: "m", Sketch: span(2000, 2010)},
		{Key: "finished", Family: "m", Sketch: span(2000, 2010), Complete: true},
		{Key: "moved", Family: "m", Sketch: span(3000, 3010)},
		{Key: "moved", Family: "n", Sketch: span(3000, 3010)},
	} {
		mustSave(t, s, e)
	}
	for _, c := range []struct {
		mode     string
		from, to int
		want     string
	}{
		{"m", 0, 12, "small"}, {"m", 10, 990, "large"}, {"m", 450, 1400, "shifted"}, {"m", 2000, 2009, "finished"},
		{"m", 3000, 3010, ""}, {"n", 3000, 3010, "moved"}, {"n", 0, 10, ""}, {"m", 0, 0, ""},
	} {
		e, err := s.Closest(c.mode, span(c.from, c.to))
		must(t, err)
		got := ""
		if e != nil {
			got = e.Key
		}
		if got != c.want {
			t.Errorf("closest to %v is %q", c, got)
		}
	}
}

// The store must behave as a map from keys to lists of blocks, whatever
// compactions and reopenings come between.
func TestRandomOperationsAgreeWithAMap(t *testing.T) {
	t.Parallel()
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	s, model := open(t, dir), map[string][][]byte{}
	for range 80 {
		key := fmt.Sprint("key", rng.IntN(5))
		switch n := rng.IntN(40); {
		case n == 0:
			must(t, s.DropAll())
			clear(model)
		case n == 1:
			_, err := s.Compact()
			must(t, err)
		case n < 4:
			must(t, s.Drop(key))
			delete(model, key)
		case n < 14:
			must(t, s.Close())
			s = open(t, dir)
		default:
			blocks := make([][]byte, rng.IntN(12))
			for i := range blocks {
				seed := rng.IntN(100)
				blocks[i] = randomBytes(seed, seed*seed*seed/8)
			}
			mustSave(t, s, Entry{Key: key}, blocks...)
			model[key] = blocks
		}
		entries, err := s.List()
		must(t, err)
		if len(entries) != len(model) {
			t.Fatalf("%d entries, want %d", len(entries), len(model))
		}
		for key, blocks := range model {
			wantBlocks(t, s, key, blocks...)
		}
	}
}

// The time to open a store goes with the number of its files.
func TestSizeAndFilesLevelOff(t *testing.T) {
	t.Parallel()
	const blockSize = 20_000
	dir := t.TempDir()
	blocks := make([][]byte, 20)
	for i := range blocks {
		blocks[i] = randomBytes(i, blockSize)
	}
	for run := range 80 {
		s := open(t, dir)
		for i := range 1 + run/40*9 { // at first files mount faster, then bytes
			blocks[(run+i)%len(blocks)] = randomBytes(100+10*run+i, blockSize)
		}
		mustSave(t, s, Entry{Key: "x"}, blocks...)
		must(t, s.Close())
		files, size, err := s.db.usage()
		must(t, err)
		if files > spareFiles+3 || size > int64(3*len(blocks)*blockSize+spareBytes) {
			t.Fatalf("after run %d: %d files, %d bytes", run, files, size)
		}
	}
	s := open(t, dir)
	wantBlocks(t, s, "x", blocks...)
	if s.folder.generation > 12 {
		t.Errorf("compacted %d times", s.folder.generation-1)
	}
}

func TestLargeBlocksAreFreedToo(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	mustSave(t, s, Entry{Key: "x"}, randomBytes(1, 2*partSize+partSize/2))
	if s.folder.generation != 1 {
		t.Error("a first commit was compacted")
	}
	mustSave(t, s, Entry{Key: "x"}, randomBytes(2, 10))
	if size, err := s.Size(); err != nil || size > spareBytes {
		t.Errorf("%d bytes are left (%v)", size, err)
	}
}
