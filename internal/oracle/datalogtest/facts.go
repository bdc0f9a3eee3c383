// Package datalogtest helps to test a Datalog evaluator: it has a naive one to
// compare with, and makes random programs and inputs from a seed.
package datalogtest

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"infsat-dl/datalog"
)

// Value is a number or a symbol. The field that its kind does not use is zero.
type Value struct {
	Kind   datalog.Kind
	Number int32
	Symbol string
}

// Number makes a number.
func Number(n int32) Value { return Value{Number: n} }

// Symbol makes a symbol.
func Symbol(s string) Value { return Value{Kind: datalog.SymbolKind, Symbol: s} }

// String gives the value as a constant.
func (v Value) String() string {
	if v.Kind == datalog.SymbolKind {
		return datalog.Quote(v.Symbol)
	}
	return strconv.Itoa(int(v.Number))
}

// Tuple is the values of one fact.
type Tuple []Value

// String gives the tuple as the arguments of an atom.
func (t Tuple) String() string {
	parts := make([]string, len(t))
	for i, v := range t {
		parts[i] = v.String()
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Facts holds tuples by the name of their relation.
type Facts map[string][]Tuple

// String gives the facts as clauses, sorted.
func (f Facts) String() string {
	var b strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		for _, row := range sortedRows(f[name]) {
			b.WriteString(name + row + ".\n")
		}
	}
	return b.String()
}

func sortedRows(tuples []Tuple) []string {
	rows := make([]string, len(tuples))
	for i, t := range tuples {
		rows[i] = t.String()
	}
	slices.Sort(rows)
	return rows
}

// Diff describes how got differs from want on the relations of p that are not
// inline, or gives "". Order does not count, but a repeated fact does.
func Diff(p *datalog.Program, want, got Facts) string {
	var lines []string
	for _, r := range p.Relations {
		if r.Inline {
			continue
		}
		surplus := map[string]int{}
		for _, t := range got[r.Name] {
			surplus[t.String()]++
		}
		for _, t := range want[r.Name] {
			surplus[t.String()]--
		}
		for row, n := range surplus {
			if n > 0 {
				lines = append(lines, "extra "+r.Name+row)
			} else if n < 0 {
				lines = append(lines, "missing "+r.Name+row)
			}
		}
	}
	slices.Sort(lines)
	const shown = 20
	if len(lines) > shown {
		lines = append(lines[:shown], fmt.Sprintf("and %d more", len(lines)-shown))
	}
	return strings.Join(lines, "\n")
}
