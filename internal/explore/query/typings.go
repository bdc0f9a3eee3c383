package query

import (
	"context"
	"slices"

	"infsat-dl/internal/analysis"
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
	for i, typings := range t.byRule {
		rule, known := int32(i), map[[2]string]bool{}
		if same, ok := other.notation.scheme.Lookup(t.notation.name(rule)); ok {
			// Most rules are untouched by an edit, and need not be printed.
			if t.notation.printer.Table == other.notation.printer.Table && slices.Equal(typings, other.byRule[same]) &&
				t.notation.scheme.SortText(rule) == other.notation.scheme.SortText(same) {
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
