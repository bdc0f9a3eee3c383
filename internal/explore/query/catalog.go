// Package query answers Datalog goals over the facts of an analysis, and
// explains those facts as proof trees.
//
// Each goal runs on an engine of its own, with copies of the facts that it
// needs, so nothing that a user defines can change a verdict. The copies hold
// symbols in the paper's notation in place of the analysis's numbers.
package query

import (
	"iter"
	"slices"
	"strings"
	"sync"

	"infsat-dl/datalog"
	"infsat-dl/internal/analysis"
)

// relation is one that goals can read and users cannot add to.
type relation struct {
	declared *datalog.Relation
	about    string
	// rows yields the facts that belong to one rule of the scheme.
	rows func(r *reader, rule int32)
	// keys are the columns that name a nonterminal, and let a goal skip the other rules.
	keys []key
	// stored is the relation of the typing clauses that this one shows whole, if any.
	stored *datalog.Relation
}

// key says which rules have the facts with a given nonterminal in a column.
type key struct {
	column int
	owners func(f *Facts, named int32) []int32
}

func itself(_ *Facts, named int32) []int32 { return []int32{named} }

// flowsFrom is the stored flows, which also names the rule that the term is in.
const flowsFrom = "flowsFrom"

// catalog lists the public relations, then the internal ones of every mode.
var catalog = sync.OnceValue(func() []*relation {
	own := []key{{0, itself}}
	all := []*relation{
		{declared: declare("nonterminal", "Name", "Sort", "#Order"), rows: (*reader).nonterminal, keys: own,
			about: "the nonterminals, with their sorts and orders"},
		{declared: declare("typed", "Name", "Letters", "Type"), rows: (*reader).typed, keys: own,
			about: "T_G: the nonterminal has this type, and produces these letters itself"},
		{declared: declare("edge", "From", "FromLetters", "FromType", "To", "ToLetters", "ToType", "Productive"),
			rows: (*reader).edge, keys: []key{{0, itself}, {3, (*Facts).usersOf}},
			about: "the derivation graph: a derivation of From assumes To, and adds the Productive letters"},
		{declared: declare("productiveCycle", "#Cycle", "Name", "Letters", "Type", "Productive"),
			rows: (*reader).productiveCycle, keys: []key{{1, itself}},
			about: "the typings below the start that lie on a cycle which adds the Productive letters"},
		{declared: declare("flows", "Term", "Name", "Param"), rows: (*reader).flows, keys: []key{{1, (*Facts).passersTo}},
			about: "0-CFA: the term may be passed to this parameter of the nonterminal"},
		{declared: declare("unsafe", "Name", "Term"), rows: (*reader).unsafe, keys: own,
			about: "the arguments that have a free variable of lower order than their own"},
	}
	for _, stored := range analysis.Relations() {
		if r := internal(stored); r != nil && !slices.ContainsFunc(all, named(r.declared.Name)) {
			all = append(all, r)
		}
	}
	return all
})

func named(name string) func(*relation) bool {
	return func(r *relation) bool { return r.declared.Name == name }
}

// builtin returns the relation of the catalog that has a name, or nil.
func builtin(name string) *relation {
	if i := slices.IndexFunc(catalog(), named(name)); i >= 0 {
		return catalog()[i]
	}
	return nil
}

// declare makes a relation of symbols, and of numbers in the columns marked "#".
func declare(name string, columns ...string) *datalog.Relation {
	r := &datalog.Relation{Name: name}
	for _, column := range columns {
		kind := datalog.SymbolKind
		if strings.HasPrefix(column, "#") {
			kind = datalog.NumberKind
		}
		r.Columns = append(r.Columns, newColumn(strings.TrimPrefix(column, "#"), kind))
	}
	return r
}

func newColumn(name string, kind datalog.Kind) datalog.Column {
	return datalog.Column{Name: name, Type: kind.String(), Kind: kind}
}

// Relation describes a relation that goals can use.
type Relation struct {
	Name    string
	Columns []string
	// About says what a public relation means. It is empty for the others.
	About string
	// Internal relations belong to the typing clauses, and may change between releases.
	Internal bool
}

// String gives the relation as an atom with a variable for each column.
func (r Relation) String() string { return r.Name + "(" + strings.Join(r.Columns, ", ") + ")" }

func describe(declared *datalog.Relation) Relation {
	r := Relation{Name: declared.Name}
	for _, column := range declared.Columns {
		r.Columns = append(r.Columns, column.Name)
	}
	return r
}

// Relations yields the public relations, then the internal ones that these
// facts have. With no facts, it yields the public ones.
func Relations(f *Facts) iter.Seq[Relation] {
	return func(yield func(Relation) bool) {
		for _, r := range catalog() {
			shown := describe(r.declared)
			shown.About, shown.Internal = r.about, r.stored != nil
			if (r.stored == nil || f != nil && f.has(r)) && !yield(shown) {
				return
			}
		}
	}
}
