package eval

import "infsat-dl/datalog"

// variable numbers a clause's variables, constants and intermediate results.
type variable int

type literalKind uint8

const (
	positiveAtom literalKind = iota
	negatedAtom
	equality   // args[0] = args[1], which binds either
	comparison // args[0] op args[1]
	arithmetic // result = args[0] op args[1]
	call       // result = functor(args), which op names
	aggregate  // result = op over body; args are the variables bound outside
	difference // the first half of args differs from the second
)

// literal is one condition of a clause, with no nested terms.
type literal struct {
	kind     literalKind
	args     []variable
	result   variable
	relation *Relation
	op       string
	symbolic bool // a comparison orders symbols, not numbers
	body     []*literal
	target   variable // what an aggregate folds
	// late literals wait until nothing else can run: the head's terms, which
	// filter nothing, and what can fail (a division, or a match with a pattern
	// from the facts), which other literals may guard.
	late bool
	pos  datalog.Pos
}

func (l *literal) hasResult() bool {
	return l.kind == arithmetic || l.kind == call || l.kind == aggregate
}

// clause is a flattened clause.
type clause struct {
	file      string
	head      *literal
	body      []*literal
	variables int
	constants map[variable]Value

	started   bool  // its firings over the visible facts have all been made
	connected bool  // the relations that it reads know of it
	whole     plans // that start from nothing
}

func (c *clause) fresh() variable {
	c.variables++
	return variable(c.variables - 1)
}

func (c *clause) errorAt(l *literal, message string) error {
	return &datalog.Error{File: c.file, Pos: l.pos, Message: message}
}

// eachLiteral visits the body, with the bodies of its aggregates.
func (c *clause) eachLiteral(visit func(l *literal, aggregated bool)) {
	for _, l := range c.body {
		visit(l, false)
		for _, inner := range l.body {
			visit(inner, true)
		}
	}
}

// uses counts the places where each variable stands.
func (c *clause) uses() []int {
	counts := make([]int, c.variables)
	note := func(l *literal, _ bool) {
		for _, v := range l.args {
			counts[v]++
		}
		if l.hasResult() {
			counts[l.result]++
		}
		if l.kind == aggregate {
			counts[l.target]++
		}
	}
	c.eachLiteral(note)
	note(c.head, false)
	return counts
}

// flattener turns nested terms into literals.
type flattener struct {
	engine *Engine
	clause *clause
	names  map[string]variable
	body   []*literal
	late   bool
	// Aggregates wait until the clause's own variables are all known.
	aggregates []func()
	outer      *flattener // inside an aggregate
	inputs     []variable // the outer variables that it has met
}

func (e *Engine) newFlattener(file string) *flattener {
	return &flattener{engine: e, clause: &clause{file: file, constants: map[variable]Value{}}, names: map[string]variable{}}
}

func (e *Engine) flatten(file string, source *datalog.Clause) *clause {
	f := e.newFlattener(file)
	for _, l := range source.Body {
		f.literal(l)
	}
	f.late = true
	f.clause.head = f.atom(source.Head)
	for _, finish := range f.aggregates {
		finish()
	}
	f.clause.body = f.body
	return f.clause
}

// flattenSubsumption returns the clause that derives the subsumed facts:
// weaker :- weaker, stronger, conditions, weaker differs from stronger.
func (e *Engine) flattenSubsumption(file string, source *datalog.Subsumption) *clause {
	f := e.newFlattener(file)
	weaker, stronger := f.atom(source.Weaker), f.atom(source.Stronger)
	for _, l := range source.Body {
		f.literal(l)
	}
	both := append(append([]variable{}, weaker.args...), stronger.args...)
	f.clause.body = append(append([]*literal{weaker, stronger}, f.body...), &literal{kind: difference, args: both})
	f.clause.head = &literal{relation: weaker.relation, args: weaker.args}
	return f.clause
}

func (f *flattener) literal(source datalog.Literal) {
	var l *literal
	switch source := source.(type) {
	case *datalog.Atom:
		l = f.atom(source)
	case *datalog.Comparison:
		l = &literal{kind: comparison, op: source.Op, symbolic: source.Kind == datalog.SymbolKind, pos: source.Pos}
		if _, constant := source.Left.(*datalog.Symbol); isMatch(source.Op) && !constant {
			l.late = true
		}
		l.args = []variable{f.term(source.Left), f.term(source.Right)}
		if source.Op == "=" {
			l.kind = equality
		}
	}
	f.body = append(f.body, l)
}

func (f *flattener) atom(source *datalog.Atom) *literal {
	l := &literal{relation: f.engine.byName[source.Relation], pos: source.Pos}
	if source.Negated {
		l.kind = negatedAtom
	}
	for _, t := range source.Args {
		l.args = append(l.args, f.term(t))
	}
	return l
}

func (f *flattener) term(source datalog.Term) variable {
	switch t := source.(type) {
	case *datalog.Variable:
		return f.named(t.Name)
	case *datalog.Number:
		return f.constant(Value(t.Value))
	case *datalog.Symbol:
		return f.constant(f.engine.Symbols.Intern(t.Value))
	case *datalog.Operation:
		divides := t.Op == "/" || t.Op == "%" || t.Op == "^"
		return f.computed(&literal{kind: arithmetic, op: t.Op, pos: t.Pos, late: f.late || divides}, t.Left, t.Right)
	case *datalog.Call:
		return f.computed(&literal{kind: call, op: t.Functor, pos: t.Pos, late: f.late}, t.Args...)
	case *datalog.Aggregate:
		l := &literal{kind: aggregate, op: t.Op}
		f.aggregates = append(f.aggregates, func() { f.aggregate(l, t) })
		return f.computed(l)
	}
	return f.clause.fresh() // a wildcard
}

func (f *flattener) named(name string) variable {
	v, ok := f.names[name]
	if ok {
		return v
	}
	if f.outer != nil {
		v, ok = f.outer.names[name]
	}
	if ok {
		f.inputs = append(f.inputs, v)
	} else {
		v = f.clause.fresh()
	}
	f.names[name] = v
	return v
}

func (f *flattener) constant(value Value) variable {
	v := f.clause.fresh()
	f.clause.constants[v] = value
	return v
}

func (f *flattener) computed(l *literal, args ...datalog.Term) variable {
	for _, t := range args {
		l.args = append(l.args, f.term(t))
	}
	l.result = f.clause.fresh()
	f.body = append(f.body, l)
	return l.result
}

func (f *flattener) aggregate(l *literal, source *datalog.Aggregate) {
	inner := &flattener{engine: f.engine, clause: f.clause, names: map[string]variable{}, outer: f}
	for _, b := range source.Body {
		inner.literal(b)
	}
	inner.late = true
	if source.Target == nil {
		l.target = inner.constant(1)
	} else {
		l.target = inner.term(source.Target)
	}
	l.body, l.args = inner.body, inner.inputs
}
