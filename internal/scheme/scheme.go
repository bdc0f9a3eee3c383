// Package scheme reads higher-order recursion schemes and brings them to one
// normal form: no λ inside a body, every body of sort o, every terminal fully
// applied, and every distinct subterm of a body named once.
//
// Read runs the stages in turn: parse (which lifts functions as it meets them),
// resolve, infer and build. None recurses on the input's size or depth.
//
// A Document follows a large scheme through edits, by running the same stages
// on excerpts of its text.
package scheme

import (
	"slices"

	"infsat-dl/internal/base/paged"
)

// Letters is a set of counted letters, bit i standing for Scheme.Letters[i].
type Letters uint8

// MaxLetters is the width of Letters.
const MaxLetters = 8

// Options choose what is counted and which terminals need all their children.
type Options struct {
	Count []string // one letter made of these terminals, in place of the file's marks
	Each  []string // one letter for each of these terminals
	Tree  []string // terminals that need all their children
	// Ordered are terminals whose order is asked about. If there are any, each must
	// exist, and every outcome must be a word.
	Ordered []Mention
	Jobs    int // the most cores to use on a large file; 0 means all
	// CountNothing leaves it to Scheme.Recount to say what is counted.
	CountNothing bool
}

// Scheme is a well-sorted scheme in normal form. It is safe for concurrent use,
// and never changes but by Recount or in a Document.
type Scheme struct {
	File string
	// Rules[0] is the start. The others are in file order, except that a Document's
	// edits add rules at the end and leave Removed ones in their places.
	Rules     []Rule
	Terminals []Terminal // those that some rule uses
	Letters   []string   // the letters' names; exactly one unless Options.Each is set

	Written   int  // how many rules the file has
	Order     int  // the highest order of a reachable nonterminal
	Recursive bool // some reachable rule can reach itself

	options     Options
	syntax      syntax
	text        sourceText
	sorts       sortTable
	records     paged.Array[record] // by rule
	definitions paged.Array[definitionRecord]
	directory   directory
	totals      totals
	mayGetStuck bool
	warnings    []Warning
	details     details

	editing // if it belongs to a Document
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
	Removed                // by an edit; it has no name and no nodes, and is not reachable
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
	Arity     int32
	sort      Sort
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
	Head    int32
	first   int32  // of its arguments in Rule.args
	Missing uint16 // how many more arguments it takes to reach sort o
	Kind    HeadKind
	count   uint8 // of its arguments, or manyArgs
}

// manyArgs says that a node's count stands in Rule.args, just before its
// arguments. Nodes take most of a scheme's memory, and this keeps them to 12 bytes.
const manyArgs = 255

// Args returns the indexes in r.Nodes of n's arguments, left to right.
func (r *Rule) Args(n Node) []int32 { return n.argsIn(r.args) }

func (n Node) argsIn(all []int32) []int32 {
	count := int32(n.count)
	if count == manyArgs {
		count = all[n.first-1]
	}
	return all[n.first : n.first+count]
}

// callees returns the distinct rules that the body names, in ascending order,
// reusing the space of buffer.
func (r *Rule) callees(buffer []int32) []int32 {
	buffer = buffer[:0]
	for _, n := range r.Nodes {
		if n.Kind == Nonterminal {
			buffer = append(buffer, n.Head)
		}
	}
	slices.Sort(buffer)
	return slices.Compact(buffer)
}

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
