package scheme

// totals are sums over the rules. An edit takes a rule's share out and puts the
// new one in, and so need not look at the others.
type totals struct {
	nodes     int
	reachable int
	unsafe    int           // reachable written rules that have hasUnsafe
	orders    []int32       // how many reachable rules have each order
	terminals []terminalUse // by terminal
}

type terminalUse struct {
	// written counts its occurrences in the text, and for the choice between
	// rules, the nonterminals that have several.
	written int32
	full    int32  // the occurrences that have all their arguments, and so fix its arity
	users   int32  // the exclusive or of the written rule of each occurrence: the rule, if there is one occurrence
	reached int32  // its nodes in reachable rules
	meant   string // what it may be a misspelling of
}

// Size returns the number of nodes in all the rules.
func (s *Scheme) Size() int { return s.totals.nodes }

// ReachableRules returns how many rules the start reaches, itself included.
func (s *Scheme) ReachableRules() int { return s.totals.reachable }

// Reaches reports whether a reachable rule uses a terminal.
func (s *Scheme) Reaches(terminal int32) bool { return s.totals.terminals[terminal].reached > 0 }

// Safe reports whether no reachable rule has an unsafe argument.
func (s *Scheme) Safe() bool { return s.totals.unsafe == 0 }

// count adds a rule's share to the totals, or with a sign of -1 takes it out.
func (s *Scheme) count(rule, sign int32) {
	r, t := s.Rule(rule), &s.totals
	t.nodes += int(sign) * len(r.Nodes)
	if !r.Reachable {
		return
	}
	t.reachable += int(sign)
	if s.records.At(rule).flags&hasUnsafe != 0 {
		t.unsafe += int(sign)
	}
	order := int(s.sorts.info[r.sort].order)
	for len(t.orders) <= order {
		t.orders = append(t.orders, 0)
	}
	t.orders[order] += sign
	for _, n := range r.Nodes {
		if n.Kind == TerminalHead {
			t.terminals[n.Head].reached += sign
		}
	}
}

// countTerminals does the same for the text of one of r's written rules, which
// is known to s as rule. use returns the totals of a terminal.
func (r *reader) countTerminals(owner, rule, sign int32, use func(terminal) *terminalUse) {
	for _, t := range r.termsOf(owner) {
		if t.kind != termTerminal {
			continue
		}
		u := use(r.terminals[t.head])
		u.written += sign
		u.users ^= rule
		if int32(t.args) == r.terminals[t.head].arity {
			u.full += sign
		}
	}
}

// hasChoice reports whether a nonterminal has several rules.
func (r *reader) hasChoice(rule int32) bool {
	return r.definitions[r.rules[rule].definition].next != none
}

// conclude sets what follows from the totals.
func (s *Scheme) conclude() {
	t := &s.totals
	for t.orders[len(t.orders)-1] == 0 {
		t.orders = t.orders[:len(t.orders)-1]
	}
	s.Order, s.Letters = len(t.orders)-1, letterNames(s.options, s.Terminals)
	s.details.forget()
	s.warnings = s.findWarnings()
}
