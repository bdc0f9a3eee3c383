package scheme

import (
	"cmp"
	"context"
	"errors"
	"hash"
	"maps"
	"math/rand/v2"
	"slices"

	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/source"
)

// Document is a scheme's text through successive edits. It changes a large
// Scheme in place, at a cost that follows the edit and not the file. Where that
// is no quicker, and to word an error, it reads the whole text into a new Scheme.
// Both give the same, but for the order of Rules and Terminals.
//
// After an error the document is as it was. It is not safe for concurrent use.
type Document struct {
	options Options
	editing Editing
	scheme  *Scheme
	// restored is a stored scheme that waits for a text.
	restored *Scheme
	lent     bool // scheme must stay as it is
}

// Editing says how a Document will be used.
type Editing struct {
	// InPlace keeps what it takes to edit a Scheme in place, and to save it.
	InPlace bool
	// KeepsText saves a copy: the caller will not change the texts given to Update.
	KeepsText bool
	// PieceBytes is for tests, which can make it small enough to edit small texts in place.
	PieceBytes int
}

const (
	// An edit lexes the pieces of text that it touches, which at this size takes
	// a tenth of a millisecond each, and goes through a list of all the pieces.
	pieceBytes = 16 << 10
	// A text of fewer pieces is read afresh in a millisecond or two.
	fewestPieces = 8
)

// editing is what a Scheme needs to be edited in place.
type editing struct {
	editable bool
	callers  callerIndex
	cycle    []int32 // of reachable rules, if the scheme is Recursive
	topRank  int32
	growth   int                 // at least what reading the text afresh would count
	declared map[string]Terminal // in InfSat's syntax, by name; nil until needed

	version, reported Version
	changed           map[int32]bool // the rules that differ from the reported version

	// partial says that the scheme came from a store, and some rules are not built yet.
	partial     bool
	builtSingly int
	// expendable holds during its first edit, which may be given up half done, as nothing uses the scheme yet.
	expendable bool
}

// roomFor returns how many rules to allocate for, so that adding one copies nothing.
func roomFor(rules int) int { return rules + rules/32 + 64 }

func (s *Scheme) startEditing(r *reader, reach *walk) {
	s.editable, s.cycle, s.growth = true, reach.cycle, r.growth
	s.version = Version(rand.Uint64() | 1)
	s.reported = s.version
	s.indexCallers()
}

// NewDocument returns a document with no text yet.
func NewDocument(opts Options, editing Editing) *Document {
	return &Document{options: opts, editing: editing}
}

// Scheme returns the scheme of the present text, or nil if there is none. The
// next edit either changes it or replaces it.
func (d *Document) Scheme() *Scheme { return d.scheme }

// Lend loads the present Scheme and keeps it as it is for good, so that what has
// been read off it outlasts the edits. The next edit has to copy its tables,
// which takes about a twentieth as long as reading. It may call paged.Fail.
func (d *Document) Lend() {
	d.scheme.Load()
	d.lent = true
}

// own returns the scheme to edit in place, if there is one.
func (d *Document) own() *Scheme {
	if d.lent && d.scheme.editable {
		return d.scheme.clone()
	}
	return cmp.Or(d.scheme, d.restored)
}

func (d *Document) adopt(s *Scheme) { d.scheme, d.restored, d.lent = s, nil, false }

// Text returns a copy of the present text, in its own encoding.
func (d *Document) Text() []byte {
	t := &d.scheme.text
	text := t.join(0, int32(len(t.order)))
	if t.encoding == (source.Encoding{}) {
		return text
	}
	return t.encoding.Encode(text)
}

// WriteText writes what Text returns to a hash, without a copy of it all, and returns its size.
func (d *Document) WriteText(h hash.Hash) (size int) {
	t := &d.scheme.text
	mark := t.encoding.Encode(nil)
	size, _ = h.Write(mark) // a hash never fails
	for _, id := range t.order {
		text := t.bytesOf(id)
		if t.encoding != (source.Encoding{}) {
			text = t.encoding.Encode(text)[len(mark):]
		}
		_, _ = h.Write(text)
		size += len(text)
	}
	return size
}

// Update gives the document a whole new text. The error is as for Read, or comes
// from the store that the document was restored from.
func (d *Document) Update(ctx context.Context, file string, text []byte) error {
	err := d.inPlace(ctx, func(v *revision) { v.compareFile(file, text, d.editing.KeepsText) })
	if errors.Is(err, errReadAfresh) {
		return d.readAfresh(ctx, file, text, d.editing.KeepsText)
	}
	return err
}

func (d *Document) inPlace(ctx context.Context, compare func(*revision)) error {
	s := d.own()
	err := s.revise(ctx, compare)
	if err == nil {
		s.expendable = false
		d.adopt(s)
	}
	return err
}

// SetRule edits the text as the function SetRule does, and checks the result.
func (d *Document) SetRule(ctx context.Context, ruleText string) error {
	name, whole, err := parseRuleText(ruleText, d.scheme.syntax.format())
	if err != nil {
		return err
	}
	err = d.inPlace(ctx, func(v *revision) { v.compareRule(name, whole) })
	return d.orRewrite(ctx, err, func(text []byte) ([]byte, error) { return SetRule(text, ruleText) })
}

// DropRule edits the text as the function DropRule does, and checks the result.
func (d *Document) DropRule(ctx context.Context, name string) error {
	err := d.inPlace(ctx, func(v *revision) { v.compareRule(name, "") })
	return d.orRewrite(ctx, err, func(text []byte) ([]byte, error) { return DropRule(text, name) })
}

// orRewrite edits the whole text, if err says that the edit could not be made in place.
func (d *Document) orRewrite(ctx context.Context, err error, edit func([]byte) ([]byte, error)) error {
	if !errors.Is(err, errReadAfresh) {
		return err
	}
	text, err := edit(d.Text())
	if err != nil {
		return err
	}
	return d.readAfresh(ctx, d.scheme.File, text, true)
}

func (d *Document) readAfresh(ctx context.Context, file string, text []byte, keepsText bool) error {
	editing := d.editing
	editing.KeepsText = keepsText
	s, err := read(ctx, file, text, d.options, editing)
	if err == nil {
		d.adopt(s)
	}
	return err
}

// Distrust makes the next edit read the whole text, for when the store that the
// document was restored from is damaged.
func (d *Document) Distrust() {
	if d.restored = nil; d.scheme != nil {
		d.scheme.editable = false
	}
}

var errReadAfresh = errors.New("the edit cannot be made in place")

// readAfresh gives up an edit in place, before it has changed anything unless the scheme is expendable.
func readAfresh() { panic(bailout{errReadAfresh}) }

// revise makes the edit that compare finds, in place. The scheme may be nil.
func (s *Scheme) revise(ctx context.Context, compare func(*revision)) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s == nil || !s.editable {
		return errReadAfresh
	}
	v, before := s.newRevision(ctx), s.text.layout
	defer func() {
		if err != nil {
			s.text.layout = before
			s.text.release(v.added)
		}
	}()
	defer paged.Catch(&err)
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case bailout:
			err = stop.err
		default:
			s.editable = false
			panic(stop)
		}
	}()
	compare(v)
	v.findEdits()
	v.inferSorts()
	v.checkTotals()
	// Nothing is changed up to here, and nothing but a damaged store can fail from here on.
	v.apply()
	return nil
}

// clone copies all that an edit changes in place.
func (s *Scheme) clone() *Scheme {
	c := &Scheme{
		File: s.File, Rules: append(make([]Rule, 0, roomFor(len(s.Rules))), s.Rules...), Terminals: slices.Clone(s.Terminals),
		Letters: s.Letters, Written: s.Written, Order: s.Order, Recursive: s.Recursive,
		options: s.options, syntax: s.syntax, text: s.text, totals: s.totals, warnings: s.warnings, editing: s.editing,
		sorts:   sortTable{slices.Clone(s.sorts.info), slices.Clone(s.sorts.slots)},
		records: s.records.Clone(), definitions: s.definitions.Clone(), directory: directory{s.directory.slots.Clone(), s.directory.seed},
	}
	c.text.pieces, c.text.free = slices.Clone(s.text.pieces), slices.Clone(s.text.free)
	c.totals.orders, c.totals.terminals = slices.Clone(s.totals.orders), slices.Clone(s.totals.terminals)
	c.changed, c.callers.dropped, c.callers.added = maps.Clone(s.changed), maps.Clone(s.callers.dropped), map[int32][]int32{}
	for callee, callers := range s.callers.added {
		c.callers.added[callee] = slices.Clone(callers)
	}
	return c
}

// Version names a state of a Scheme that can be edited in place. Others have 0.
type Version uint64

// Version returns the present one.
func (s *Scheme) Version() Version { return s.version }

// TakeChanges returns, in ascending order, the rules that may differ from version
// since: in their normal form, or in being reachable. That has to be the version
// at the last call, or when the scheme was read or restored; else ok is false.
// Terminals may have other indexes since then, but not other meanings.
func (s *Scheme) TakeChanges(since Version) (rules []int32, ok bool) {
	if ok = since != 0 && since == s.reported; ok {
		rules = sortedKeys(s.changed)
	}
	s.reported, s.changed = s.version, nil
	return rules, ok
}
