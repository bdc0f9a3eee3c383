package scheme

import (
	"cmp"
	"math"
	"slices"

	"infsat-dl/internal/base/paged"
)

// assemble makes the Scheme of a whole text that has no faults.
func (r *reader) assemble(sorts inferred, reach *walk, opts Options, editing Editing) *Scheme {
	p := r.newPrepared(sorts)
	s := &Scheme{
		Terminals: p.used, Written: r.written, Recursive: reach.cycle != nil,
		options: opts, syntax: r.syntax, mayGetStuck: r.mayGetStuck,
	}
	own := int32(len(r.rules))
	s.cutText(r, cmp.Or(editing.PieceBytes, pieceBytes))
	editable := editing.InPlace && len(s.text.order) >= fewestPieces
	for rule := int32(0); editable && r.format == formatHorSat && rule < own; rule++ {
		editable = !r.isIrregular(rule, sorts)
	}

	s.tallyTerminals(r)
	choices := int32(0)
	for rule := range own {
		if p.prepare(rule); r.hasChoice(rule) {
			choices++
		}
	}
	if s.Terminals, s.sorts = p.used, *p.table; choices > 0 {
		s.totals.terminals = append(s.totals.terminals, terminalUse{written: choices})
	}
	s.keepRecords(p, reach)

	room := len(r.rules)
	if editable {
		room = roomFor(room)
	}
	s.Rules = make([]Rule, len(r.rules), room)
	for rule, unsafe := range p.buildAll(s.Rules[:own], opts.Jobs) {
		if unsafe {
			s.markUnsafe(s.ownerOf(int32(rule)))
		}
	}
	for rule := range int32(len(s.Rules)) {
		if r.worked(1); rule >= own {
			s.Rules[rule] = s.buildHelper(rule)
			s.Recursive = s.Recursive || s.Rules[rule].Reachable && len(s.Rules[rule].callees(nil)) > 0
		}
		s.count(rule, 1)
	}
	if editable {
		s.startEditing(r, reach)
	}
	if !editing.KeepsText {
		s.text.copyPieces()
	}
	if s.conclude(); r.doubtful != nil {
		s.warnings = append(s.warnings, r.warnDoubtful())
		sortWarnings(s.warnings)
	}
	return s
}

// cutText cuts the text into pieces of about the given size, and places the written definitions.
func (s *Scheme) cutText(r *reader, size int) {
	t := &s.text
	t.encoding, t.pieceBytes, t.seed = r.encoding, int32(size), r.names.seed
	records := make([]definitionRecord, len(r.definitions))
	var order []int32
	var start, firstRule int32
	cut := func(end int32) {
		order = append(order, t.add(r.text[start:end:end], firstRule))
		start, firstRule = end, 0
	}
	for i := range r.definitions {
		text := r.definitions[i].text
		if text.len() == 0 {
			continue // it is lifted
		}
		if i == 0 || text.first-start >= t.pieceBytes {
			cut(text.first)
			firstRule = text.len()
		}
		records[i] = definitionRecord{place{int32(len(order)), text.first - start}, text.last - start, none}
	}
	cut(r.grammarEnd)
	cut(int32(len(r.text)))
	t.layout, s.definitions = t.layOut(order), paged.Of(records)
}

// copyPieces makes the text independent of the caller's.
func (t *sourceText) copyPieces() {
	for id := range t.pieces {
		t.pieces[id].text = slices.Clone(t.pieces[id].text)
	}
}

func (s *Scheme) tallyTerminals(r *reader) {
	s.totals.terminals = make([]terminalUse, len(s.Terminals))
	for rule := range int32(len(r.rules)) {
		if r.worked(1); r.rules[rule].origin == Written {
			r.countTerminals(rule, rule, 1, func(t terminal) *terminalUse { return &s.totals.terminals[t.index] })
		}
	}
	if r.format != formatHorSat {
		return
	}
	counted, seen := s.countedTerminals(), map[int32]bool{}
	for _, use := range s.totals.terminals {
		if use.written == 1 && !seen[use.users] {
			seen[use.users] = true
			s.findSlips(r, use.users, counted, func(t terminal) int32 { return t.index })
		}
	}
}

// keepRecords fills in the records and the directory, and links the definitions.
func (s *Scheme) keepRecords(p *prepared, reach *walk) {
	records, own := make([]record, len(p.rules)), len(p.rules)-len(p.helpers)
	s.directory = newDirectory(len(records), p.names.seed)
	// Ranks are far apart, so that an edit can put rules between a caller and its callee.
	step := int32(min(1024, math.MaxInt32/2/(len(reach.finished)+1)))
	s.topRank = step * int32(len(reach.finished)+1)
	for i, rule := range reach.finished {
		records[rule].rank = step * int32(len(reach.finished)-i)
	}
	var inFile []int32
	for rule, nt := range p.rules {
		p.worked(1)
		r := &records[rule]
		r.sort = p.ofRule[rule]
		s.directory.add(p.names.bytes(nt.name), int32(rule))
		switch nt.origin {
		case Written:
			inFile = inFile[:0]
			for i := nt.definition; i != none; i = p.definitions[i].next {
				inFile = append(inFile, i)
			}
			slices.Sort(inFile)
			r.link = inFile[0]
			for i, next := range inFile[1:] {
				s.definitions.Edit(inFile[i]).next = next
			}
			number := int32(0)
			for lifted := range p.familyOf(int32(rule)) {
				if number > 0 {
					records[lifted].flags, records[lifted].link = liftedFlags(p.constructOf(lifted), number), int32(rule)
				}
				number++
			}
		case Wrapper, Selector:
			if r.flags, r.link = int32(nt.origin), p.helpers[rule-own]; nt.reachable {
				r.rank = s.topRank
			}
		}
	}
	s.records = paged.Of(records)
}

func (s *Scheme) markUnsafe(owner int32) {
	r := s.records.Edit(owner)
	if r.flags&hasUnsafe != 0 {
		return
	}
	r.flags |= hasUnsafe
	s.markPieces(owner)
}

// markPieces notes that the pieces with a written rule's text hold an unsafe argument.
func (s *Scheme) markPieces(owner int32) {
	for i := s.records.At(owner).link; i != none; i = s.definitions.At(i).next {
		s.text.pieces[s.definitions.At(i).piece].mayBeUnsafe = true
	}
}
