package scheme

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
)

// apply changes the scheme as the earlier stages have worked out.
func (v *revision) apply() {
	v.excerpt.ctx = context.Background()
	if v.changed == nil {
		v.changed = map[int32]bool{}
	}
	old := v.takeOutOldRules()
	v.File, v.Written, v.growth, v.Scheme.declared = v.file, v.written, v.growth+v.excerpt.growth, v.declared
	v.text.layout, v.text.encoding = v.layout, v.encoding
	v.addTerminals()
	built := v.putInNewRules()
	for rule := range old {
		if !built[rule] {
			v.remove(rule)
		}
	}
	calls := v.relink(old, built)
	reached := v.updateReachable(calls)
	v.removeUnusedHelpers(calls.lost)
	v.updateRecursive(calls, reached)
	v.removeUnusedTerminals()
	for _, e := range v.edits {
		if !e.removes() && v.records.At(e.rule).flags&hasUnsafe != 0 {
			v.markPieces(e.rule)
		}
	}
	v.findNewSlips()
	v.version = Version(rand.Uint64() | 1)
	v.conclude()
	v.text.release(v.dropped)
}

// takeOutOldRules takes the rules that are rebuilt or removed out of the totals,
// and returns what each of them called.
func (v *revision) takeOutOldRules() map[int32][]int32 {
	var owners []int32
	for _, owner := range v.rebuilt {
		if rule := v.excerpt.global[owner]; int(rule) < len(v.Rules) {
			owners = append(owners, rule)
		}
	}
	for _, e := range v.edits {
		if e.removes() {
			owners = append(owners, e.rule)
		}
	}
	old := map[int32][]int32{}
	for _, owner := range owners {
		for _, rule := range v.familyOf(owner) {
			v.count(rule, -1)
			old[rule], v.changed[rule] = v.Rules[rule].callees(nil), true
		}
	}
	return old
}

func (v *revision) addTerminals() {
	for _, t := range v.prepared.used {
		if v.terminalNamed(t.Name) == none {
			t.Name = strings.Clone(t.Name)
			v.details.terminals[t.Name] = int32(len(v.Terminals))
			v.Terminals, v.totals.terminals = append(v.Terminals, t), append(v.totals.terminals, terminalUse{})
		}
	}
	for name := range v.uses {
		i := v.terminalNamed(name)
		v.totals.terminals[i] = v.usesLeft(i)
		v.totals.terminals[i].meant = ""
	}
}

// putInNewRules records and builds the new and the rebuilt rules, and returns them.
func (v *revision) putInNewRules() (built map[int32]bool) {
	e, p := v.excerpt, v.prepared
	known := int32(len(v.Rules))
	for i, rule := range e.global {
		if rule >= known {
			// They were numbered in this order.
			v.records.Append(record{link: none, callers: v.callers.lists.Len()})
			v.Rules = append(v.Rules, Rule{})
			v.directory.add(e.names.bytes(e.rules[i].name), rule)
		}
	}
	for _, edit := range v.edits {
		if edit.rule == none {
			n, _ := e.names.find([]byte(edit.name))
			edit.rule = e.global[e.symbols[n].rule]
		}
		if !edit.removes() {
			v.setDefinitions(edit.rule, edit.definitions)
		}
	}
	built = map[int32]bool{}
	finish := func(rule int32) {
		built[rule], v.changed[rule] = true, true
		v.count(rule, 1)
	}
	for i, head := range p.helpers {
		local := len(e.rules) - len(p.helpers) + i
		if rule := e.global[local]; rule >= known {
			if e.rules[local].origin == Wrapper {
				head = v.terminalNamed(p.used[head].Name)
			}
			r := v.records.Edit(rule)
			r.flags, r.sort, r.link = int32(e.rules[local].origin), p.ofRule[local], head
			v.Rules[rule] = v.buildHelper(rule)
			finish(rule)
		}
	}
	b := p.newBuilder()
	for _, owner := range v.rebuilt {
		family, unsafe := slices.Collect(e.familyOf(owner)), false
		for number, rule := range family {
			r := v.records.Edit(e.global[rule])
			if r.flags, r.sort = int32(Written), p.ofRule[rule]; number > 0 {
				r.flags, r.link = liftedFlags(e.constructOf(rule), int32(number)), e.global[owner]
			}
			e.install(b, rule)
			unsafe = unsafe || len(b.unsafe) > 0
		}
		if unsafe {
			v.markUnsafe(e.global[owner])
		}
		for _, rule := range family {
			finish(e.global[rule])
		}
	}
	return built
}

// setDefinitions gives a written rule new places, in the records of its old ones as far as they go.
func (s *Scheme) setDefinitions(rule int32, definitions []definitionRecord) {
	var slots []int32
	for i := s.records.At(rule).link; i != none && len(slots) < len(definitions); i = s.definitions.At(i).next {
		slots = append(slots, i)
	}
	for len(slots) < len(definitions) {
		slots = append(slots, s.definitions.Append(definitionRecord{}))
	}
	slots = append(slots, none)
	for i, d := range definitions {
		d.next = slots[i+1]
		*s.definitions.Edit(slots[i]) = d
	}
	if s.records.At(rule).link != slots[0] {
		s.records.Edit(rule).link = slots[0]
	}
}

// remove leaves a hole where a rule was, so that no other changes its index.
func (s *Scheme) remove(rule int32) {
	r := s.records.Edit(rule)
	*r = record{flags: int32(Removed), link: none, callers: r.callers}
	s.Rules[rule], s.changed[rule] = Rule{Origin: Removed}, true
}

func (v *revision) removeUnusedHelpers(lost []call) {
	for _, c := range lost {
		if origin := v.records.At(c.callee).origin(); (origin == Wrapper || origin == Selector) && !v.isCalled(c.callee, func(int32) bool { return true }) {
			v.count(c.callee, -1)
			v.remove(c.callee)
		}
	}
}

// removeUnusedTerminals moves the last terminal into the place of each.
func (v *revision) removeUnusedTerminals() {
	var moved map[int32]int32 // from the old index to the new
	var was []int32           // the old index, by the new
	for i := int32(len(v.Terminals) - 1); i >= 0; i-- {
		if v.totals.terminals[i].written > 0 {
			continue
		}
		if was == nil {
			moved, was = map[int32]int32{}, make([]int32, len(v.Terminals))
			for j := range was {
				was[j] = int32(j)
			}
		}
		last := int32(len(v.Terminals) - 1)
		delete(v.details.terminals, v.Terminals[i].Name)
		if t := v.Terminals[last]; i != last {
			if wrapper, ok := v.Lookup(t.Name); ok {
				v.records.Edit(wrapper).link = i
			}
			v.Terminals[i], v.totals.terminals[i], v.details.terminals[t.Name] = t, v.totals.terminals[last], i
			was[i], moved[was[last]] = was[last], i
		}
		v.Terminals, v.totals.terminals = v.Terminals[:last], v.totals.terminals[:last]
	}
	hasMoved := func(n Node) bool { return n.Kind == TerminalHead && int(n.Head) >= len(v.Terminals) }
	for rule := 0; len(moved) > 0 && rule < len(v.Rules); rule++ {
		if r := &v.Rules[rule]; slices.ContainsFunc(r.Nodes, hasMoved) {
			r.Nodes = slices.Clone(r.Nodes) // a lent scheme may share them
			for i, n := range r.Nodes {
				if hasMoved(n) {
					r.Nodes[i].Head = moved[n.Head]
				}
			}
		}
	}
}

// findNewSlips looks again at the terminals that the edit has left with one occurrence.
func (v *revision) findNewSlips() {
	users := map[int32]bool{}
	for name := range v.uses {
		if i := v.terminalNamed(name); v.syntax != syntaxInfSat && name != choiceName && i != none && v.totals.terminals[i].written == 1 {
			users[v.totals.terminals[i].users] = true
		}
	}
	if len(users) == 0 {
		return
	}
	e, counted := v.reread(sortedKeys(users)), v.countedTerminals()
	for _, owner := range e.owners {
		v.findSlips(e.reader, owner, counted, func(t terminal) int32 { return v.terminalNamed(e.names.spelling(t.name)) })
	}
}
