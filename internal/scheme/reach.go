package scheme

import (
	"slices"

	"infsat-dl/internal/base/lowest"
)

// This file keeps reachability and recursion up to date. Each has a proof that
// most edits leave standing: the ranks of the records, and one cycle.

// updateReachable returns the rules that have become reachable, and perhaps others.
func (s *Scheme) updateReachable(calls callChanges) (reached []int32) {
	// Gains go first, so that a rule put between two others upholds the second.
	for _, c := range calls.gained {
		reached = s.reachThrough(c, reached)
	}
	var doubted lowest.Heap // of rules, by rank
	queued := map[int32]bool{0: true}
	doubt := func(rule, above int32) {
		if rank := s.records.At(rule).rank; rank > above && !queued[rule] {
			queued[rule] = true
			doubted.Push(lowest.Item{Key: rank, Value: rule})
		}
	}
	for _, c := range calls.lost {
		doubt(c.callee, 0)
	}
	// In the order of rank, a rule's possible proofs are all settled before it is.
	var fallen, callees []int32
	for len(doubted) > 0 {
		next := doubted.Pop()
		rule, rank := next.Value, next.Key
		if s.isCalled(rule, func(caller int32) bool { above := s.records.At(caller).rank; return above > 0 && above < rank }) {
			continue
		}
		callees = s.Rule(rule).callees(callees)
		s.records.Edit(rule).rank, fallen = 0, append(fallen, rule)
		for _, callee := range callees {
			doubt(callee, rank)
		}
	}
	for _, rule := range fallen {
		for caller := range s.Callers(rule) {
			if s.reachThrough(call{caller, rule}, nil); s.records.At(rule).rank > 0 {
				break
			}
		}
	}
	for _, rule := range slices.Concat(reached, fallen) {
		if r := s.Rule(rule); r.Reachable != (s.records.At(rule).rank > 0) {
			s.count(rule, -1)
			r.Reachable, s.changed[rule] = !r.Reachable, true
			s.count(rule, 1)
		}
	}
	return reached
}

// reachThrough gives ranks to the unreachable rules that a call leads to, if its
// caller is reachable, and appends them.
func (s *Scheme) reachThrough(c call, reached []int32) []int32 {
	if s.records.At(c.caller).rank == 0 || s.records.At(c.callee).rank > 0 {
		return reached
	}
	var callees []int32
	for todo := []call{c}; len(todo) > 0; todo = todo[1:] {
		if c = todo[0]; s.records.At(c.callee).rank > 0 {
			continue
		}
		// The rule is built first, so that it still says that it is unreachable.
		callees = s.Rule(c.callee).callees(callees)
		rank := s.records.At(c.caller).rank + 1
		s.records.Edit(c.callee).rank, s.topRank = rank, max(s.topRank, rank)
		reached = append(reached, c.callee)
		for _, callee := range callees {
			todo = append(todo, call{c.callee, callee})
		}
	}
	return reached
}

func (s *Scheme) updateRecursive(calls callChanges, reached []int32) {
	switch {
	case s.cycle == nil:
		// A new cycle has a new call on it, or a rule that was not reachable.
		for _, c := range calls.gained {
			reached = append(reached, c.caller)
		}
		s.cycle = s.findCycle(len(reached), func(i int) int32 { return reached[i] })
	case !s.cycleStands(calls.lost):
		s.cycle = s.findCycle(len(s.Rules), func(i int) int32 { return int32(i) })
	}
	s.Recursive = s.cycle != nil
}

func (s *Scheme) cycleStands(lost []call) bool {
	isLost := make(map[call]bool, len(lost))
	for _, c := range lost {
		isLost[c] = true
	}
	for i := 0; len(lost) > 0 && i < len(s.cycle); i++ {
		if isLost[call{s.cycle[i], s.cycle[(i+1)%len(s.cycle)]}] {
			return false
		}
	}
	return s.records.At(s.cycle[0]).rank > 0
}

// findCycle returns a cycle of reachable rules that leads to one of some roots,
// or nil. It goes from callees to callers, which needs no rule to be built.
func (s *Scheme) findCycle(roots int, root func(int) int32) []int32 {
	const leave = none // on the stack: the last rule of the path is done
	state := make([]walkState, len(s.Rules))
	var stack, path []int32
	for i := range roots {
		for stack = append(stack, root(i)); len(stack) > 0; {
			rule := stack[len(stack)-1]
			switch stack = stack[:len(stack)-1]; {
			case rule == leave:
				state[path[len(path)-1]], path = visited, path[:len(path)-1]
			case state[rule] == onPath:
				cycle := slices.Clone(path[slices.Index(path, rule):])
				slices.Reverse(cycle)
				return cycle
			case state[rule] == unvisited && s.records.At(rule).rank > 0:
				state[rule], path = onPath, append(path, rule)
				stack = slices.AppendSeq(append(stack, leave), s.Callers(rule))
			}
		}
	}
	return nil
}
