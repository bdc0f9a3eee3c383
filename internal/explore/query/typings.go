package query

import (
	"context"
	"slices"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/scheme"
)

// Typings is a copy of T_G, which outlasts the edits that follow.
type Typings struct {
	notation *notation
	byRule   [][]analysis.Typing
}

// Typings copies T_G.
func (f *Facts) Typings(ctx context.Context) (*Typings, error) {
	t := &Typings{notation: &f.notation, byRule: make([][]analysis.Typing, len(f.scheme.Rules))}
	for rule := range f.allRules {
		t.byRule[rule] = f.typings(rule)
		if rule%256 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return t, f.analysis.Err()
}

// Without returns, as sorted rows of typed, the typings that other lacks.
func (t *Typings) Without(other *Typings) [][]string {
	var rows [][]string
	here, there := t.notation.scheme, other.notation.scheme
	sameSorts := map[[2]scheme.Sort]bool{}
	for i, typings := range t.byRule {
		if len(typings) == 0 {
			continue
		}
		rule, known := int32(i), map[[2]string]bool{}
		// Most rules are untouched by an edit, and need be neither looked up nor printed.
		same, ok := rule, i < len(there.Rules) && there.Rules[i].Name == here.Rules[i].Name
		if !ok {
			same, ok = there.Lookup(here.Rules[i].Name)
		}
		if ok {
			sorts := [2]scheme.Sort{here.RuleSort(rule), there.RuleSort(same)}
			if _, compared := sameSorts[sorts]; !compared {
				sameSorts[sorts] = here.SortText(rule) == there.SortText(same)
			}
			if t.notation.printer.Table == other.notation.printer.Table && slices.Equal(typings, other.byRule[same]) && sameSorts[sorts] {
				continue
			}
			for _, typing := range other.byRule[same] {
				known[[2]string(other.notation.typingRow(same, typing.Own, typing.Type)[1:])] = true
			}
		}
		for _, typing := range typings {
			if row := t.notation.typingRow(rule, typing.Own, typing.Type); !known[[2]string(row[1:])] {
				rows = append(rows, row)
			}
		}
	}
	slices.SortFunc(rows, slices.Compare)
	return rows
}
