package query

import (
	"slices"
	"strconv"

	"infsat-dl/datalog"
)

// inferColumns declares the heads that are new. A column is of symbols unless
// some clause shows it to hold numbers; the checker then reports any that disagree.
func (r *Rules) inferColumns(clauses []*datalog.Clause) {
	fresh := map[string]bool{}
	for _, c := range clauses {
		if name := c.Head.Relation; r.relations[name] == nil {
			r.relations[name], fresh[name] = &datalog.Relation{Name: name, Columns: columnsLike(c.Head)}, true
		}
	}
	for changed := true; changed; {
		changed = false
		for _, c := range clauses {
			columns := r.relations[c.Head.Relation].Columns
			if !fresh[c.Head.Relation] || len(columns) != len(c.Head.Args) {
				continue
			}
			numbers := r.numbersIn(c.Body)
			for i, arg := range c.Head.Args {
				if columns[i].Kind != datalog.NumberKind && numbers.has(arg) {
					columns[i], changed = newColumn(columns[i].Name, datalog.NumberKind), true
				}
			}
		}
	}
}

// columnsLike names a column after its variable, or else after its place.
func columnsLike(head *datalog.Atom) []datalog.Column {
	var columns []datalog.Column
	for i, arg := range head.Args {
		name := "X" + strconv.Itoa(i+1)
		if v, ok := arg.(*datalog.Variable); ok {
			name = v.Name
		}
		for slices.ContainsFunc(columns, func(c datalog.Column) bool { return c.Name == name }) {
			name += "_"
		}
		columns = append(columns, newColumn(name, datalog.SymbolKind))
	}
	return columns
}

// numberVariables are those of a clause that are known to be numbers.
type numberVariables map[string]bool

func (n numberVariables) has(t datalog.Term) bool {
	switch t := t.(type) {
	case *datalog.Variable:
		return n[t.Name]
	case *datalog.Number, *datalog.Operation, *datalog.Aggregate:
		return true
	case *datalog.Call:
		return t.Functor == "strlen"
	}
	return false
}

func (r *Rules) numbersIn(body []datalog.Literal) numberVariables {
	numbers := numberVariables{}
	mark := func(t datalog.Term) {
		if v, ok := t.(*datalog.Variable); ok {
			numbers[v.Name] = true
		}
	}
	for known := -1; known < len(numbers); {
		known = len(numbers)
		for _, literal := range body {
			switch l := literal.(type) {
			case *datalog.Atom:
				if declared := r.declaration(l.Relation); declared != nil && len(declared.Columns) == len(l.Args) {
					for i, column := range declared.Columns {
						if column.Kind == datalog.NumberKind {
							mark(l.Args[i])
						}
					}
				}
			case *datalog.Comparison:
				if l.Op == "=" && (numbers.has(l.Left) || numbers.has(l.Right)) {
					mark(l.Left)
					mark(l.Right)
				}
			}
		}
	}
	return numbers
}
