package scheme

import (
	"slices"
	"strconv"
)

// This file words the sort errors.

func (in *inference) ruleName(rule int32) string {
	switch r := in.rules[rule]; {
	case r.origin == Written:
		return in.show(r.name)
	case in.definitions[r.definition].branches > 0:
		return "_case " + strconv.Itoa(int(in.definitions[r.definition].branches))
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
		in.headName(d, t), in.sortText(head), plural(len(args), "argument"), in.sortText(used))
}

// infiniteSort reports a cycle that the sort of rule reaches: at the first
// application of an arrow on the cycle, if there is one.
func (in *inference) infiniteSort(rule int32, cycle []sortVar) {
	onCycle := make(map[sortVar]bool, len(cycle))
	for _, v := range cycle {
		onCycle[v] = true
	}
	report := func(at int32, subject string, arrow sortVar) {
		// A copy of the arrow, so that only its inner occurrences print as s.
		equation := formatSort(in.add(in.nodes[arrow]), func(v sortVar) (sortVar, sortVar, string) {
			if in.find(v) == arrow {
				return 0, 0, "s"
			}
			return in.parts(v)
		})
		in.errorf(at, "%s has no finite sort: it needs a sort s that equals %s", subject, equation)
	}
	for _, r := range in.order {
		for i := in.rules[r].definition; i != none; i = in.definitions[i].next {
			d := &in.definitions[i]
			for _, t := range d.body {
				if t.kind == termMissing {
					continue
				}
				v := in.find(in.headVar(d, t))
				for range t.args {
					if onCycle[v] {
						report(t.at, in.headName(d, t), v)
						return
					}
					v = in.find(in.nodes[v].result)
				}
			}
		}
	}
	report(in.rules[rule].at, in.ruleName(rule), cycle[0])
}
