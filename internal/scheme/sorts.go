package scheme

// Sort is a simple type: o, or an arrow. Within one Scheme, equal sorts have
// equal handles. Sorts share their parts, and may be exponential as trees.
type Sort int32

// Ground is the sort o, of trees.
const Ground Sort = 0

type sortInfo struct {
	arg, result  Sort
	arity, order int32
	tooWide      bool // it, or a part of it, is over MaxArity
}

// sortTable hash-conses sorts.
type sortTable struct {
	info  []sortInfo
	slots []Sort // open addressing; Ground marks a free slot
}

func newSortTable() sortTable {
	return sortTable{info: make([]sortInfo, 1, 32), slots: make([]Sort, 64)}
}

func (t *sortTable) slot(arg, result Sort) *Sort {
	for i := mix(uint64(arg)<<32, uint64(result)); ; i++ {
		s := &t.slots[i&uint64(len(t.slots)-1)]
		if *s == Ground || t.info[*s].arg == arg && t.info[*s].result == result {
			return s
		}
	}
}

func (t *sortTable) arrow(arg, result Sort) Sort {
	slot := t.slot(arg, result)
	if *slot != Ground {
		return *slot
	}
	s := Sort(len(t.info))
	*slot = s
	left, right := t.info[arg], t.info[result]
	t.info = append(t.info, sortInfo{arg, result, right.arity + 1, max(left.order+1, right.order), left.tooWide || right.tooWide || right.arity >= MaxArity})
	if 2*len(t.info) > len(t.slots) {
		t.slots = make([]Sort, 2*len(t.slots))
		for i, info := range t.info[1:] {
			*t.slot(info.arg, info.result) = Sort(i + 1)
		}
	}
	return s
}

// ofTrees returns the sort of a function of so many trees.
func (t *sortTable) ofTrees(arity int32) Sort {
	sort := Ground
	for range arity {
		sort = t.arrow(Ground, sort)
	}
	return sort
}

// applied returns what is left of s after so many arguments.
func (t *sortTable) applied(s Sort, args int) Sort {
	for range args {
		s = t.info[s].result
	}
	return s
}

// RuleSort returns the sort of a nonterminal.
func (s *Scheme) RuleSort(rule int32) Sort { return s.Rule(rule).sort }

// RuleOrder returns 0 for a nonterminal of sort o, and else one more than the
// highest order of its arguments.
func (s *Scheme) RuleOrder(rule int32) int { return int(s.sorts.info[s.RuleSort(rule)].order) }

// ParamSort returns the sort of a rule's parameter, the leftmost being 0.
func (s *Scheme) ParamSort(rule, i int32) Sort { return s.ArgSort(s.RuleSort(rule), int(i)) }

// NodeSort returns the sort of a subterm of a rule's body.
func (s *Scheme) NodeSort(rule, node int32) Sort {
	r := s.Rule(rule)
	n := r.Nodes[node]
	if n.Missing == 0 {
		return Ground
	}
	if n.Kind == Parameter {
		return s.sorts.applied(s.ParamSort(rule, n.Head), len(r.Args(n)))
	}
	return s.sorts.applied(s.RuleSort(n.Head), len(r.Args(n)))
}

// Arity returns how many arguments a sort takes to reach o.
func (s *Scheme) Arity(sort Sort) int { return int(s.sorts.info[sort].arity) }

// ArgSort returns the sort of an argument, the leftmost being 0. It takes i
// steps: to visit all arguments, go along ResultSort.
func (s *Scheme) ArgSort(sort Sort, i int) Sort { return s.sorts.info[s.sorts.applied(sort, i)].arg }

// ResultSort returns what is left of an arrow after one argument.
func (s *Scheme) ResultSort(sort Sort) Sort { return s.sorts.info[sort].result }

// SortText prints the sort of a nonterminal, such as "(o -> o) -> o". In a long
// one, "..." stands for the deepest parts.
func (s *Scheme) SortText(rule int32) string {
	return formatSort(s.RuleSort(rule), func(x Sort) (Sort, Sort, string) {
		if x == Ground {
			return 0, 0, "o"
		}
		return s.sorts.info[x].arg, s.sorts.info[x].result, ""
	})
}

// longestSort is the length in bytes past which a sort is abbreviated.
const longestSort = 200

// formatSort prints as many levels of a sort as fit. parts returns the two
// sides of an arrow, or the text of anything else.
func formatSort[S any](sort S, parts func(S) (arg, result S, leaf string)) string {
	var out []byte
	var elided bool
	// Each level and each argument adds text, so the length bounds the work.
	var write func(s S, levels int)
	write = func(s S, levels int) {
		for len(out) <= longestSort {
			arg, result, leaf := parts(s)
			if leaf != "" {
				out = append(out, leaf...)
				return
			}
			if _, _, leaf = parts(arg); leaf != "" {
				out = append(out, leaf...)
			} else if levels == 0 {
				out, elided = append(out, "(...)"...), true
			} else {
				out = append(out, '(')
				write(arg, levels-1)
				out = append(out, ')')
			}
			out, s = append(out, " -> "...), result
		}
	}
	best := ""
	for levels := 0; ; levels++ {
		out, elided = out[:0], false
		write(sort, levels)
		switch fits := len(out) <= longestSort; {
		case !fits && levels == 0:
			return string(out) + "..."
		case !fits:
			return best
		case !elided:
			return string(out)
		}
		best = string(out)
	}
}
