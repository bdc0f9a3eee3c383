// Package datalog is the language that package eval runs: a subset of
// Soufflé's syntax, with its checks, stratification and printing.
package datalog

// Pos is a place in a file; both parts count from 1, columns in characters.
type Pos struct{ Line, Column int }

// Program is a Datalog program. Disjunctions and multiple heads are already
// multiplied out into plain clauses.
type Program struct {
	File         string
	Source       string // the text that positions refer to, quoted by errors
	Types        []*TypeAlias
	Relations    []*Relation
	Functors     []*Functor
	Clauses      []*Clause // facts are clauses with no body
	Subsumptions []*Subsumption
	// Strata, which Check fills in, are the strongly connected components of
	// the relations, each after those that it reads.
	Strata [][]*Relation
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
	Subtype    bool
}

// Column is a column of a relation or a parameter of a functor.
type Column struct {
	Name, Type string
	Kind       Kind // filled in by Check
}

// Relation is a ".decl" with the directives that name it.
type Relation struct {
	Pos     Pos
	Name    string
	Columns []Column
	// Inline asks that the relation's facts be passed on and not stored. It
	// never changes another relation's contents.
	Inline                   bool
	Input, Output, PrintSize bool
	InputIO, OutputIO        IO
}

// IO holds the parameters of an ".input" or ".output" directive. Its zero value
// asks for the defaults: a tab-separated file named after the relation.
type IO struct {
	Filename, Delimiter string
	Headers             bool // the first line names the columns
	Stdout              bool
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

// Literal is an *Atom or a *Comparison.
type Literal interface {
	literal()
	String() string
}

// Atom is a relation applied to terms.
type Atom struct {
	Pos      Pos
	Negated  bool
	Relation string
	Args     []Term
}

// Comparison relates two terms. "=" also binds a variable that stands alone on
// one side, once the other side is bound.
type Comparison struct {
	Pos         Pos
	Op          string // = != < <= > >=
	Left, Right Term
	Kind        Kind // of both sides, filled in by Check; symbols order as text
}

func (*Atom) literal()       {}
func (*Comparison) literal() {}

// Term is a *Variable, *Wildcard, *Number, *Symbol, *Operation, *Call or *Aggregate.
type Term interface {
	term()
	String() string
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

// Operation is built-in arithmetic on two numbers. The reader writes -x as
// 0 - x and bnot x as x bxor -1.
type Operation struct {
	Pos         Pos
	Op          string // + - * / % ^ band bor bxor bshl bshr bshru min max
	Left, Right Term
}

// Call is a call of an external functor.
type Call struct {
	Pos     Pos
	Functor string
	Args    []Term
}

// Aggregate folds Target over the matches of Body, one match for each
// combination of facts. A variable that also stands in the clause outside every
// aggregate is bound there; the others are the aggregate's own. Aggregates do
// not nest. With no match, count and sum give 0, and min and max no value.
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
