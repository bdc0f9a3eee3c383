package query

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// Facts are those of an analysis after one check. Make new ones after the next.
type Facts struct {
	notation
	analysis *analysis.Analysis
	// These indexes are made when a goal first needs them.
	users, passers [][]int32
	cycles         map[int32][]onCycle
	unsafeIn       map[int32][]scheme.UnsafeTerm
}

// NewFacts returns the facts that an analysis has now.
func NewFacts(a *analysis.Analysis) *Facts {
	return &Facts{notation: newNotation(a.Printer()), analysis: a}
}

// Scheme returns the scheme that the facts are about.
func (f *Facts) Scheme() *scheme.Scheme { return f.scheme }

// present is false if a check was stopped before it had facts, or after it had
// moved the analysis on to another scheme.
func (f *Facts) present() bool { return f.analysis.Scheme() == f.scheme && f.analysis.HasFacts() }

// Complete reports whether the facts are the fixpoint.
func (f *Facts) Complete() bool { return f.present() && f.analysis.Outcome().Status == eval.Fixpoint }

// has reports whether the analysis's mode has a relation.
func (f *Facts) has(r *relation) bool {
	return r.stored == nil || slices.ContainsFunc(f.analysis.Clauses().Relations,
		func(stored *datalog.Relation) bool { return stored.Name == r.stored.Name })
}

func (f *Facts) stored(relation string, rule int32) iter.Seq[[]eval.Value] {
	if !f.present() {
		return func(func([]eval.Value) bool) {}
	}
	return f.analysis.Rows(relation, rule)
}

func (f *Facts) typings(rule int32) []analysis.Typing {
	if !f.present() {
		return nil
	}
	return f.analysis.Typings(rule)
}

func (f *Facts) allRules(yield func(int32) bool) {
	for rule := range int32(len(f.scheme.Rules)) {
		if f.scheme.Rules[rule].Origin != scheme.Removed && !yield(rule) {
			return
		}
	}
}

// Lookup returns the rule of a nonterminal, or an error that suggests the nearest.
func (f *Facts) Lookup(name string) (int32, error) {
	if rule, ok := f.scheme.Lookup(name); ok {
		return rule, nil
	}
	return 0, fmt.Errorf("there is no nonterminal %s%s", source.Escape(source.Clip(name, 80)), source.Suggest(source.Nearest(name, f.Names)))
}

// Names yields the nonterminals.
func (f *Facts) Names(yield func(string) bool) {
	for rule := range f.allRules {
		if !yield(f.name(rule)) {
			return
		}
	}
}

// usersOf returns the rules whose bodies name a nonterminal.
func (f *Facts) usersOf(named int32) []int32 {
	if f.users == nil {
		f.users = make([][]int32, len(f.scheme.Rules))
		for rule := range f.allRules {
			for _, node := range f.scheme.Rules[rule].Nodes {
				if node.Kind == scheme.Nonterminal {
					f.users[node.Head] = appendOnce(f.users[node.Head], rule)
				}
			}
		}
	}
	return f.users[named]
}

func (f *Facts) flowsOf(rule int32) iter.Seq[analysis.Flow] {
	if !f.present() {
		return func(func(analysis.Flow) bool) {}
	}
	return f.analysis.Flows(rule)
}

// passersTo returns the rules with terms that flow to a nonterminal.
func (f *Facts) passersTo(named int32) []int32 {
	if f.passers == nil {
		f.passers = make([][]int32, len(f.scheme.Rules))
		for rule := range f.allRules {
			for row := range f.stored("flows", rule) {
				if callee := f.analysis.RuleOf(row[2]); callee != derivation.None {
					f.passers[callee] = appendOnce(f.passers[callee], rule)
				}
			}
			for flow := range f.flowsOf(rule) {
				f.passers[flow.Callee] = appendOnce(f.passers[flow.Callee], rule)
			}
		}
	}
	return f.passers[named]
}

func appendOnce(ascending []int32, rule int32) []int32 {
	if n := len(ascending); n > 0 && ascending[n-1] == rule {
		return ascending
	}
	return append(ascending, rule)
}

// reader copies one relation's facts into a goal's engine.
type reader struct {
	*Facts
	ctx     context.Context
	symbols *eval.Symbols
	add     func(...eval.Value)
	err     error
}

func (r *reader) read(from *relation, rules iter.Seq[int32]) error {
	for rule := range rules {
		if from.rows(r, rule); r.err != nil {
			return r.err
		}
		if r.ctx.Err() != nil {
			return context.Cause(r.ctx)
		}
	}
	return r.analysis.Err()
}

func (r *reader) symbol(text string) eval.Value { return r.symbols.Intern(text) }

func (r *reader) addSymbols(texts ...string) {
	tuple := make([]eval.Value, len(texts))
	for i, text := range texts {
		tuple[i] = r.symbol(text)
	}
	r.add(tuple...)
}

func (r *reader) nonterminal(rule int32) {
	r.add(r.symbol(r.name(rule)), r.symbol(r.scheme.SortText(rule)), eval.Value(r.scheme.RuleOrder(rule)))
}

func (r *reader) typed(rule int32) {
	for _, t := range r.typings(rule) {
		r.addSymbols(r.typingRow(rule, t.Own, t.Type)...)
	}
}

func (r *reader) edge(rule int32) {
	typings := r.typings(rule)
	if len(typings) == 0 {
		return
	}
	var g *derivation.Graph
	if g, r.err = r.analysis.Derivations(r.ctx, rule, typings, derivation.OneRule); r.err != nil {
		return
	}
	for from := int32(0); int(from) < len(typings) && r.ctx.Err() == nil; from++ {
		for _, e := range g.Edges(from) {
			r.addSymbols(r.edgeRow(g, from, e)...)
		}
	}
}

func (r *reader) flows(rule int32) {
	for flow := range r.flowsOf(rule) {
		r.addSymbols(r.term(rule, flow.Node), r.name(flow.Callee), r.param(flow.Callee, flow.Position))
	}
}

func (r *reader) unsafe(rule int32) {
	if r.unsafeIn == nil {
		r.unsafeIn = map[int32][]scheme.UnsafeTerm{}
		for u := range r.scheme.UnsafeTerms() {
			r.unsafeIn[u.Rule] = append(r.unsafeIn[u.Rule], u)
		}
	}
	for _, u := range r.unsafeIn[rule] {
		r.addSymbols(r.name(rule), r.term(rule, u.Node))
	}
}
