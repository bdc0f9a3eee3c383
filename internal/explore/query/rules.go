package query

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"infsat-dl/datalog"
	"infsat-dl/internal/base/source"
)

// Rules are a user's own clauses. The zero value has none.
type Rules struct {
	clauses   []*datalog.Clause
	relations map[string]*datalog.Relation
	// warnings go with the relations that their text defined, and are notes on each
	// goal that uses one. Under "" are those of the last text, if it defined none.
	warnings map[string][]string
}

// Clauses returns the clauses in the order of their definition.
func (r *Rules) Clauses() []*datalog.Clause { return r.clauses }

// Relations returns the relations that the user has defined, by name.
func (r *Rules) Relations() []Relation {
	var all []Relation
	for _, name := range slices.Sorted(maps.Keys(r.relations)) {
		all = append(all, describe(r.relations[name]))
	}
	return all
}

// Define adds the clauses in text, all or none, and returns the names of their
// relations. A relation needs no .decl: its first clauses settle its columns.
func (r *Rules) Define(file, text string) ([]string, error) {
	parsed, err := datalog.Parse(file, []byte(text))
	if err != nil {
		return nil, err
	}
	in := input{file, parsed.Source}
	if err := r.refuse(in, parsed); err != nil {
		return nil, err
	}
	next := &Rules{clauses: slices.Concat(r.clauses, parsed.Clauses), relations: map[string]*datalog.Relation{}}
	maps.Copy(next.relations, r.relations)
	declarations := *parsed
	declarations.Clauses = nil
	if err := declarations.Check(); err != nil {
		return nil, err
	}
	var names []string
	for _, declared := range parsed.Relations {
		// Type aliases last only as long as their text.
		plain := &datalog.Relation{Name: declared.Name, Inline: declared.Inline}
		for _, column := range declared.Columns {
			plain.Columns = append(plain.Columns, newColumn(column.Name, column.Kind))
		}
		next.relations[plain.Name], names = plain, append(names, plain.Name)
	}
	next.inferColumns(parsed.Clauses)
	var atoms []*datalog.Atom
	for _, c := range parsed.Clauses {
		atoms = appendReads(append(atoms, c.Head), c)
		if !slices.Contains(names, c.Head.Relation) {
			names = append(names, c.Head.Relation)
		}
	}
	if err := next.requireKnown(in, atoms); err != nil {
		return nil, err
	}
	if err := r.checkWith(in, parsed.Clauses, next.program(atoms).Relations); err != nil {
		return nil, err
	}
	next.warnings = r.warningsWith(parsed.Warnings, names)
	*r = *next
	return names, nil
}

func (r *Rules) warningsWith(added []*datalog.Error, relations []string) map[string][]string {
	all := map[string][]string{}
	for name := range r.relations { // not r.warnings, which still has forgotten relations
		all[name] = r.warnings[name]
	}
	if len(relations) == 0 {
		relations = []string{""}
	}
	for _, w := range added {
		for _, name := range relations {
			all[name] = append(slices.Clip(all[name]), fmt.Sprintf("%s:%d:%d: %s", source.Escape(w.File), w.Pos.Line, w.Pos.Column, w.Message))
		}
	}
	return all
}

// input is text that errors point into.
type input struct{ file, text string }

func (in input) errorf(pos datalog.Pos, format string, args ...any) error {
	e := &datalog.Error{File: in.file, Pos: pos, Message: fmt.Sprintf(format, args...)}
	if lines := strings.Split(in.text, "\n"); pos.Line >= 1 && pos.Line <= len(lines) {
		e.Line = strings.TrimRight(lines[pos.Line-1], "\r")
	}
	return e
}

// refuse rejects what is Datalog, but has no place among a user's rules.
func (r *Rules) refuse(in input, p *datalog.Program) error {
	switch {
	case len(p.Functors) > 0:
		return in.errorf(p.Functors[0].Pos, "functors cannot be declared here")
	case len(p.Subsumptions) > 0:
		return in.errorf(p.Subsumptions[0].Weaker.Pos, "subsumption is not supported here; use min or max")
	}
	for _, declared := range p.Relations {
		switch {
		case r.isReserved(declared.Name):
			return in.errorf(declared.Pos, "%s is built in; choose another name", declared.Name)
		case r.relations[declared.Name] != nil:
			return in.errorf(declared.Pos, "%s is already defined", declared.Name)
		case declared.Input || declared.Output || declared.PrintSize:
			return in.errorf(declared.Pos, ".input, .output and .printsize are for 'infsat-dl run'; ask a goal instead")
		}
	}
	for _, c := range p.Clauses {
		switch name := c.Head.Relation; {
		case len(c.Body) == 0 && (r.isReserved(name) || slices.ContainsFunc(c.Head.Args, isOpen)):
			return in.errorf(c.Head.Pos, `this cannot be added as a fact; to ask it as a goal, start with "?-"`)
		case r.isReserved(name):
			return in.errorf(c.Head.Pos, "%s is built in, and rules cannot add to it; choose another name", name)
		}
	}
	return nil
}

// builtin returns the relation of the catalog that a name stands for in these rules, or nil.
func (r *Rules) builtin(name string) *relation {
	if r.relations[name] != nil {
		return nil
	}
	return builtin(name)
}

// isReserved reports whether a user cannot give this name to a relation. Internal
// relations come and go between releases, which must not break a user's rules. So
// one of the user's may hide an internal one, unless an earlier rule reads that.
func (r *Rules) isReserved(name string) bool {
	b := r.builtin(name)
	return b != nil && (b.stored == nil || slices.ContainsFunc(r.clauses, func(c *datalog.Clause) bool {
		return slices.ContainsFunc(appendReads(nil, c), func(a *datalog.Atom) bool { return a.Relation == name })
	}))
}

func isOpen(t datalog.Term) bool {
	switch t.(type) {
	case *datalog.Variable, *datalog.Wildcard:
		return true
	}
	return false
}

// declaration returns the relation that has a name, or nil.
func (r *Rules) declaration(name string) *datalog.Relation {
	if b := r.builtin(name); b != nil {
		return b.declared
	}
	return r.relations[name]
}

func (r *Rules) requireKnown(in input, atoms []*datalog.Atom) error {
	for _, atom := range atoms {
		declared := r.declaration(atom.Relation)
		switch {
		case declared == nil:
			names := slices.Sorted(maps.Keys(r.relations))
			for _, b := range catalog() {
				names = append(names, b.declared.Name)
			}
			return in.errorf(atom.Pos, "there is no relation %.60s%s", atom.Relation, source.Suggest(source.Nearest(atom.Relation, slices.Values(names))))
		case len(declared.Columns) != len(atom.Args):
			return in.errorf(atom.Pos, "wrong number of arguments for %s", describe(declared))
		}
	}
	return nil
}

// checkWith checks new clauses beside the old ones, with which they may form a
// cycle through negation. An error may then be in an old clause, so those are
// read again as if they followed the new text.
func (r *Rules) checkWith(in input, clauses []*datalog.Clause, relations []*datalog.Relation) error {
	lines := strings.Count(in.text, "\n") + 1
	var old strings.Builder
	for _, c := range r.clauses {
		if len(appendReads(nil, c)) > 0 && slices.Contains(relations, r.relations[c.Head.Relation]) {
			old.WriteString(c.String())
		}
		old.WriteString("\n")
	}
	p, err := datalog.Parse(in.file, []byte(strings.Repeat("\n", lines)+old.String()))
	if err != nil {
		return err
	}
	p.Source, p.Relations, p.Clauses = in.text+"\n"+old.String(), relations, append(p.Clauses, clauses...)
	err = p.Check()
	found, _ := errors.AsType[datalog.Errors](err)
	for _, e := range found {
		if e.Pos.Line > lines {
			e.File, e.Pos.Line = "earlier rules", e.Pos.Line-lines
		}
	}
	return err
}

// program returns the relations and clauses that some atoms depend on.
func (r *Rules) program(atoms []*datalog.Atom) *datalog.Program {
	byHead := map[string][]*datalog.Clause{}
	for _, c := range r.clauses {
		byHead[c.Head.Relation] = append(byHead[c.Head.Relation], c)
	}
	p, seen := &datalog.Program{}, map[string]bool{}
	for work := slices.Clone(atoms); len(work) > 0; work = work[1:] {
		if name := work[0].Relation; !seen[name] {
			seen[name] = true
			p.Relations, p.Clauses = append(p.Relations, r.declaration(name)), append(p.Clauses, byHead[name]...)
			for _, c := range byHead[name] {
				work = appendReads(work, c)
			}
		}
	}
	return p
}

// appendReads appends the atoms that a clause reads, those of aggregates in its head too.
func appendReads(atoms []*datalog.Atom, c *datalog.Clause) []*datalog.Atom {
	return appendAtoms(appendAtoms(atoms, c.Head.Args), c.Body)
}

// appendAtoms appends the atoms in some literals or terms, those in aggregates too.
func appendAtoms[N datalog.Node](atoms []*datalog.Atom, nodes []N) []*datalog.Atom {
	for _, node := range nodes {
		datalog.Inspect(node, func(n datalog.Node) bool {
			if atom, ok := n.(*datalog.Atom); ok {
				atoms = append(atoms, atom)
			}
			return true
		})
	}
	return atoms
}

// Forget removes relations with their clauses, unless another relation uses them.
func (r *Rules) Forget(names ...string) error {
	for _, name := range names {
		if r.builtin(name) != nil {
			return fmt.Errorf("%s is built in, and cannot be forgotten", name)
		} else if r.relations[name] == nil {
			return fmt.Errorf("you have defined no relation %.60s%s", source.Escape(name), source.Suggest(source.Nearest(name, maps.Keys(r.relations))))
		}
	}
	kept := slices.DeleteFunc(slices.Clone(r.clauses), func(c *datalog.Clause) bool { return slices.Contains(names, c.Head.Relation) })
	for _, c := range kept {
		for _, atom := range appendReads(nil, c) {
			if slices.Contains(names, atom.Relation) {
				return fmt.Errorf("%s uses %s; forget them together", c.Head.Relation, atom.Relation)
			}
		}
	}
	r.clauses = kept
	for _, name := range names {
		delete(r.relations, name)
	}
	return nil
}

// ForgetClause removes one of Clauses. Its relation goes too, if nothing else mentions it.
func (r *Rules) ForgetClause(i int) {
	name := r.clauses[i].Head.Relation
	r.clauses = slices.Concat(r.clauses[:i], r.clauses[i+1:])
	for _, c := range r.clauses {
		if slices.ContainsFunc(appendReads([]*datalog.Atom{c.Head}, c), func(a *datalog.Atom) bool { return a.Relation == name }) {
			return
		}
	}
	delete(r.relations, name)
}
