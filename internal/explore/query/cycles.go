package query

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
)

// onCycle is a typing on a productive cycle.
type onCycle struct {
	cycle int
	// row has the columns of typed, and then the letters that the cycle gains.
	row []string
}

// findCycles returns, by rule, the typings in those strongly connected components
// below the start that gain a letter. Components that go through the same rules are
// one loop to the user, and share a number. The numbers follow the order of the file.
func (f *Facts) findCycles(ctx context.Context) (map[int32][]onCycle, error) {
	growth, err := f.analysis.Growth(ctx)
	if err != nil {
		return nil, err
	}
	type member struct {
		rule, component int32
		row             []string
	}
	var members []member
	for i, j := range growth.Graph.Judgments {
		if gained := growth.Of(int32(i)).Pumps; j.Kind == derivation.Typing && gained != 0 {
			row := append(f.typingRow(j.Rule, j.Own, j.Type), f.printer.Letters(gained))
			members = append(members, member{j.Rule, growth.ComponentOf[i], row})
		}
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.rule, b.rule) })
	rulesOf := map[int32][]int32{}
	for _, m := range members {
		rulesOf[m.component] = appendOnce(rulesOf[m.component], m.rule)
	}
	loops := slices.CompactFunc(slices.SortedFunc(maps.Values(rulesOf), slices.Compare), slices.Equal)
	numbers := map[int32]int{}
	for component, rules := range rulesOf {
		before, _ := slices.BinarySearchFunc(loops, rules, slices.Compare)
		numbers[component] = before + 1
	}
	byRule := map[int32][]onCycle{}
	for _, m := range members {
		byRule[m.rule] = append(byRule[m.rule], onCycle{numbers[m.component], m.row})
	}
	return byRule, nil
}

func (r *reader) productiveCycle(rule int32) {
	if r.cycles == nil && r.present() {
		r.cycles, r.err = r.findCycles(r.ctx)
	}
	for _, found := range r.cycles[rule] {
		tuple := []eval.Value{eval.Value(found.cycle)}
		for _, text := range found.row {
			tuple = append(tuple, r.symbol(text))
		}
		r.add(tuple...)
	}
}
