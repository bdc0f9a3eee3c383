package analysis

import (
	"context"
	"iter"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/base/lowest"
)

// This file brings the summaries up to date with the facts.
//
// The typings of the rules whose firings have changed are read again, trusting
// the other summaries. One that comes out differently is passed on to the typings
// that assume it, lowest first, until nothing changes. Each height is then above
// all those below it, so there is no cycle that a reading has not seen whole, and
// the values are right.
//
// A new cycle through a trusted summary shows as heights that keep rising. Then,
// and wherever this gets long, the summaries above the change are dropped instead.

// refresher is one such update.
type refresher struct {
	*summaryIndex
	ctx     context.Context
	queue   lowest.Heap   // of Refs, by height
	touched []eval.Value  // the rules whose summaries have been set aside
	changes map[int32]int // by Ref, for the typings read again: how often each has changed
	reads   int           // the typings that may still be read again
	formula derivation.Formula
	buffer  []int32
}

// Every new cycle has a typing that was read again. Without one, that typing
// changes once more only where the old heights put the queue out of order.
const mostChanges = 4

func (a *Analysis) refreshSummaries(ctx context.Context) error {
	m := &a.summaries
	changed := append(m.stale, a.engine.Rederived()...)
	if m.stale = nil; m.records.Len() == 0 {
		return nil
	}
	var refs []int32
	for _, id := range changed {
		refs = m.appendOf(refs, id)
	}
	// Reading a typing on its own takes several times as long as in one whole graph.
	r := &refresher{summaryIndex: a.newSummaryIndex(), ctx: ctx, changes: map[int32]int{}, reads: int(m.records.Len())/8 + 64}
	if len(refs) > r.reads {
		*m = summaries{}
		return nil
	}
	ok, err := r.readAgain(refs)
	for steps := 4 * int(m.records.Len()); ok && len(r.queue) > 0; steps-- {
		if ok, err = r.step(); steps == 0 {
			ok = false
		}
	}
	if !ok {
		for _, q := range r.queue {
			r.touched = append(r.touched, m.records.At(q.Value).id)
		}
		a.dropSummariesAbove(append(changed, r.touched...))
	}
	return err
}

// step works out the lowest typing in the queue. It reports whether to go on.
func (r *refresher) step() (bool, error) {
	next := r.queue.Pop()
	for len(r.queue) > 0 && r.queue[0] == next {
		r.queue.Pop()
	}
	m := &r.summaries
	record := m.records.At(next.Value)
	if record.height == 0 {
		return true, nil
	}
	if r.formula = m.formulaOf(record, r.formula); len(r.formula) > 0 {
		summary, ok := r.formula.Evaluate(func(ref int32) (derivation.Summary, bool) {
			below := m.records.At(ref)
			return below.summary(), below.height > 0
		})
		if ok && summary == record.summary() {
			return true, nil
		}
		if ok {
			m.records.Edit(next.Value).set(summary)
			return r.passOn(next.Value, nil), nil
		}
	}
	return r.readAgain([]int32{next.Value})
}

// readAgain works out some typings from the facts, with those that share their cycles.
func (r *refresher) readAgain(refs []int32) (bool, error) {
	m := &r.summaries
	type setAside struct {
		ref    int32
		was    derivation.Summary
		exists bool
	}
	var aside []setAside
	var roots []eval.Fact
	for i := 0; i < len(refs); i++ {
		record := m.records.At(refs[i])
		if record.height == 0 {
			continue
		}
		m.records.Edit(refs[i]).height, r.touched = 0, append(r.touched, record.id)
		root, exists := r.engine.Relation("typed").Find(record.id, eval.Value(record.own()), record.typ)
		if aside = append(aside, setAside{refs[i], record.summary(), exists}); exists {
			roots = append(roots, root)
		}
		if r.reads--; r.reads < 0 {
			return false, nil
		}
		if record.marks&onCycle != 0 {
			for _, ref := range r.above(record.id) {
				if above := m.records.At(ref); above.marks&onCycle != 0 && above.height == record.height {
					refs = append(refs, ref)
				}
			}
		}
	}
	together := map[int32]bool{}
	if len(roots) > 0 {
		source := r.source()
		source.Summary = r.lookup
		graph, err := source.Read(r.ctx, roots, derivation.Productive)
		if err != nil {
			return false, err
		}
		graph.Growth().Heaviest(func(s derivation.Summarized) int32 {
			ref := r.keep(s)
			together[ref] = true
			return ref
		})
	}
	for _, s := range aside {
		if _, wasRead := r.changes[s.ref]; !wasRead {
			r.changes[s.ref] = 0
		}
		if now := m.records.At(s.ref).summary(); s.exists && now.Height == 0 || now != s.was && !r.passOn(s.ref, together) {
			return false, nil
		}
	}
	return true, nil
}

// passOn queues the typings that may assume one that has changed. Those that are
// settled have taken that into account. It reports whether to go on.
func (r *refresher) passOn(changed int32, settled map[int32]bool) bool {
	id := r.summaries.records.At(changed).id
	if count, wasRead := r.changes[changed]; wasRead {
		if r.changes[changed]++; count == mostChanges {
			r.touched = append(r.touched, id)
			return false
		}
	}
	for _, ref := range r.above(id) {
		if settled[ref] {
			continue
		}
		above := r.summaries.records.At(ref)
		if r.formula = r.summaries.formulaOf(above, r.formula); len(r.formula) == 0 || r.formula.Uses(changed) {
			r.queue.Push(lowest.Item{Key: above.height, Value: ref})
		}
	}
	return true
}

// callersOf yields the IDs of the rules that name a rule.
func (a *Analysis) callersOf(id eval.Value) iter.Seq[eval.Value] {
	return func(yield func(eval.Value) bool) {
		// The callers of a rule that has gone have all changed.
		if a.rules[id] == derivation.None {
			return
		}
		for caller := range a.scheme.Callers(a.rules[id]) {
			if a.ids[caller] != noID && !yield(a.ids[caller]) {
				return
			}
		}
	}
}

// above returns the Refs of the summaries of a rule's callers. They are valid until the next call.
func (r *refresher) above(id eval.Value) []int32 {
	refs := r.buffer[:0]
	for caller := range r.callersOf(id) {
		refs = r.summaries.appendOf(refs, caller)
	}
	r.buffer = refs
	return refs
}

// dropSummariesAbove drops those of some rules, and all that may rest on them.
func (a *Analysis) dropSummariesAbove(ids []eval.Value) {
	var refs []int32
	drop := func(id eval.Value) (hadAny bool) {
		refs = a.summaries.appendOf(refs[:0], id)
		for _, ref := range refs {
			a.summaries.records.Edit(ref).height = 0
		}
		return len(refs) > 0
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	for _, id := range ids {
		drop(id)
	}
	for i := 0; i < len(ids); i++ {
		for caller := range a.callersOf(ids[i]) {
			if drop(caller) {
				ids = append(ids, caller)
			}
		}
	}
}
