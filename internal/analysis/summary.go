package analysis

import (
	"iter"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/scheme"
)

// summaries spare reading the verdict a walk over every productive derivation of
// the start, which would load every stored rule. A typing has one only if all the
// typings that its derivations assume have one. See refresh.go for how they follow an edit.
type summaries struct {
	records  paged.Array[summaryRecord] // by Ref; the first is not used
	first    paged.Array[int32]         // by rule ID: its first record, or 0
	formulas paged.Array[int32]
	stale    []eval.Value // rules whose ground clauses have changed since the last refresh
}

// summaryRecord is the summary of one typing.
type summaryRecord struct {
	id, typ             eval.Value
	marks               uint32 // the typing's own letters, those it duplicates, and onCycle
	valueHigh, valueLow uint32
	height              int32 // 0 while it has no summary
	formula, formulaLen int32 // in summaries.formulas
	next                int32 // the rule's next record, or 0
}

const (
	duplicatedShift = 8
	onCycle         = 1 << 16
)

func (r summaryRecord) own() scheme.Letters { return scheme.Letters(r.marks) }

func (r summaryRecord) summary() derivation.Summary {
	return derivation.Summary{
		Duplicated: scheme.Letters(r.marks >> duplicatedShift), Value: uint64(r.valueHigh)<<32 | uint64(r.valueLow), Height: r.height,
	}
}

func (r *summaryRecord) set(s derivation.Summary) {
	r.marks = r.marks&^(0xff<<duplicatedShift) | uint32(s.Duplicated)<<duplicatedShift
	r.valueHigh, r.valueLow, r.height = uint32(s.Value>>32), uint32(s.Value), s.Height
}

// all yields a rule's records.
func (m *summaries) all(id eval.Value) iter.Seq2[int32, summaryRecord] {
	return func(yield func(int32, summaryRecord) bool) {
		if id >= eval.Value(m.first.Len()) {
			return
		}
		for ref := m.first.At(int32(id)); ref != 0; {
			r := m.records.At(ref)
			if !yield(ref, r) {
				return
			}
			ref = r.next
		}
	}
}

// appendOf appends the Refs of those of a rule's records that have a summary.
func (m *summaries) appendOf(refs []int32, id eval.Value) []int32 {
	for ref, r := range m.all(id) {
		if r.height > 0 {
			refs = append(refs, ref)
		}
	}
	return refs
}

func (m *summaries) formulaOf(r summaryRecord, buffer derivation.Formula) derivation.Formula {
	buffer = buffer[:0]
	for i := range r.formulaLen {
		buffer = append(buffer, m.formulas.At(r.formula+i))
	}
	return buffer
}

// summaryIndex finds records by typing, during the reading of one graph.
type summaryIndex struct {
	*Analysis
	// A rule's records are a list, so those of a rule with many are put in a map.
	refs    map[typingKey]int32
	indexed map[eval.Value]bool
}

type typingKey struct {
	id, typ eval.Value
	own     scheme.Letters
}

func (a *Analysis) newSummaryIndex() *summaryIndex {
	return &summaryIndex{a, map[typingKey]int32{}, map[eval.Value]bool{}}
}

// find returns a typing's record, or 0.
func (x *summaryIndex) find(key typingKey) int32 {
	const longList = 16
	seen := 0
	for ref, r := range x.summaries.all(key.id) {
		if r.typ == key.typ && r.own() == key.own {
			return ref
		}
		if seen++; seen == longList {
			break
		}
	}
	if seen < longList {
		return 0
	}
	if !x.indexed[key.id] {
		x.indexed[key.id] = true
		for ref, r := range x.summaries.all(key.id) {
			x.refs[typingKey{r.id, r.typ, r.own()}] = ref
		}
	}
	return x.refs[key]
}

// lookup is a Source's Summary.
func (x *summaryIndex) lookup(typing derivation.Judgment) (derivation.Kept, bool) {
	ref := x.find(typingKey{x.ids[typing.Rule], typing.Type, typing.Own})
	if ref == 0 {
		return derivation.Kept{}, false
	}
	summary := x.summaries.records.At(ref).summary()
	return derivation.Kept{Summary: summary, Ref: ref}, summary.Height > 0
}

// keep records a summary that a graph has worked out, and returns its Ref.
func (x *summaryIndex) keep(s derivation.Summarized) int32 {
	m, key := &x.summaries, typingKey{x.ids[s.Typing.Rule], s.Typing.Type, s.Typing.Own}
	ref := x.find(key)
	if ref == 0 {
		if m.records.Len() == 0 {
			m.records.Append(summaryRecord{})
		}
		for eval.Value(m.first.Len()) <= key.id {
			m.first.Append(0)
		}
		ref = m.records.Append(summaryRecord{id: key.id, typ: key.typ, next: m.first.At(int32(key.id))})
		if *m.first.Edit(int32(key.id)) = ref; x.indexed[key.id] {
			x.refs[key] = ref
		}
	}
	r := m.records.Edit(ref)
	if r.marks = uint32(key.own); s.OnCycle {
		r.marks |= onCycle
	}
	r.set(s.Summary)
	if int(r.formulaLen) < len(s.Formula) {
		r.formula = m.formulas.Len()
		for range s.Formula {
			m.formulas.Append(0)
		}
	}
	r.formulaLen = int32(len(s.Formula))
	for i, word := range s.Formula {
		*m.formulas.Edit(r.formula + int32(i)) = word
	}
	return ref
}
