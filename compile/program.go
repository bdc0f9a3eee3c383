// Package compile turns a higher-order recursion scheme into Horn clauses, to be
// run by package eval.
//
// The clauses have two parts. The type system of Barozzini, Parys and Wróblewski
// is the same for every scheme; the .dl files in the clauses folder state it. Each
// rule of the scheme adds ground clauses that describe its body. Their fixpoint has
// the relation typed(rule, own, type), which is the paper's T_G.
//
// In the facts a rule is its number, and a type is an ID that the functors hand
// out. RuleName and TypeText give their text. The relations other than typed may
// change between releases. For a verdict, use package check.
package compile

import (
	"bufio"
	"context"
	"io"
	"strconv"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words"
)

// Options say what to count. The zero value counts the terminals that the file marks.
type Options struct {
	// Count names the terminals to count together, in place of the file's marks.
	Count []string
	// Each makes each of these terminals its own letter. It excludes Count.
	Each []string
	// Tree names terminals that need all their children.
	Tree []string
	// Prefixes, Within and Outside choose among the outcomes, as in package check. Under a
	// pattern the type r has a state, and that of the start is 0.
	Prefixes        bool
	Within, Outside string
	// Exact leaves out the clauses that prune, and gives the paper's type system.
	Exact bool
}

// Program is a compiled scheme, with the table that gives its types their IDs.
// It is not safe for concurrent use.
type Program struct {
	scheme *scheme.Scheme
	table  *types.Table
	ids    []eval.Value // nil if each rule's number is its index
}

// Source compiles the scheme in text, in InfSat's or HorSat's syntax. An error in
// the text is given with name, line and column.
func Source(ctx context.Context, name string, text []byte, options Options) (*Program, error) {
	selection := words.Selection{Prefixes: options.Prefixes, Within: options.Within, Outside: options.Outside}
	s, err := scheme.Read(ctx, name, text, scheme.Options{Count: options.Count, Each: options.Each, Tree: options.Tree, Ordered: selection.Mentions()})
	if err != nil {
		return nil, err
	}
	mode := types.FirstMode(s, options.Exact)
	if mode.Outcomes, err = selection.Compile(); err != nil {
		return nil, err
	}
	return New(s, types.NewTable(mode), nil), nil
}

// New is Source for this module's own packages, which keep one table of types and
// the numbers of the rules across edits. Other modules cannot make its arguments.
func New(s *scheme.Scheme, table *types.Table, ids []eval.Value) *Program {
	return &Program{scheme: s, table: table, ids: ids}
}

// NewEngine returns an engine that has the clauses and all ground clauses, ready to Run.
func (p *Program) NewEngine() (*eval.Engine, error) {
	e, err := eval.New(p.Clauses(), p.EvalOptions())
	if err != nil {
		return nil, err
	}
	for rule := range p.Rules() {
		for relation, tuple := range p.Facts(rule) {
			e.Relation(relation).Insert(tuple...)
		}
	}
	return e, e.Err()
}

// Rules returns the number of rules, counting those that anonymous functions add.
// Rule 0 is the start.
func (p *Program) Rules() int { return len(p.scheme.Rules) }

// RuleName returns the nonterminal of a rule.
func (p *Program) RuleName(rule int) string { return p.scheme.Rules[rule].Name }

// TypeText writes the last two columns of a fact typed(rule, own, type) in the
// paper's notation, such as "(pr, (np, r) -> r)".
func (p *Program) TypeText(rule int, own, typ eval.Value) string {
	printer := types.Printer{Table: p.table, Scheme: p.scheme}
	return "(" + printer.Letters(scheme.Letters(own)) + ", " + printer.Type(typ, p.scheme.RuleSort(int32(rule))) + ")"
}

// Print writes the whole program as Datalog: the clauses with their comments, and
// then the ground clauses of each reachable rule under a comment that quotes it.
func (p *Program) Print(w io.Writer) error {
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(textOf(filesOf(p.table.Mode()))); err != nil {
		return err
	}
	var text []byte
	for rule := range p.Rules() {
		if !p.scheme.Rules[rule].Reachable {
			continue
		}
		text = append(text[:0], "\n// Rule "+strconv.Itoa(rule)+": "+source.Escape(p.scheme.RuleText(int32(rule)))+"\n"...)
		for relation, tuple := range p.Facts(rule) {
			text = append(text, relation...)
			separator := "("
			for _, value := range tuple {
				text = strconv.AppendUint(append(text, separator...), uint64(value), 10)
				separator = ", "
			}
			text = append(text, ").\n"...)
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	return out.Flush()
}
