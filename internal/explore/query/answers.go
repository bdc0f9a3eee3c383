package query

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/base/source"
)

// Answers are the distinct values of a goal's variables, sorted.
type Answers struct {
	// Notes point out likely mistakes in the goal.
	Notes []string

	columns []datalog.Column
	symbols *eval.Symbols
	values  []eval.Value // row after row
	order   []int        // of the rows
}

// Len returns how many answers there are.
func (a *Answers) Len() int { return len(a.order) }

// Columns returns the goal's variables.
func (a *Answers) Columns() []datalog.Column { return a.columns }

// Row returns the values of the i-th answer, as plain text.
func (a *Answers) Row(i int) []string {
	return formatRow(a.columns, a.values[a.order[i]*len(a.columns):], a.symbols, plain)
}

func plain(s string) string { return s }

func formatRow(columns []datalog.Column, row []eval.Value, symbols *eval.Symbols, symbol func(string) string) []string {
	cells := make([]string, len(columns))
	for c, column := range columns {
		if column.Kind == datalog.SymbolKind {
			cells[c] = symbol(symbols.Name(row[c]))
		} else {
			cells[c] = strconv.Itoa(int(int32(row[c])))
		}
	}
	return cells
}

// quote gives a symbol as a goal would have it.
func quote(s string) string { return source.Escape(datalog.Quote(s)) }

func (a *Answers) sort(ctx context.Context) error {
	width, compared, stopped := len(a.columns), 0, false
	slices.SortFunc(a.order, func(i, j int) int {
		if compared++; compared%4096 == 0 {
			stopped = ctx.Err() != nil
		}
		for c := 0; c < width && !stopped; c++ {
			switch x, y := a.values[i*width+c], a.values[j*width+c]; {
			case x == y:
			case a.columns[c].Kind == datalog.SymbolKind:
				return strings.Compare(a.symbols.Name(x), a.symbols.Name(y))
			default:
				return cmp.Compare(int32(x), int32(y))
			}
		}
		return 0
	})
	if stopped {
		return context.Cause(ctx)
	}
	return nil
}
