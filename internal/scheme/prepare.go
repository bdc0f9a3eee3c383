package scheme

import "fmt"

// choiceName names the terminal that joins the rules of one nonterminal. No
// written name starts with "_".
const choiceName = "_choice"

// prepared is well-sorted rules with all that their normal forms share: the
// terminals, and the helpers, which are the Wrapper and Selector rules.
type prepared struct {
	*reader
	inferred
	used      []Terminal
	choice    int32 // in used, or none
	selectors map[selection]int32
	// helpers are the heads of the last of reader.rules: the index in used of a
	// Wrapper's terminal, or a Selector's integer.
	helpers []int32
}

// selection is an integer with its width.
type selection struct{ value, width int32 }

// noBranch has nothing to select from, so it stands for a tree with no outcome.
var noBranch = selection{}

func (s selection) name() []byte { return fmt.Appendf(nil, "%d_of_%d", s.value, s.width) }

func (r *reader) newPrepared(sorts inferred) *prepared {
	p := &prepared{reader: r, inferred: sorts, used: make([]Terminal, r.usedCount), choice: none}
	for _, t := range r.terminals {
		if t.index != none {
			p.used[t.index] = r.export(t)
		}
	}
	return p
}

// prepare puts helpers in the place of a rule's integers and of its terminals
// that lack arguments, and accounts for what building it will add.
func (p *prepared) prepare(rule int32) {
	arity, reachable := p.table.info[p.ofRule[rule]].arity, p.rules[rule].reachable
	for d := range p.definitionsOf(rule) {
		if d.next != none && p.choice == none {
			p.choice = int32(len(p.used))
			p.used = append(p.used, Terminal{Name: choiceName, Arity: 2, Synthetic: true})
		}
		if branches := int32(d.branches); d.construct == constructCase {
			width := p.caseWidth(rule)
			if p.grow(d.text.first, int(branches*(arity-branches-1)+width-branches)); branches < width && p.mayGetStuck {
				p.selector(noBranch, d.text.first, reachable)
			}
			continue
		} else if d.construct != noConstruct {
			p.grow(d.text.first, int(arity))
			continue
		}
		added := arity - d.params.len()
		p.grow(d.body[len(d.body)-1].at, int(added))
		p.worked(len(d.body))
		for i := range d.body {
			t, args := &d.body[i], int32(d.body[i].args)
			if i == len(d.body)-1 {
				args += added
			}
			if t.kind == termInteger {
				n := p.integers[t.head]
				t.kind, t.head = termRule, p.selector(selection{n.value, n.width}, t.at, reachable)
			} else if t.kind == termTerminal && args != p.terminals[t.head].arity {
				t.kind, t.head = termRule, p.wrapper(p.terminals[t.head], t.at, reachable)
			}
		}
	}
}

// wrapper returns the rule that stands for a terminal as a value.
func (p *prepared) wrapper(t terminal, at int32, reachable bool) int32 {
	if p.symbols[t.name].rule == none {
		p.addHelper(nonterminal{name: t.name, at: at, origin: Wrapper}, t.arity, t.index)
	}
	return p.reach(p.symbols[t.name].rule, reachable)
}

// selector returns the rule that stands for an integer: "1_of_2 x y -> y".
func (p *prepared) selector(s selection, at int32, reachable bool) int32 {
	rule, ok := p.selectors[s]
	if !ok {
		if p.selectors == nil {
			p.selectors = map[selection]int32{}
		}
		rule = p.addHelper(nonterminal{name: p.intern(s.name()), at: at, origin: Selector}, s.width, s.value)
		p.selectors[s] = rule
	}
	return p.reach(rule, reachable)
}

func (p *prepared) reach(rule int32, reachable bool) int32 {
	p.rules[rule].reachable = p.rules[rule].reachable || reachable
	return rule
}

func (p *prepared) addHelper(nt nonterminal, arity, head int32) int32 {
	if p.grow(nt.at, 2*int(arity)); len(p.rules) >= maxRules {
		p.overRules(nt.at)
	}
	rule := int32(len(p.rules))
	p.symbols[nt.name].rule, nt.definition = rule, none
	p.rules, p.ofRule, p.helpers = append(p.rules, nt), append(p.ofRule, p.table.ofTrees(arity)), append(p.helpers, head)
	return rule
}

// buildHelper returns the normal form of a Wrapper or a Selector, from its record.
func (s *Scheme) buildHelper(rule int32) Rule {
	r := s.records.At(rule)
	arity := s.sorts.info[r.sort].arity
	var set nodeSet
	set.reset(int(arity), 1)
	allParams := func() []int32 {
		params := make([]int32, arity)
		for i := range arity {
			params[i], _ = set.add(Parameter, i, nil, 0)
		}
		return params
	}
	switch {
	case r.origin() == Wrapper:
		set.add(TerminalHead, r.link, allParams(), 0)
	case r.link < arity:
		set.add(Parameter, r.link, nil, 0)
	default:
		// There is no tree to select. A rule that only calls itself has no outcome.
		set.add(Nonterminal, rule, allParams(), 0)
	}
	return Rule{Name: string(s.nameOf(rule)), Nodes: set.nodes, args: set.args, Arity: arity, sort: r.sort, Origin: r.origin(), Reachable: r.rank > 0}
}
