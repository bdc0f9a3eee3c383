package scheme

import (
	"crypto/rand"
	"encoding/binary"

	"github.com/klauspost/compress/s2"
	"github.com/minio/highwayhash"

	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/wire"
)

// Sections gives the stored section that has a name.
type Sections func(name string) paged.Section

// A stored scheme is its text, piece by piece, its arrays, page by page, and a
// head with all the rest.
const (
	headSection        = "scheme"
	textSection        = "scheme text"
	recordsSection     = "scheme rules"
	definitionsSection = "scheme definitions"
	directorySection   = "scheme names"
	callersSection     = "scheme callers"

	// storedLayout changes with these encodings, and with any change to the normal
	// form or to what is accepted. A scheme stored in another is read afresh.
	storedLayout = 1
)

// Save writes what Restore needs, or of that what has changed since the last
// Save or Restore with the same sections. A scheme that cannot be edited in place
// leaves them empty. It may call paged.Fail.
func (s *Scheme) Save(sections Sections) {
	if !s.editable {
		for _, name := range []string{headSection, textSection, recordsSection, definitionsSection, directorySection, callersSection} {
			sections(name).Truncate(0)
		}
		return
	}
	s.text.save(sections(textSection))
	s.records.Save(sections(recordsSection))
	s.definitions.Save(sections(definitionsSection))
	s.directory.slots.Save(sections(directorySection))
	s.callers.lists.Save(sections(callersSection))

	head := headCodec{out: wire.Append(nil, storedLayout)}
	lengths := [4]int32{s.records.Len(), s.definitions.Len(), s.directory.slots.Len(), s.callers.lists.Len()}
	head.scheme(s, &lengths)
	sections(headSection).Write(0, head.out)
}

// Restore gives a document that has no text the scheme that was saved in sections,
// under the same Options. It reports false if there is none. Only the head is read
// now. The next call has to be Update, as the rest of the text is then taken from
// the new one; if that fails, the document still has no text.
func (d *Document) Restore(sections Sections) (ok bool, err error) {
	if sections(headSection).Len() == 0 || !d.editing.InPlace {
		return false, nil
	}
	data, err := sections(headSection).Read(0)
	if err != nil {
		return false, err
	}
	head := headCodec{in: wire.NewReader(data)}
	if head.in.Next() != storedLayout {
		return false, nil
	}
	defer paged.Catch(&err)
	s := &Scheme{options: d.options, sorts: newSortTable()}
	var lengths [4]int32
	if head.scheme(s, &lengths); head.in.Err() != nil || len(s.text.pieces) != sections(textSection).Len() {
		return false, wire.ErrDamaged
	}
	s.records = paged.Open[record](sections(recordsSection), lengths[0])
	s.definitions = paged.Open[definitionRecord](sections(definitionsSection), lengths[1])
	s.directory.slots = paged.Open[uint32](sections(directorySection), lengths[2])
	s.callers.lists = paged.Open[int32](sections(callersSection), lengths[3])
	s.text.section, s.text.layout = sections(textSection), s.text.layOut(s.text.order)
	for id, position := range s.text.position {
		if s.text.pieces[id].stored = position != none; position == none {
			s.text.free = append(s.text.free, int32(id))
		}
	}
	s.Rules = make([]Rule, lengths[0], roomFor(int(lengths[0])))
	s.Recursive = s.cycle != nil
	s.editable, s.partial, s.callers.built, s.reported = true, true, true, s.version
	s.expendable, d.restored = true, s
	return true, nil
}

func (t *sourceText) save(section paged.Section) {
	if t.key == [32]byte{} {
		_, _ = rand.Read(t.key[:]) // it never fails
	}
	var packed []byte
	for id := range int32(len(t.pieces)) {
		p := &t.pieces[id]
		if p.stored && section == t.section {
			continue
		}
		if packed = packed[:0]; p.size > 0 {
			packed = s2.Encode(packed[:cap(packed)], t.bytesOf(id))
		}
		section.Write(int(id), packed)
		p.stored, p.sum = true, t.sumOf(p.text)
	}
	section.Truncate(len(t.pieces))
	t.section = section
}

// sumOf is what a new text is compared with a stored one by. It is several times
// quicker than SHA-256, and as its key is random, no text can be made to collide.
func (t *sourceText) sumOf(text []byte) [16]byte { return highwayhash.Sum128(text, t.key[:]) }

func (t *sourceText) fetch(id int32) []byte {
	packed, err := t.section.Read(int(id))
	if err != nil {
		paged.Fail(err)
	}
	text, err := s2.Decode(nil, packed)
	if err != nil || t.sumOf(text) != t.pieces[id].sum {
		paged.Fail(wire.ErrDamaged)
	}
	return text
}

// headCodec writes a head to out, or reads one from in. One description of the
// fields serves both.
type headCodec struct {
	in  *wire.Reader
	out []byte
}

func (c *headCodec) scheme(s *Scheme, lengths *[4]int32) {
	for i := range lengths {
		number(c, &lengths[i])
	}
	number(c, &s.syntax)
	number(c, &s.Written)
	number(c, &s.growth)
	number(c, &s.topRank)
	c.wide((*uint64)(&s.version))
	c.wide(&s.directory.seed)
	list(c, &s.cycle, func(rule *int32) { number(c, rule) })
	list(c, &s.Terminals, func(t *Terminal) {
		c.string(&t.Name)
		number(c, &t.Arity)
		number(c, &t.Letters)
		c.flag(&t.All)
		c.flag(&t.Synthetic)
	})
	c.totals(&s.totals)
	c.text(&s.text)
	c.sorts(&s.sorts)
	c.callers(&s.callers)
}

func (c *headCodec) totals(t *totals) {
	number(c, &t.nodes)
	number(c, &t.reachable)
	number(c, &t.unsafe)
	list(c, &t.orders, func(rules *int32) { number(c, rules) })
	list(c, &t.terminals, func(u *terminalUse) {
		number(c, &u.written)
		number(c, &u.full)
		number(c, &u.users)
		number(c, &u.reached)
		c.string(&u.meant)
	})
}

func (c *headCodec) text(t *sourceText) {
	number(c, &t.pieceBytes)
	c.wide(&t.seed)
	c.fixed(t.key[:])
	list(c, &t.order, func(id *int32) { number(c, id) })
	list(c, &t.pieces, func(p *piece) {
		number(c, &p.size)
		number(c, &p.end.Line)
		number(c, &p.end.Column)
		number(c, &p.lead)
		c.flag(&p.mayBeUnsafe)
		c.fixed(p.sum[:])
	})
}

func (c *headCodec) sorts(t *sortTable) {
	arrows := t.info[1:]
	list(c, &arrows, func(info *sortInfo) {
		number(c, &info.arg)
		if number(c, &info.result); c.in != nil {
			t.arrow(info.arg, info.result)
		}
	})
}

func (c *headCodec) callers(index *callerIndex) {
	var added, dropped []call
	for _, callee := range sortedKeys(index.added) {
		for _, caller := range index.added[callee] {
			added = append(added, call{caller, callee})
		}
	}
	for k := range index.dropped {
		dropped = append(dropped, k)
	}
	for _, calls := range []*[]call{&added, &dropped} {
		list(c, calls, func(k *call) {
			number(c, &k.caller)
			number(c, &k.callee)
		})
	}
	if c.in != nil {
		index.added, index.dropped = map[int32][]int32{}, map[call]bool{}
		for _, k := range dropped {
			index.drop(k)
		}
		for _, k := range added {
			index.add(k)
		}
	}
}

func number[N ~int | ~int32 | ~uint32 | ~uint8](c *headCodec, n *N) {
	if c.in != nil {
		*n = N(c.in.Next())
	} else {
		c.out = wire.Append(c.out, uint32(*n))
	}
}

func list[T any](c *headCodec, items *[]T, each func(*T)) {
	if c.in == nil {
		c.out = wire.Append(c.out, uint32(len(*items)))
	} else if n := c.in.Count(); n > 0 {
		*items = make([]T, n)
	}
	for i := range *items {
		each(&(*items)[i])
	}
}

func (c *headCodec) flag(flag *bool) {
	if c.in != nil {
		*flag = c.in.Next() != 0
	} else {
		c.out = wire.AppendFlag(c.out, *flag)
	}
}

func (c *headCodec) string(s *string) {
	if c.in != nil {
		*s = string(c.in.Bytes())
	} else {
		c.out = wire.AppendBytes(c.out, []byte(*s))
	}
}

func (c *headCodec) fixed(data []byte) {
	if c.in != nil {
		copy(data, c.in.Bytes())
	} else {
		c.out = wire.AppendBytes(c.out, data)
	}
}

func (c *headCodec) wide(n *uint64) {
	data := binary.LittleEndian.AppendUint64(nil, *n)
	c.fixed(data)
	*n = binary.LittleEndian.Uint64(data)
}
