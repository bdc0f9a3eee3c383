package export

import (
	"fmt"
	"slices"
	"strconv"

	"infsat-dl/datalog"
)

// The relations that the exported program has besides those of the clauses.
const (
	numberedTypings = "typing" // what the clauses call typed
	ruleNames       = "ruleName"
	lettersNames    = "lettersName"
	typeNames       = "typeName"
)

const preface = `// The type system of Barozzini, Parys and Wróblewski, for one scheme. Run it in its folder:
//
//     infsat-dl run program.dl -F . -D .     or     souffle program.dl -F . -D .
//
// Either writes T_G to typed.csv. Rules, terms and types are numbers. Each ...Table
// relation stands for a function on them, and holds only the calls that infsat-dl
// made in deriving T_G itself.

`

const naming = `
// T_G, in the paper's notation.
.decl ruleName(rule: Rule, name: symbol)
.input ruleName
.decl lettersName(letters: Letters, name: symbol)
.input lettersName
.decl typeName(rule: Rule, type: Type, name: symbol)
.input typeName
.decl typed(name: symbol, letters: symbol, type: symbol)
.output typed
typed(Name, Letters, Type) :- typing(X, Own, T), ruleName(X, Name), lettersName(Own, Letters), typeName(X, T, Type).
`

func tableOf(functor string) string { return functor + "Table" }

// given returns the relations that no clause derives.
func given(p *datalog.Program) []*datalog.Relation {
	return slices.DeleteFunc(slices.Clone(p.Relations), func(r *datalog.Relation) bool {
		return slices.ContainsFunc(p.Clauses, func(c *datalog.Clause) bool { return c.Head.Relation == r.Name })
	})
}

// rewrite returns the text of a program with tables in place of its functors.
func rewrite(p *datalog.Program) (string, error) {
	out, inputs := &datalog.Program{}, given(p)
	for _, t := range p.Types {
		// Soufflé would not let one subtype stand for another, as Env does for Type.
		out.Types = append(out.Types, &datalog.TypeAlias{Name: t.Name, Base: t.Base})
	}
	for _, f := range p.Functors {
		columns := append(slices.Clone(f.Params), datalog.Column{Name: "result", Type: f.Result.Type})
		out.Relations = append(out.Relations, &datalog.Relation{Name: tableOf(f.Name), Columns: columns, Input: true})
	}
	for _, r := range p.Relations {
		out.Relations = append(out.Relations, &datalog.Relation{Name: renamed(r.Name), Columns: r.Columns, Input: slices.Contains(inputs, r)})
	}
	for _, c := range p.Clauses {
		out.Clauses = append(out.Clauses, new(clauseRewriter).clause(c))
	}
	text := preface + out.String() + naming
	if _, err := datalog.Load(ProgramFile, []byte(text)); err != nil {
		return "", fmt.Errorf("the typing clauses cannot be exported: %w", err)
	}
	return text, nil
}

func renamed(relation string) string {
	if relation == "typed" {
		return numberedTypings
	}
	return relation
}

// clauseRewriter turns each distinct call in a clause into a variable and a lookup.
type clauseRewriter struct {
	calls   []string
	lookups []datalog.Literal
}

func (w *clauseRewriter) clause(c *datalog.Clause) *datalog.Clause {
	var body []datalog.Literal
	for _, literal := range c.Body {
		switch l := literal.(type) {
		case *datalog.Atom:
			body = append(body, w.atom(l))
		case *datalog.Comparison:
			body = append(body, &datalog.Comparison{Op: l.Op, Left: w.term(l.Left), Right: w.term(l.Right)})
		}
	}
	head := w.atom(c.Head)
	return &datalog.Clause{Head: head, Body: append(body, w.lookups...)}
}

func (w *clauseRewriter) atom(a *datalog.Atom) *datalog.Atom {
	return &datalog.Atom{Negated: a.Negated, Relation: renamed(a.Relation), Args: w.terms(a.Args)}
}

func (w *clauseRewriter) terms(terms []datalog.Term) []datalog.Term {
	out := make([]datalog.Term, len(terms))
	for i, t := range terms {
		out[i] = w.term(t)
	}
	return out
}

func (w *clauseRewriter) term(term datalog.Term) datalog.Term {
	switch t := term.(type) {
	case *datalog.Operation:
		return &datalog.Operation{Op: t.Op, Left: w.term(t.Left), Right: w.term(t.Right)}
	case *datalog.Call:
		args, n := w.terms(t.Args), slices.Index(w.calls, t.String())
		if n < 0 {
			n, w.calls = len(w.calls), append(w.calls, t.String())
			w.lookups = append(w.lookups, &datalog.Atom{Relation: tableOf(t.Functor), Args: append(args, result(t, n))})
		}
		return result(t, n)
	}
	return term
}

// result is the variable for a clause's n-th call. The clauses' own start in upper case.
func result(call *datalog.Call, n int) *datalog.Variable {
	return &datalog.Variable{Name: call.Functor + strconv.Itoa(n+1)}
}
