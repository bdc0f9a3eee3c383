package scheme

import (
	"bytes"
	"slices"

	"infsat-dl/internal/base/source"
)

// This file finds which pieces of the old text a new one still has, and cuts the
// rest of it into new pieces.

// compareFile takes a whole new text.
func (v *revision) compareFile(file string, data []byte, keepsText bool) {
	text, encoding := source.Decode(data)
	if max(len(data), len(text)) > MaxBytes {
		readAfresh()
	}
	v.file, v.encoding, v.keepsText = file, encoding, keepsText
	v.compare(text, 0, int32(len(v.text.order)))
}

// compareRule takes the text with a nonterminal's rules replaced by ruleText, or
// dropped if that is empty. It edits a window: their pieces and one on each side.
func (v *revision) compareRule(name, ruleText string) {
	t := &v.text
	last := int32(len(t.order) - 1)
	from, to := last-1, last+1
	var old []definitionRecord
	if rule, ok := v.Lookup(name); ok && v.records.At(rule).origin() == Written {
		old = v.definitionsOf(rule)
		from, to = t.position[old[0].piece]-1, t.position[old[len(old)-1].piece]+2
	} else if ruleText == "" {
		readAfresh()
	}
	starts := []int32{0} // in the window
	for _, id := range t.order[from:to] {
		starts = append(starts, starts[len(starts)-1]+t.pieces[id].size)
	}
	var spans []span
	for _, d := range old {
		start := starts[t.position[d.piece]-from]
		spans = append(spans, span{start + d.offset, start + d.end})
	}
	window := draft{text: t.join(from, to), newline: "\n"}
	if i := slices.IndexFunc(t.order, func(id int32) bool { return t.pieces[id].end.Line > 1 }); i >= 0 {
		window.newline = firstNewline(t.bytesOf(t.order[i]))
	}
	if len(ruleText) > MaxBytes/2-t.size/2 {
		readAfresh() // its line ends may double
	}
	v.compare(window.setRule(spans, starts[len(starts)-2], ruleText), from, to)
}

// compare lays out the text in which the pieces at positions from up to to are replaced by text.
func (v *revision) compare(text []byte, from, to int32) {
	old := v.text.order
	v.window = span{from, to}
	order := append(make([]int32, 0, len(old)+4), old[:from]...)
	for i := from; i < to; {
		if v.matches(i, text) {
			order, text, i = append(order, old[i]), text[v.text.pieces[old[i]].size:], i+1
			continue
		}
		added := len(v.added)
		next, size := v.cut(text, i)
		order, v.dropped = append(order, v.added[added:]...), append(v.dropped, old[i:next]...)
		text, i = text[size:], next
	}
	v.layout = v.text.layOut(append(order, old[to:]...))
}

// matches reports whether text starts with the old piece at a position, and goes
// on as the text after a piece must.
func (v *revision) matches(position int32, text []byte) bool {
	p := &v.text.pieces[v.text.order[position]]
	switch size := int(p.size); {
	case size > len(text) || (position == v.window.last-1) != (size == len(text)):
		return false
	case size < len(text) && text[size]-'A' >= 26 && text[size] != '%':
		return false
	case p.text != nil:
		return bytes.Equal(p.text, text[:size])
	case v.text.sumOf(text[:size]) != p.sum:
		return false
	}
	// The store need not be asked for this one.
	if p.text = text[:p.size:p.size]; !v.keepsText {
		p.text = slices.Clone(p.text)
	}
	return true
}

// cut makes new pieces of the start of text, where the old piece at a position
// was expected, until it meets an old one again. It returns that piece's position
// and offset.
func (v *revision) cut(text []byte, position int32) (next, offset int32) {
	p := v.newPartialReader(v.ctx, text, 64).newParser()
	var start, firstRule int32
	add := func(end int32) {
		if end > start {
			v.added = append(v.added, v.text.add(slices.Clone(text[start:end]), firstRule))
		}
		start, firstRule = end, 0
	}
	if p.next(); position == 0 {
		if p.opening(); p.syntax != v.syntax {
			readAfresh()
		}
		add(p.at)
	}
	for !p.atEndOfRules() {
		rule := p.skim()
		v.spend(int(rule.len()))
		if next, ok := v.findPiece(text[rule.first:], rule.len(), position); ok {
			add(rule.first)
			return next, rule.first
		}
		// A piece may grow to twice the usual size, or edits would leave many small ones.
		if rule.first-start >= 2*v.text.pieceBytes {
			add(rule.first)
		}
		if firstRule == 0 {
			firstRule = rule.len()
		}
	}
	last := int32(len(v.text.order) - 1)
	if v.window.last <= last || p.token == tokenEOF {
		readAfresh()
	}
	if add(p.at); v.matches(last, text[p.at:]) {
		return last, p.at
	}
	add(int32(len(text)))
	return last + 1, int32(len(text))
}

// findPiece returns the position of an old piece that text starts with, not before
// the given one. The first rule of text is so long.
func (v *revision) findPiece(text []byte, firstRule, from int32) (position int32, ok bool) {
	t := &v.text
	if v.byLead == nil {
		v.byLead = make(map[uint32]int32, v.window.len())
		// Of pieces that start with the same rule, finding the first will do.
		for i := min(v.window.last, int32(len(t.order)-1)) - 1; i >= max(from, 1); i-- {
			v.byLead[t.pieces[t.order[i]].lead] = i
		}
	}
	position, ok = v.byLead[hashOf(t.seed, text[:firstRule])]
	return position, ok && position >= from && v.matches(position, text)
}
