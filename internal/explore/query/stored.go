package query

import (
	"strings"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// internal shows a relation of the typing clauses, by the types and names of
// its columns. It returns nil for one that keeps no facts by rule.
func internal(stored *datalog.Relation) *relation {
	if stored.Inline || len(stored.Columns) == 0 || stored.Columns[0].Type != "Rule" {
		return nil
	}
	r := &relation{declared: &datalog.Relation{Name: stored.Name}, stored: stored, keys: []key{{0, itself}}}
	if stored.Name == "flows" {
		r.declared.Name = flowsFrom
		r.keys = append(r.keys, key{2, (*Facts).passersTo})
	}
	cells := make([]cell, len(stored.Columns))
	for i, column := range stored.Columns {
		kind := datalog.SymbolKind
		if cells[i] = cellOf(stored.Columns, i); cells[i] == nil {
			kind = datalog.NumberKind
		}
		r.declared.Columns = append(r.declared.Columns, newColumn(strings.ToUpper(column.Name[:1])+column.Name[1:], kind))
	}
	r.rows = func(to *reader, rule int32) { to.copyRows(stored, cells, rule) }
	return r
}

// cell prints one column of a row whose Rule columns index the scheme's rules.
type cell func(n *notation, row []eval.Value) string

func (r *reader) copyRows(stored *datalog.Relation, cells []cell, rule int32) {
	row, tuple := make([]eval.Value, len(cells)), make([]eval.Value, len(cells))
rows:
	for raw := range r.stored(stored.Name, rule) {
		for i, column := range stored.Columns {
			if row[i] = raw[i]; column.Type != "Rule" {
				continue
			}
			index := r.analysis.RuleOf(raw[i])
			if index == derivation.None {
				continue rows // about a dropped rule, and not yet retracted
			}
			row[i] = eval.Value(index)
		}
		for i, show := range cells {
			if tuple[i] = row[i]; show != nil {
				tuple[i] = r.symbol(show(&r.notation, row))
			}
		}
		r.add(tuple...)
	}
}

// cellOf returns how to print column i, or nil if it is a plain number. A node
// or parameter belongs to the nearest rule on its left.
func cellOf(columns []datalog.Column, i int) cell {
	rule, column := leftOf(columns, i, "Rule"), columns[i]
	switch column.Type {
	case "Rule":
		return func(n *notation, row []eval.Value) string { return n.name(int32(row[i])) }
	case "Node":
		return func(n *notation, row []eval.Value) string { return n.term(int32(row[rule]), int32(row[i])) }
	case "Position":
		if isParam(column) {
			return func(n *notation, row []eval.Value) string { return n.param(int32(row[rule]), row[i]) }
		}
	case "Letters":
		return lettersCell(columns, i)
	case "Type":
		return typeCell(columns, i)
	case "Env":
		if column.Name != "pair" { // a pair belongs to the rule that it is asked of, and any other to the row's own
			rule = 0
		}
		return func(n *notation, row []eval.Value) string { return n.env(row[i], int32(row[rule])) }
	}
	return nil
}

func isParam(c datalog.Column) bool { return c.Name == "param" || c.Name == "head" }

// leftOf returns the nearest column of a type on the left of column i, or -1.
func leftOf(columns []datalog.Column, i int, typ string) int {
	for i--; i >= 0 && columns[i].Type != typ; {
		i--
	}
	return i
}

// lettersCell prints the letters that stand beside a type as a requirement's.
func lettersCell(columns []datalog.Column, i int) cell {
	for _, beside := range []int{i - 1, i + 1} {
		if strings.HasPrefix(columns[i].Name, "letters") && beside < len(columns) && columns[beside].Type == "Type" {
			return func(n *notation, row []eval.Value) string { return n.flags(scheme.Letters(row[i]), row[beside]) }
		}
	}
	return func(n *notation, row []eval.Value) string { return n.printer.Letters(scheme.Letters(row[i])) }
}

// typeCell finds a type's sort from the parameter or node on its left.
func typeCell(columns []datalog.Column, i int) cell {
	node, position := leftOf(columns, i, "Node"), leftOf(columns, i, "Position")
	rule := leftOf(columns, max(node, position), "Rule")
	required := func(n *notation, function scheme.Sort, row []eval.Value) string {
		if rest := n.suffix(function, int(row[position])); rest != unknownSort && row[position] > 0 {
			return n.typ(row[i], n.scheme.ArgSort(rest, 0))
		}
		return n.typ(row[i], unknownSort)
	}
	switch {
	case position > node && isParam(columns[position]):
		return func(n *notation, row []eval.Value) string {
			return required(n, n.scheme.RuleSort(int32(row[rule])), row)
		}
	case node >= 0 && position > node && columns[i].Name == "required":
		return func(n *notation, row []eval.Value) string {
			return required(n, n.headSort(int32(row[rule]), int32(row[node])), row)
		}
	case node >= 0:
		return func(n *notation, row []eval.Value) string {
			return n.nodeType(row[i], int32(row[rule]), int32(row[node]))
		}
	}
	return func(n *notation, row []eval.Value) string { return n.typ(row[i], unknownSort) }
}
