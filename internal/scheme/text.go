package scheme

import (
	"bytes"
	"cmp"
	"slices"

	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/source"
)

// sourceText is a decoded file, cut into pieces so that an edit replaces a few
// of them and moves nothing else. The first piece is all that comes before the
// rules, and the last all that comes after them. Each of the others starts with
// a rule's name, and holds whole rules.
type sourceText struct {
	pieces []piece // by ID
	free   []int32 // IDs that are not in use
	layout
	encoding   source.Encoding
	pieceBytes int32 // about how large pieces are made
	seed       uint64

	key     [32]byte      // of the pieces' sums
	section paged.Section // has the pieces that are stored, by ID
}

type piece struct {
	text []byte // nil while only the store has it
	size int32
	end  Pos    // where it would end if it started at 1:1
	lead uint32 // a hash of its first rule, by which it is found in a new text
	// mayBeUnsafe is set if a rule in it has an unsafe argument, and may stay set.
	mayBeUnsafe bool
	stored      bool
	sum         [16]byte // if stored
}

// layout says where the pieces stand in the file.
type layout struct {
	order    []int32 // IDs
	position []int32 // in order, by ID
	starts   []Pos   // by ID
	size     int
}

// place is an offset in a piece.
type place struct{ piece, offset int32 }

// add makes a piece of text, whose first rule is so long, and returns its ID.
func (t *sourceText) add(text []byte, firstRule int32) int32 {
	p := piece{text: text, size: int32(len(text)), lead: hashOf(t.seed, text[:firstRule])}
	p.end = locate(source.NewLocator(text), p.size)
	if len(t.free) == 0 {
		t.pieces = append(t.pieces, p)
		return int32(len(t.pieces) - 1)
	}
	id := t.free[len(t.free)-1]
	t.pieces[id], t.free = p, t.free[:len(t.free)-1]
	return id
}

func (t *sourceText) release(ids []int32) {
	for _, id := range ids {
		t.pieces[id] = piece{}
	}
	t.free = append(t.free, ids...)
}

func (t *sourceText) layOut(order []int32) layout {
	l := layout{order: order, position: slices.Repeat([]int32{none}, len(t.pieces)), starts: make([]Pos, len(t.pieces))}
	at := Pos{1, 1}
	for i, id := range order {
		l.position[id], l.starts[id] = int32(i), at
		at = at.plus(t.pieces[id].end)
		l.size += int(t.pieces[id].size)
	}
	return l
}

// plus returns the place that is at relative in a text that starts at p.
func (p Pos) plus(relative Pos) Pos {
	if relative.Line == 1 {
		return Pos{p.Line, p.Column + relative.Column - 1}
	}
	return Pos{p.Line + relative.Line - 1, relative.Column}
}

func comparePos(a, b Pos) int {
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}

func (l *layout) compare(a, b place) int {
	return cmp.Or(cmp.Compare(l.position[a.piece], l.position[b.piece]), cmp.Compare(a.offset, b.offset))
}

func (t *sourceText) bytesOf(id int32) []byte {
	p := &t.pieces[id]
	if p.text == nil {
		p.text = t.fetch(id)
	}
	return p.text
}

// join returns a copy of the pieces at some positions.
func (t *sourceText) join(from, to int32) []byte {
	var parts [][]byte
	for _, id := range t.order[from:to] {
		parts = append(parts, t.bytesOf(id))
	}
	return bytes.Join(parts, nil)
}

// wanted is a place whose line and column are to be filled in.
type wanted struct {
	place
	pos *Pos
}

// locateAll passes over each piece once.
func (t *sourceText) locateAll(places []wanted) {
	slices.SortFunc(places, func(a, b wanted) int { return t.compare(a.place, b.place) })
	var locator *source.Locator
	for i, w := range places {
		if i == 0 || w.piece != places[i-1].piece {
			locator = source.NewLocator(t.bytesOf(w.piece))
		}
		*w.pos = t.starts[w.piece].plus(locate(locator, w.offset))
	}
}

func (t *sourceText) locate(p place) Pos {
	return t.starts[p.piece].plus(locate(source.NewLocator(t.bytesOf(p.piece)), p.offset))
}
