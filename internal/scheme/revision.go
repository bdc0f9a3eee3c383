package scheme

import (
	"context"
	"maps"
	"math"
	"slices"

	"infsat-dl/internal/base/source"
)

// revision is one edit in place. Its stages are compare, findEdits, inferSorts
// and checkTotals, which only look, and then apply.
type revision struct {
	*Scheme
	ctx    context.Context
	budget int // bytes that may still be read, before reading afresh is quicker

	// The new text.
	file           string
	encoding       source.Encoding
	keepsText      bool
	window         span             // the positions of the pieces that are compared
	byLead         map[uint32]int32 // their positions
	added, dropped []int32          // IDs of pieces
	layout         layout
	declared       map[string]Terminal
	written        int

	edits  []*edit // for each nonterminal with a rule in those pieces
	editOf map[int32]*edit
	// uses has what the edits add to the terminals' totals, by name.
	uses map[string]*terminalUse

	// The outcome of inferSorts.
	excerpt  *excerpt
	prepared *prepared
	rebuilt  []int32 // the excerpt's written rules whose normal form may change
}

// edit is what becomes of one nonterminal's rules.
type edit struct {
	name        string
	rule        int32              // or none, for a new nonterminal
	definitions []definitionRecord // in the new text; none if it is removed
	changed     bool               // they have not only moved
}

func (e *edit) removes() bool { return e != nil && len(e.definitions) == 0 }

func (s *Scheme) newRevision(ctx context.Context) *revision {
	// An excerpt takes about three times as long for each byte as a whole text.
	const leastBudget = 16 * pieceBytes
	return &revision{
		Scheme: s, ctx: ctx, budget: leastBudget + s.text.size/8, file: s.File, encoding: s.text.encoding, written: s.Written,
		editOf: map[int32]*edit{}, uses: map[string]*terminalUse{},
	}
}

func (v *revision) spend(bytes int) {
	if v.budget -= bytes; v.budget < 0 {
		readAfresh()
	}
}

// findEdits works out what has happened to each nonterminal in the pieces that changed.
func (v *revision) findEdits() {
	if len(v.layout.order) < 3 {
		readAfresh()
	}
	byName, previous := map[string]*edit{}, int32(none)
	visit := func(pieces []int32, in layout, note func(*edit, definitionRecord)) {
		for _, id := range pieces {
			if position := int(in.position[id]); position == 0 || position == len(in.order)-1 {
				continue
			}
			v.eachRuleIn(id, func(name []byte, d definitionRecord) bool {
				e := byName[string(name)]
				if e == nil {
					e = &edit{name: string(name), rule: v.findAfter(previous, name)}
					byName[e.name], v.edits = e, append(v.edits, e)
				}
				note(e, d)
				previous = e.rule
				return true
			})
		}
	}
	for _, id := range v.dropped {
		v.spend(int(v.text.pieces[id].size))
	}
	visit(v.dropped, v.text.layout, func(*edit, definitionRecord) { v.written-- })
	visit(v.added, v.layout, func(e *edit, d definitionRecord) {
		v.written++
		e.definitions = append(e.definitions, d)
	})
	for _, e := range v.edits {
		if e.changed = e.rule == none; e.changed {
			continue
		}
		old := v.definitionsOf(e.rule)
		for _, d := range old {
			if v.layout.position[d.piece] != none {
				e.definitions = append(e.definitions, d)
			}
		}
		slices.SortFunc(e.definitions, func(a, b definitionRecord) int { return v.layout.compare(a.place, b.place) })
		e.changed = !slices.EqualFunc(old, e.definitions, func(a, b definitionRecord) bool { return string(v.textOf(a)) == string(v.textOf(b)) })
		v.editOf[e.rule] = e
	}
	if first := v.layout.order[1]; first != v.text.order[1] {
		v.eachRuleIn(first, func(name []byte, _ definitionRecord) bool {
			if v.find(name) != 0 {
				readAfresh() // the start is another
			}
			return false
		})
	}
	v.readLastPiece()
}

// readLastPiece checks what follows the rules, and takes its declarations.
func (v *revision) readLastPiece() {
	id := v.layout.order[len(v.layout.order)-1]
	same := id == v.text.order[len(v.text.order)-1]
	if v.declared = v.Scheme.declared; same && (v.declared != nil || v.syntax != syntaxInfSat) {
		return
	}
	p := v.newPartialReader(v.ctx, v.text.bytesOf(id), 64).newParser()
	if v.syntax == syntaxInfSat {
		p.declareBuiltins()
	}
	p.next()
	p.closeGrammar()
	if p.afterGrammar(); v.syntax != syntaxInfSat {
		return
	}
	p.applyOptions(v.options)
	v.declared = make(map[string]Terminal, len(p.terminals))
	for _, t := range p.terminals {
		v.declared[p.names.spelling(t.name)] = p.export(t)
	}
}

// use returns the entry of uses for one of an excerpt's terminals.
func (v *revision) use(e *excerpt) func(terminal) *terminalUse {
	return func(t terminal) *terminalUse { return v.useNamed(e.names.spelling(t.name)) }
}

func (v *revision) useNamed(name string) *terminalUse {
	if v.uses[name] == nil {
		v.uses[name] = &terminalUse{}
	}
	return v.uses[name]
}

// countUses adds the terminals in one of an excerpt's written rules to uses, or takes them out.
func (v *revision) countUses(e *excerpt, owner, rule, sign int32) {
	if e.countTerminals(owner, rule, sign, v.use(e)); e.hasChoice(owner) {
		v.useNamed(choiceName).written += sign
	}
}

// usesLeft returns a terminal's totals with what uses has so far.
func (v *revision) usesLeft(terminal int32) terminalUse {
	total := v.totals.terminals[terminal]
	if change := v.uses[v.Terminals[terminal].Name]; change != nil {
		total.written, total.full, total.users = total.written+change.written, total.full+change.full, total.users^change.users
	}
	return total
}

// checkTotals prepares the rules to be rebuilt, and makes sure of what depends on
// the whole scheme: the terminals' meanings, and the limits.
func (v *revision) checkTotals() {
	e, rules := v.excerpt, int32(len(v.Rules))
	number := func() {
		e.findRules()
		for i, rule := range e.global {
			if rule == none {
				e.global[i] = rules
				rules++
			}
		}
	}
	number()
	for _, owner := range v.rebuilt {
		if edit := v.editOf[e.global[owner]]; int(e.global[owner]) >= len(v.Rules) || edit != nil && edit.changed {
			v.countUses(e, owner, e.global[owner], 1)
		}
		for rule := range e.familyOf(owner) {
			if e.isIrregular(rule, v.prepared.inferred) {
				readAfresh()
			}
			v.prepared.prepare(rule)
		}
	}
	number()

	for i, t := range v.Terminals {
		switch used := v.usesLeft(int32(i)).written > 0; {
		case t.Synthetic:
		case v.syntax == syntaxInfSat && used && v.declared[t.Name] != t:
			readAfresh() // its declaration has changed
		case v.syntax != syntaxInfSat && !used && (t.Letters != 0 || t.All):
			readAfresh() // an option names it
		}
	}
	v.checkOrdered()
	// Near a limit, only reading afresh tells exactly. That also clears what edits have left unused.
	nearLimit := v.written+int(rules) > maxRules || v.totals.nodes+e.terms > maxTerms/2 || v.growth+e.growth > maxGrowth(v.layout.size)
	worn := !v.directory.hasRoomFor(int(rules)) || v.topRank > math.MaxInt32-2*rules || v.callers.isWorn() ||
		int(v.definitions.Len()) > 2*(v.written+int(rules))
	if nearLimit || worn {
		readAfresh()
	}
}

func sortedKeys[K int32 | string, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }
