package souffle

import (
	"slices"

	"infsat-dl/datalog"
)

// withoutUnused leaves out the relations that no output depends on, as Soufflé
// does: their files need not exist, and their clauses need not end.
func withoutUnused(original *datalog.Program, options Options) *datalog.Program {
	clauses := map[string][]*datalog.Clause{}
	for _, c := range original.Clauses {
		clauses[c.Head.Relation] = append(clauses[c.Head.Relation], c)
	}
	used := map[string]bool{}
	var work []string
	for _, r := range original.Relations {
		if r.Output || r.PrintSize {
			used[r.Name], work = true, append(work, r.Name)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, c := range clauses[work[0]] {
			datalog.Inspect(c, func(n datalog.Node) bool {
				if atom, ok := n.(*datalog.Atom); ok && !used[atom.Relation] {
					used[atom.Relation], work = true, append(work, atom.Relation)
				}
				return true
			})
		}
	}
	p := *original
	if len(used) == 0 {
		options.warn(&datalog.Error{File: p.File, Message: "warning: nothing is computed, since the program has no .output or .printsize"})
	}
	for _, r := range p.Relations {
		if r.Input && !used[r.Name] && len(used) > 0 {
			options.warn(&datalog.Error{File: p.File, Pos: r.Pos, Message: "warning: the input " + r.Name + " is not read, since no output depends on it"})
		}
	}
	p.Relations = slices.DeleteFunc(slices.Clone(p.Relations), func(r *datalog.Relation) bool { return !used[r.Name] })
	p.Clauses = slices.DeleteFunc(slices.Clone(p.Clauses), func(c *datalog.Clause) bool { return !used[c.Head.Relation] })
	p.Subsumptions = slices.DeleteFunc(slices.Clone(p.Subsumptions), func(s *datalog.Subsumption) bool { return !used[s.Weaker.Relation] })
	return &p
}
