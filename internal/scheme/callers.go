package scheme

import (
	"iter"
	"slices"

	"infsat-dl/internal/base/paged"
)

// call says that one rule's body names another.
type call struct{ caller, callee int32 }

// callerIndex lists each rule's callers: as they were when the whole text was
// read, and what edits have changed since.
type callerIndex struct {
	built   bool
	lists   paged.Array[int32] // rule after rule; see record.callers
	added   map[int32][]int32  // by callee
	dropped map[call]bool
	changes int
}

// isWorn reports that the changes, which are stored whole, are many.
func (c *callerIndex) isWorn() bool { return c.changes > int(c.lists.Len())/16+10_000 }

func (s *Scheme) indexCallers() {
	next := make([]int32, len(s.Rules)+1) // where each rule's next caller goes
	var calls []call
	for rule := range int32(len(s.Rules)) {
		for _, n := range s.Rules[rule].Nodes {
			if n.Kind == Nonterminal && next[n.Head] != rule+1 {
				next[n.Head], calls = rule+1, append(calls, call{rule, n.Head})
			}
		}
	}
	clear(next)
	for _, c := range calls {
		next[c.callee+1]++
	}
	for rule := range int32(len(s.Rules)) {
		next[rule+1] += next[rule]
		s.records.Edit(rule).callers = next[rule+1]
	}
	lists := make([]int32, len(calls))
	for _, c := range calls {
		lists[next[c.callee]] = c.caller
		next[c.callee]++
	}
	s.callers = callerIndex{built: true, lists: paged.Of(lists), added: map[int32][]int32{}, dropped: map[call]bool{}}
}

// Callers yields, once each, the rules whose bodies name a rule, reachable or not.
// Its first use must not be concurrent with any other of the scheme.
func (s *Scheme) Callers(rule int32) iter.Seq[int32] {
	return func(yield func(int32) bool) { s.eachCaller(rule, yield) }
}

// eachCaller stands apart so that Callers is inlined, and a loop over it allocates nothing.
func (s *Scheme) eachCaller(rule int32, yield func(int32) bool) {
	c, first := &s.callers, int32(0)
	if !c.built {
		s.indexCallers()
	}
	if rule > 0 {
		first = s.records.At(rule - 1).callers
	}
	for i, end := first, s.records.At(rule).callers; i < end; i++ {
		if caller := c.lists.At(i); (c.changes == 0 || !c.dropped[call{caller, rule}]) && !yield(caller) {
			return
		}
	}
	for _, caller := range c.added[rule] {
		if !yield(caller) {
			return
		}
	}
}

// isCalled reports whether one of a rule's callers passes a test.
func (s *Scheme) isCalled(rule int32, test func(caller int32) bool) bool {
	for caller := range s.Callers(rule) {
		if test(caller) {
			return true
		}
	}
	return false
}

func (c *callerIndex) add(k call) {
	if c.dropped[k] {
		delete(c.dropped, k)
		c.changes--
		return
	}
	c.added[k.callee] = append(c.added[k.callee], k.caller)
	c.changes++
}

func (c *callerIndex) drop(k call) {
	if i := slices.Index(c.added[k.callee], k.caller); i >= 0 {
		if c.added[k.callee] = slices.Delete(c.added[k.callee], i, i+1); len(c.added[k.callee]) == 0 {
			delete(c.added, k.callee)
		}
		c.changes--
		return
	}
	c.dropped[k] = true
	c.changes++
}

// callChanges is what an edit does to the calls.
type callChanges struct{ gained, lost []call }

// relink brings the callers up to date with the rules that were rebuilt, added or removed.
func (s *Scheme) relink(old map[int32][]int32, built map[int32]bool) (calls callChanges) {
	for rule := range built {
		if _, ok := old[rule]; !ok {
			old[rule] = nil
		}
	}
	for _, rule := range sortedKeys(old) {
		now := s.Rules[rule].callees(nil)
		for _, callee := range now {
			if _, had := slices.BinarySearch(old[rule], callee); !had {
				calls.gained = append(calls.gained, call{rule, callee})
				s.callers.add(call{rule, callee})
			}
		}
		for _, callee := range old[rule] {
			if _, has := slices.BinarySearch(now, callee); !has {
				calls.lost = append(calls.lost, call{rule, callee})
				s.callers.drop(call{rule, callee})
			}
		}
	}
	return calls
}
