package page

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// index holds the nonterminals that can be searched for, with their typings and edges.
type index struct {
	Rules   []ruleEntry   `json:"rules"`
	Typings []typingEntry `json:"typings"`
	// AllRules is how many nonterminals the scheme has, in Rules or not.
	AllRules int `json:"allRules"`
}

type ruleEntry struct {
	Name      string `json:"name"`
	Line      int32  `json:"line"`
	Sort      string `json:"sort"`
	Unreached bool   `json:"unreached,omitempty"`
	Typings   []int  `json:"typings,omitempty"`
	Omitted   int    `json:"omitted,omitempty"` // how many more typings it has

	rule int32
}

type typingEntry struct {
	Name    string      `json:"name"`
	Letters string      `json:"letters"`
	Type    string      `json:"type"`
	Edges   []edgeEntry `json:"edges,omitempty"`
}

type edgeEntry struct {
	To    int    `json:"to"`
	Gains string `json:"gains,omitempty"`
}

// typingsOfOne keeps one rule with thousands of typings from taking the room of all.
const typingsOfOne = 100

type typingKey struct {
	rule int32
	analysis.Typing
}

type indexer struct {
	index
	analysis *analysis.Analysis
	scheme   *scheme.Scheme
	printer  types.Printer
	names    *typeNames
	numbers  map[typingKey]int
	room     int
}

// newIndex indexes some rules first, and then the others in their order, as far as searchBudget allows.
func newIndex(ctx context.Context, a *analysis.Analysis, first []int32, names *typeNames) (index, error) {
	x := &indexer{analysis: a, scheme: a.Scheme(), printer: a.Printer(), names: names, numbers: map[typingKey]int{}, room: searchBudget}
	for _, rule := range x.scheme.Rules {
		if rule.Origin != scheme.Removed {
			x.AllRules++
		}
	}
	indexed := map[int32]bool{}
	for i := 0; i < len(first)+len(x.scheme.Rules) && x.room > 0; i++ {
		rule := int32(i - len(first))
		if rule < 0 {
			rule = first[i]
		}
		if indexed[rule] || x.scheme.Rules[rule].Origin == scheme.Removed {
			continue
		}
		indexed[rule] = true
		if err := x.addRule(ctx, rule); err != nil {
			return index{}, err
		}
	}
	slices.SortFunc(x.Rules, func(a, b ruleEntry) int { return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.rule, b.rule)) })
	return x.index, nil
}

func (x *indexer) addRule(ctx context.Context, rule int32) error {
	s, typings := x.scheme, x.analysis.Typings(rule)
	entry := ruleEntry{
		Name: label(s.Rules[rule].Name), Line: s.Pos(rule).Line, Sort: prettyType(s.SortText(rule)),
		Unreached: !s.Rules[rule].Reachable, Omitted: len(typings), rule: rule,
	}
	// The productive ones come first.
	slices.SortStableFunc(typings, func(a, b analysis.Typing) int { return cmp.Compare(b.Own, a.Own) })
	typings = typings[:min(len(typings), typingsOfOne)]
	g, err := x.analysis.Derivations(ctx, rule, typings, derivation.OneRule)
	if err != nil {
		return err
	}
	for from := int32(0); int(from) < len(typings) && x.room > 0; from++ {
		var edges []edgeEntry
		for _, e := range g.Edges(from) {
			edge := edgeEntry{To: x.number(g.Judgments[e.To]), Gains: x.gains(e.Productive)}
			if x.room -= len(`{"to":12345,"gains":},`) + sizeOf(edge.Gains); x.room < 0 {
				break
			}
			edges = append(edges, edge)
		}
		if x.room > 0 { // a typing has all its edges, or is left out
			number := x.number(g.Judgments[from])
			x.Typings[number].Edges = edges
			entry.Typings, entry.Omitted = append(entry.Typings, number), entry.Omitted-1
		}
	}
	x.Rules, x.room = append(x.Rules, entry), x.room-sizeOf(entry)
	return ctx.Err()
}

func (x *indexer) gains(letters scheme.Letters) string {
	switch {
	case letters == 0:
		return ""
	case len(x.scheme.Letters) == 1:
		return "productive"
	}
	return label("+" + strings.Join(types.Names(x.scheme, letters), " +"))
}

// number returns the place of a typing in the index, adding it if it is new.
func (x *indexer) number(j derivation.Judgment) int {
	key := typingKey{j.Rule, analysis.Typing{Own: j.Own, Type: j.Type}}
	if number, ok := x.numbers[key]; ok {
		return number
	}
	typ := x.printer.Type(j.Type, x.scheme.RuleSort(j.Rule))
	entry := typingEntry{Name: label(x.scheme.Rules[j.Rule].Name), Letters: label(x.printer.Letters(j.Own)), Type: x.names.of(typ)}
	x.room -= sizeOf(entry) + len(`"edges":[],`) + len(typ)/typeDiscount
	x.numbers[key], x.Typings = len(x.Typings), append(x.Typings, entry)
	return len(x.Typings) - 1
}
