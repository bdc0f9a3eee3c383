package scheme

import (
	"slices"
	"strconv"

	"infsat-dl/internal/base/source"
)

// This file words the sort errors.

func (in *inference) ruleName(rule int32) string {
	switch r := in.rules[rule]; {
	case r.origin == Written:
		return in.show(r.name)
	case in.constructOf(rule) == constructCase:
		return "_case " + strconv.Itoa(int(in.definitions[r.definition].branches))
	case in.constructOf(rule) == constructPair:
		return "the pair"
	case in.constructOf(rule) == constructDcons:
		return "_dcons"
	}
	return "the function"
}

func (in *inference) headName(d *definition, t term) string {
	switch t.kind {
	case termParam:
		return in.show(in.params[d.params.first+t.head])
	case termRule:
		return in.ruleName(t.head)
	case termTerminal:
		return in.show(in.terminals[t.head].name)
	case termInteger:
		return strconv.Itoa(int(in.integers[t.head].value))
	}
	return "this"
}

// hiddenArguments counts the arguments of t that lambda lifting added.
func (in *inference) hiddenArguments(t term) int {
	if t.kind != termRule {
		return 0
	}
	return int(in.definitions[in.rules[t.head].definition].captured)
}

func (in *inference) wrongArgument(d *definition, t term, i int, arg operand, wanted sortVar) {
	hidden := in.hiddenArguments(t)
	if i < hidden {
		param := in.params[in.definitions[in.rules[t.head].definition].params.first+int32(i)]
		in.errorf(arg.at, "%s has sort %s, but the function uses it as having sort %s",
			in.show(param), in.sortText(arg.sort), in.sortText(wanted))
		return
	}
	hint := ""
	if j := slices.IndexFunc(d.body, func(t term) bool { return t.at == arg.at }); in.format == formatHorSat &&
		d.body[j].kind == termTerminal && in.find(wanted) == groundVar {
		hint = "; the terminal " + in.headName(d, d.body[j]) + " takes more arguments elsewhere"
	}
	if in.holdsPair(arg.sort) || in.holdsPair(wanted) {
		hint = "; a pair of A and B has sort (A -> B -> o) -> o, so lists made of pairs have no finite sort"
	}
	in.errorf(arg.at, "argument %d of %s has sort %s, but must have sort %s%s",
		i-hidden+1, in.headName(d, t), in.sortText(arg.sort), in.sortText(wanted), hint)
}

func (in *inference) tooManyArguments(d *definition, t term, head sortVar, args []operand) {
	hidden := in.hiddenArguments(t)
	for range hidden {
		head = in.nodes[in.find(head)].result
	}
	args = args[hidden:]
	used := in.unknown()
	for i := len(args) - 1; i >= 0; i-- {
		used = in.add(sortNode{args[i].sort, used})
	}
	in.errorf(t.at, "%s has sort %s, but is given %s, as if it had sort %s",
		in.headName(d, t), in.sortText(head), source.Plural(len(args), "argument"), in.sortText(used))
}

// pairSorts returns the sorts of all that is built by a pair or taken apart by a _dcons.
func (in *inference) pairSorts() map[sortVar]bool {
	sorts := map[sortVar]bool{}
	for i := range in.definitions {
		// constructSort put the arrow of a pair just before those of the rule itself.
		switch d := &in.definitions[i]; d.construct {
		case constructPair:
			sorts[in.find(d.sort-2)] = true
		case constructDcons:
			sorts[in.find(d.sort-1)] = true
		}
	}
	return sorts
}

// holdsPair reports whether v or one of its parts is the sort of a pair.
func (in *inference) holdsPair(v sortVar) bool {
	pairs := in.pairSorts()
	return len(pairs) > 0 && slices.ContainsFunc(in.partsOf(v), func(part sortVar) bool { return pairs[part] })
}

// partsOf returns the arrows in v, each once, v first.
func (in *inference) partsOf(v sortVar) []sortVar {
	var arrows []sortVar
	seen := map[sortVar]bool{}
	visit := func(v sortVar) {
		if v = in.find(v); in.nodes[v].arg >= 0 && !seen[v] {
			seen[v], arrows = true, append(arrows, v)
		}
	}
	visit(v)
	for i := 0; i < len(arrows); i++ {
		visit(in.nodes[arrows[i]].arg)
		visit(in.nodes[arrows[i]].result)
	}
	return arrows
}
