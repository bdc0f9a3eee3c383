package datalog

// Pos is a place in a file; both parts count from 1, columns in characters.
type Pos struct{ Line, Column int }

// Program is a Datalog program. Disjunctions and multiple heads are already
// multiplied out into plain clauses.
type Program struct {
	File         string // the name that errors give
	Source       string // the text that positions refer to, quoted by errors
	Types        []*TypeAlias
	Relations    []*Relation
	Functors     []*Functor
	Clauses      []*Clause // facts are clauses with no body
	Subsumptions []*Subsumption
	// Strata, which Check fills in, are the strongly connected components of
	// the relations, each after those that it reads.
	Strata [][]*Relation
	// Warnings, which Parse fills in, point out what is ignored, or may not mean
	// what it seems to.
	Warnings []*Error
}

// Kind is the primitive type of a value.
type Kind uint8

// The primitive types. A number is a signed 32-bit integer that wraps around.
const (
	NumberKind Kind = iota
	SymbolKind
)

// TypeAlias is ".type Name <: Base" or ".type Name = Base".
type TypeAlias struct {
	Pos        Pos
	Name, Base string
	Subtype    bool // written with "<:"
}

// Column is a column of a relation or a parameter of a functor.
type Column struct {
	Name, Type string // a functor's parameters and result need no Name
	Kind       Kind   // filled in by Check
}

// Relation is a ".decl" with the directives that name it.
type Relation struct {
	Pos     Pos
	Name    string
	Columns []Column
	// Inline makes the relation stand for its clauses' bodies wherever it is
	// used, so its callers may bind its variables. Its facts cannot be listed.
	Inline                   bool
	Input, Output, PrintSize bool
	InputIO, OutputIO        IO // the parameters of .input and .output
}

// IO holds the parameters of an ".input" or ".output" directive. Its zero value
// asks for the defaults: a tab-separated file named after the relation.
type IO struct {
	Filename, Delimiter string
	Headers             bool // the first line names the columns
	RFC4180             bool // values may be quoted, and the default delimiter is a comma
	Stdout              bool // IO=stdout
}

// Functor is an external function, declared by ".functor" and called with "@".
type Functor struct {
	Pos    Pos
	Name   string
	Params []Column
	Result Column
}

// Clause is "Head :- Body.".
type Clause struct {
	Head *Atom
	Body []Literal
}

// Subsumption is "Weaker <= Stronger :- Body.": a fact that matches Weaker is
// dropped when a different fact of the same relation matches Stronger.
type Subsumption struct {
	Weaker, Stronger *Atom
	Body             []*Comparison
}

// Node is a *Clause, a *Subsumption, a Literal or a Term. String gives it as Parse reads it.
type Node interface {
	String() string
	node()
}

func (*Clause) node()      {}
func (*Subsumption) node() {}
func (*Atom) node()        {}
func (*Comparison) node()  {}
func (*Variable) node()    {}
func (*Wildcard) node()    {}
func (*Number) node()      {}
func (*Symbol) node()      {}
func (*Operation) node()   {}
func (*Call) node()        {}
func (*Aggregate) node()   {}

// Literal is an *Atom or a *Comparison.
type Literal interface {
	Node
	literal()
}

// Atom is a relation applied to terms.
type Atom struct {
	Pos      Pos
	Negated  bool
	Relation string
	Args     []Term
}

// Comparison relates two terms. "=" also binds a variable that stands alone on
// one side, once the other side is bound. contains(Left, Right) holds if Left
// is a part of Right, and match(Left, Right) if the pattern Left matches all of Right.
type Comparison struct {
	Pos         Pos
	Op          string // = != < <= > >= contains !contains match !match
	Left, Right Term
	Kind        Kind // of both sides, filled in by Check; symbols order as text
}

func (*Atom) literal()       {}
func (*Comparison) literal() {}

// Term is a *Variable, *Wildcard, *Number, *Symbol, *Operation, *Call or *Aggregate.
type Term interface {
	Node
	term()
}

// Variable is a named variable.
type Variable struct {
	Pos  Pos
	Name string
}

// Wildcard is "_". It stands only as a whole argument of a body atom or of a
// subsumption's atoms.
type Wildcard struct{ Pos Pos }

// Number is an integer constant.
type Number struct {
	Pos   Pos
	Value int32
}

// Symbol is a string constant.
type Symbol struct {
	Pos   Pos
	Value string
}

// Operation is built-in arithmetic on two numbers. Parse writes -x as
// 0 - x and bnot x as x bxor -1.
type Operation struct {
	Pos         Pos
	Op          string // + - * / % ^ band bor bxor bshl bshr bshru min max
	Left, Right Term
}

// Call is a call of an external functor, or of the built-in cat, strlen or
// substr. Parse writes cat(a, b, c) as cat(cat(a, b), c).
type Call struct {
	Pos     Pos
	Functor string
	Args    []Term
}

// Aggregate folds Target over the matches of Body, one match for each
// combination of facts. Where Body has several positive atoms, or one that
// repeats a variable, facts that differ only under a "_" are one match. With no
// match, count and sum give 0, and min and max no value.
//
// A variable that stands in both Target and Body is the aggregate's own. Any
// other is the clause's if it also stands outside all aggregates, and must be
// bound there. Aggregates do not nest.
type Aggregate struct {
	Pos    Pos
	Op     string // count sum min max
	Target Term   // nil for count
	Body   []Literal
}

func (*Variable) term()  {}
func (*Wildcard) term()  {}
func (*Number) term()    {}
func (*Symbol) term()    {}
func (*Operation) term() {}
func (*Call) term()      {}
func (*Aggregate) term() {}
