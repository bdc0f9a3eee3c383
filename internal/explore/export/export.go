// Package export writes a scheme's clauses as a program that needs no external
// functors, so that another Datalog engine can derive T_G again.
//
// The functors make types, of which there are far too many to list. So the
// clauses are run here first, and each functor becomes a table of the calls
// that this run made.
package export

import (
	"bufio"
	"cmp"
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

// ProgramFile is the name of the program in an exported folder.
const ProgramFile = "program.dl"

// Options say which outcomes count, and how types are written.
type Options struct {
	Sets     bool // write even a single letter as a set, as --each does
	Outcomes types.Outcomes
}

// calls maps a functor's arguments to its result.
type calls map[[datalog.MaxParams]eval.Value]eval.Value

// run is a finished analysis, with the calls that it made.
type run struct {
	*analysis.Analysis
	calls map[string]calls
}

// Write derives the facts of a scheme in the paper's type system, and then
// writes ProgramFile and a .facts file for each of its inputs into dir. If ctx
// ends first, nothing is written and the error is its cause.
func Write(ctx context.Context, dir string, s *scheme.Scheme, options Options) error {
	r := run{calls: map[string]calls{}}
	r.Analysis = analysis.New(analysis.Config{Without: analysis.Pruning, Outcomes: options.Outcomes, Sets: options.Sets, WrapFunctor: r.record})
	r.Set(s)
	outcome, err := r.Decide(ctx, analysis.Goal{Full: true})
	if err != nil || outcome.Status != eval.Fixpoint {
		return cmp.Or(err, context.Cause(ctx))
	}
	program := r.Clauses()
	text, err := rewrite(program)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	tables := map[string]func(*table){ruleNames: r.ruleNames, lettersNames: r.lettersNames, typeNames: r.typeNames}
	for _, relation := range given(program) {
		tables[relation.Name] = func(t *table) { r.groundFacts(t, relation.Name) }
	}
	for _, f := range program.Functors {
		tables[tableOf(f.Name)] = func(t *table) { r.calls[f.Name].fill(t, len(f.Params)) }
	}
	for name, fill := range tables {
		if err := writeTable(filepath.Join(dir, name+".facts"), fill); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, ProgramFile), []byte(text), 0o666)
}

// record is called for each new engine, whose types have new numbers.
func (r run) record(name string, f eval.Functor) eval.Functor {
	made := calls{}
	r.calls[name] = made
	return func(a, b, c, d eval.Value) eval.Value {
		result := f(a, b, c, d)
		made[[...]eval.Value{a, b, c, d}] = result
		return result
	}
}

func (c calls) fill(t *table, params int) {
	byValue := func(a, b [datalog.MaxParams]eval.Value) int { return slices.Compare(a[:], b[:]) }
	for _, args := range slices.SortedFunc(maps.Keys(c), byValue) {
		t.row(append(args[:params:params], c[args]), "")
	}
}

func (r run) groundFacts(t *table, relation string) {
	for rule := range int32(len(r.Scheme().Rules)) {
		for row := range r.Rows(relation, rule) {
			t.row(row, "")
		}
	}
}

func (r run) ruleNames(t *table) {
	for i, rule := range r.Scheme().Rules {
		for body := range r.Rows("body", int32(i)) {
			t.row(body[:1], rule.Name)
		}
	}
}

func (r run) lettersNames(t *table) {
	for letters := range eval.Value(1) << len(r.Scheme().Letters) {
		t.row([]eval.Value{letters}, r.Printer().Letters(scheme.Letters(letters)))
	}
}

// typeNames spells every environment that any of a rule's terms is judged under,
// so that it leaves the choice of the rule's types among them to the clauses.
func (r run) typeNames(t *table) {
	const typeColumn, envColumn = 2, 4
	lists := r.Printer().Table
	for rule := range int32(len(r.Scheme().Rules)) {
		seen := map[eval.Value]bool{}
		for row := range r.Rows("judged", rule) {
			if typ := lists.Arrow(row[envColumn], lists.State(row[typeColumn])); !seen[typ] {
				seen[typ] = true
				t.row([]eval.Value{row[0], typ}, r.Printer().Type(typ, r.Scheme().RuleSort(rule)))
			}
		}
	}
}

// table is a .facts file being written.
type table struct {
	out  *bufio.Writer
	line []byte
}

// row writes numbers, and then a name unless it is empty. No name has a tab.
func (t *table) row(numbers []eval.Value, name string) {
	t.line = t.line[:0]
	for _, n := range numbers {
		t.line = append(strconv.AppendInt(t.line, int64(int32(n)), 10), '\t')
	}
	if name == "" {
		t.line = t.line[:len(t.line)-1]
	}
	t.line = append(append(t.line, name...), '\n')
	_, _ = t.out.Write(t.line) // Flush reports the error
}

func writeTable(path string, fill func(*table)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	t := &table{out: bufio.NewWriter(file)}
	fill(t)
	return cmp.Or(t.out.Flush(), file.Close())
}
