package souffle

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

const signBit = 1 << 31

// table is a relation's facts, ready to be written. Its cells are in the order
// of their values: a number with its sign bit flipped, or a place in names.
type table struct {
	relation *datalog.Relation
	rows     int
	cells    []uint32
	names    []string
}

// newTable sorts the facts, so that equal relations give equal files.
func newTable(engine *eval.Engine, r *datalog.Relation) *table {
	source := engine.Relation(r.Name)
	t := &table{relation: r, cells: make([]uint32, 0, source.Len()*len(r.Columns))}
	for row := range source.Rows() {
		t.cells = append(t.cells, row...)
		t.rows++
	}
	rank := map[eval.Value]uint32{}
	t.update(datalog.SymbolKind, func(id uint32) uint32 { rank[id] = 0; return id })
	for id := range rank {
		t.names = append(t.names, engine.Symbols.Name(id))
	}
	slices.Sort(t.names)
	for i, name := range t.names {
		rank[engine.Symbols.Intern(name)] = uint32(i)
	}
	t.update(datalog.SymbolKind, func(id uint32) uint32 { return rank[id] })
	t.update(datalog.NumberKind, func(n uint32) uint32 { return n ^ signBit })
	t.sort()
	return t
}

func (t *table) update(kind datalog.Kind, change func(uint32) uint32) {
	width := len(t.relation.Columns)
	for c, column := range t.relation.Columns {
		for i := c; column.Kind == kind && i < len(t.cells); i += width {
			t.cells[i] = change(t.cells[i])
		}
	}
}

// sort is a radix sort from the last column to the first, which passes over the
// bits that all rows share.
func (t *table) sort() {
	const digitBits = 11
	const digitMask = 1<<digitBits - 1
	width, spare := len(t.relation.Columns), make([]uint32, len(t.cells))
	for c := width - 1; c >= 0; c-- {
		var varying uint32
		for i := c; i < len(t.cells); i += width {
			varying |= t.cells[i] ^ t.cells[c]
		}
		for shift := 0; varying>>shift != 0; shift += digitBits {
			var next [digitMask + 1]int // where the next row with each digit goes
			for i := c; i < len(t.cells); i += width {
				next[t.cells[i]>>shift&digitMask] += width
			}
			total := 0
			for digit, size := range next {
				next[digit], total = total, total+size
			}
			for i := 0; i < len(t.cells); i += width {
				to := &next[t.cells[i+c]>>shift&digitMask]
				for j, cell := range t.cells[i : i+width] {
					spare[*to+j] = cell
				}
				*to += width
			}
			t.cells, spare = spare, t.cells
		}
	}
}

// quoteNames quotes the symbols if the format allows it. Otherwise it refuses one
// that would read back as several values or facts.
func (t *table) quoteNames() error {
	if t.relation.OutputIO.RFC4180 {
		for i, name := range t.names {
			t.names[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		return nil
	}
	separator := delimiter(t.relation.OutputIO)
	for _, name := range t.names {
		if strings.ContainsAny(name, "\r\n") {
			return fmt.Errorf("the symbol %.60q holds a line break; have it quoted, with .output %s(rfc4180=true)", name, t.relation.Name)
		}
		if len(t.relation.Columns) > 1 && strings.Contains(name, separator) {
			return fmt.Errorf("the symbol %.60q holds the delimiter %q; choose another, as in .output %s(delimiter=\"|\"), or add rfc4180=true", name, separator, t.relation.Name)
		}
	}
	return nil
}

// escapeNames quotes the symbols that a terminal would obey.
func (t *table) escapeNames() {
	for i, name := range t.names {
		if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }) {
			t.names[i] = strconv.Quote(name)
		}
	}
}

// header gives the line that names the columns, if the relation asks for one or always is set.
func (t *table) header(always bool) string {
	if !t.relation.OutputIO.Headers && !always {
		return ""
	}
	var names []string
	for _, column := range t.relation.Columns {
		names = append(names, column.Name)
	}
	return strings.Join(names, delimiter(t.relation.OutputIO)) + "\n"
}

// write writes the rows between two texts.
func (t *table) write(ctx context.Context, w io.Writer, before, after string) error {
	if err := t.quoteNames(); err != nil {
		return err
	}
	columns, separator := t.relation.Columns, delimiter(t.relation.OutputIO)
	text := []byte(before)
	for row := range t.rows {
		for c, cell := range t.cells[row*len(columns):][:len(columns)] {
			if c > 0 {
				text = append(text, separator...)
			}
			if columns[c].Kind == datalog.SymbolKind {
				text = append(text, t.names[cell]...)
			} else {
				text = strconv.AppendInt(text, int64(int32(cell^signBit)), 10)
			}
		}
		if len(columns) == 0 {
			text = append(text, "()"...)
		}
		if text = append(text, '\n'); len(text) >= bufferSize {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	_, err := w.Write(append(text, after...))
	return err
}
