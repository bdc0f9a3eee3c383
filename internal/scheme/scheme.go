// Package scheme reads higher-order recursion schemes and brings them to one
// normal form: no λ inside a body, every body of sort o, every terminal fully
// applied, and every distinct subterm of a body named once.
//
// Read runs the stages in turn: parse (which lifts functions as it meets them),
// resolve, infer and build. None recurses on the input's size or depth.
package scheme

// Letters is a set of counted letters, bit i standing for Scheme.Letters[i].
type Letters uint8

// MaxLetters is the width of Letters.
const MaxLetters = 8

// Options choose what is counted and which terminals need all their children.
type Options struct {
	Count []string // one letter made of these terminals, in place of the file's marks
	Each  []string // one letter for each of these terminals
	Tree  []string // terminals that need all their children
}

// Scheme is a well-sorted scheme in normal form. It is never changed once read.
type Scheme struct {
	File      string
	Rules     []Rule     // Rules[0] is the start
	Terminals []Terminal // those that some rule uses
	Letters   []string   // the letters' names; exactly one unless Options.Each is set

	Written   int  // how many rules the file has
	Order     int  // the highest order of a reachable nonterminal
	Recursive bool // some reachable rule can reach itself
	// Unsafe lists the unsafe arguments of reachable rules, in file order.
	Unsafe []UnsafeTerm

	warnings     []Warning
	alternatives []alternative // by rule and node
	names        names
	ruleOf       []int32 // by name; none if it names no rule
	params       []name  // the written parameters of all rules
	sorts        sortTable
}

// Terminal is a constructor of the generated tree.
type Terminal struct {
	Name      string
	Arity     int
	All       bool    // an outcome needs all its children, not one
	Letters   Letters // what one occurrence counts
	Synthetic bool    // the choice between several rules of one nonterminal
}

// Origin says where a rule came from.
type Origin uint8

// The origins of a rule.
const (
	Written  Origin = iota // in the file
	Lifted                 // a function, _case, pair or _dcons inside a written rule
	Wrapper                // "a x1 … xn -> a x1 … xn", for a terminal passed as a value
	Selector               // an integer that _case selects by
)

// Rule is the one rule of a nonterminal.
type Rule struct {
	// Name is unique and depends on nothing outside the written rule that
	// gave rise to this one.
	Name string
	// Nodes are the distinct subterms of the body, each after its arguments.
	// The body is last. Their order depends on this body's shape alone.
	Nodes     []Node
	args      []int32
	Pos       Pos
	Arity     int32
	sort      Sort
	params    span // of Scheme.params; eta-expansion added the rest
	Origin    Origin
	Reachable bool
}

// HeadKind says what Node.Head indexes.
type HeadKind uint8

// The kinds of head.
const (
	Nonterminal  HeadKind = iota // Scheme.Rules
	Parameter                    // the rule's parameters, the leftmost being 0
	TerminalHead                 // Scheme.Terminals
)

// Node is a head applied to arguments.
type Node struct {
	Head        int32
	first, last int32  // the span of Rule.args
	Missing     uint16 // how many more arguments it takes to reach sort o
	Kind        HeadKind
}

// Args returns the indexes in r.Nodes of n's arguments, left to right.
func (r *Rule) Args(n Node) []int32 { return r.args[n.first:n.last] }

// Body returns the index of the body in r.Nodes.
func (r *Rule) Body() int32 { return int32(len(r.Nodes) - 1) }

// Pos is a place in a file; both parts count from 1, columns in characters.
type Pos struct{ Line, Column int32 }

// UnsafeTerm is an argument that has a free variable of lower order than its own.
type UnsafeTerm struct {
	Rule, Node int32
	Param      int32 // the variable
	Pos        Pos
}

// Lookup returns the index in s.Rules of the rule with the given name.
func (s *Scheme) Lookup(name string) (rule int32, ok bool) {
	n, ok := s.names.find([]byte(name))
	if !ok || s.ruleOf[n] == none {
		return 0, false
	}
	return s.ruleOf[n], true
}
