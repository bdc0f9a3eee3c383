package scheme

import "iter"

// This file holds what the parser hands to the later stages.

// none is the absent index.
const none = -1

// span is a range of some slice.
type span struct{ first, last int32 }

func (s span) len() int32 { return s.last - s.first }

// format is the syntax that a file is written in.
type format uint8

const (
	formatInfSat format = iota
	formatHorSat
)

// syntax is a format with the section word that ends its grammar.
type syntax uint8

const (
	syntaxInfSat syntax = iota
	syntaxHorSat
	syntaxHorSatP
)

func (s syntax) format() format { return format(min(s, syntaxHorSat)) }

func (s syntax) grammarEnd() string { return [...]string{"End.", "%ENDG", "%APT"}[s] }

// termKind says what term.head is.
type termKind uint8

const (
	termMissing  termKind = iota // nothing yet, or a name that was reported as undefined
	termUpper                    // a name; resolve makes it termRule
	termLower                    // a name that is no parameter; resolve makes it termTerminal
	termParam                    // an index among the parameters
	termRule                     // an index in reader.rules
	termTerminal                 // an index in reader.terminals
	termInteger                  // an index in reader.integers
)

// term is a head applied to arguments. A body is a list of terms in postfix
// order, so each pass over it is a loop with a stack: a term pops its arguments.
type term struct {
	head int32
	at   int32 // the head's offset in the text
	args uint16
	kind termKind
}

// construct is a piece of HorSat's syntax that becomes a rule of its own at each
// use, so that each use has its own sort.
type construct uint8

const (
	noConstruct    construct = iota
	constructCase            // x t0 t1 -> x t0 t1
	constructPair            // x y k -> k x y
	constructDcons           // p k -> p k
)

// definition is one "F x y -> body", written or lifted.
type definition struct {
	body      []term // empty for a construct, and after a syntax error
	params    span   // of reader.params
	text      span   // from the name to just after the period
	lifted    span   // of reader.rules: the functions inside a written rule
	next      int32  // another definition of the same nonterminal, or none
	sort      sortVar
	captured  uint16 // how many of the parameters lambda lifting put in front
	branches  uint16 // of a _case; 0 for anything else
	construct construct
}

// nonterminal is a rule before its definitions are merged.
type nonterminal struct {
	name       name
	definition int32 // the first of a list
	at         int32
	origin     Origin
	reachable  bool
}

// definitionsOf yields the definitions of a rule.
func (r *reader) definitionsOf(rule int32) iter.Seq[*definition] {
	return func(yield func(*definition) bool) {
		for i := r.rules[rule].definition; i != none && yield(&r.definitions[i]); {
			i = r.definitions[i].next
		}
	}
}

// familyOf yields a written rule, then those lifted out of it, in the order of their numbers.
func (r *reader) familyOf(owner int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if !yield(owner) {
			return
		}
		for i := r.rules[owner].definition; i != none; i = r.definitions[i].next {
			for rule := r.definitions[i].lifted.first; rule < r.definitions[i].lifted.last; rule++ {
				if !yield(rule) {
					return
				}
			}
		}
	}
}

// termsOf yields the terms in a written rule and in those lifted out of it.
func (r *reader) termsOf(owner int32) iter.Seq2[*definition, term] {
	return func(yield func(*definition, term) bool) {
		for rule := range r.familyOf(owner) {
			for d := range r.definitionsOf(rule) {
				for _, t := range d.body {
					if !yield(d, t) {
						return
					}
				}
			}
		}
	}
}

// terminal is a Terminal while the file is read.
type terminal struct {
	name     name
	at       int32 // its declaration, or else its first use; none for a built-in
	end      int32 // of its declaration
	arity    int32 // none until inferred
	index    int32 // in Scheme.Terminals; none while unused
	sort     sortVar
	all      bool
	counted  bool
	letters  Letters
	declared bool // in the file
	inferred bool // its arity is for sort inference to find
}

// integer is one occurrence of a number that _case selects by.
type integer struct {
	value, at int32
	width     int32 // how many trees it selects from
	sort      sortVar
}

// symbol is what a name stands for; each part may be none.
type symbol struct {
	rule     int32
	terminal int32
	binding  int32 // the innermost parameter of that name in parser.scope
}

// arena hands out slices from large blocks: no allocation for each rule, and
// no copying as the total grows.
type arena[T any] struct {
	free  []T
	block int
}

// newArena returns an arena for about so many elements.
func newArena[T any](expected int) arena[T] {
	const smallest, largest = 32, 1 << 14
	return arena[T]{block: min(max(expected/4, smallest), largest)}
}

func (a *arena[T]) clone(s []T) []T {
	if len(s) > len(a.free) {
		if len(s) > a.block/4 {
			return append(make([]T, 0, len(s)), s...)
		}
		a.free = make([]T, a.block)
	}
	kept := a.free[:len(s):len(s)]
	a.free = a.free[len(s):]
	copy(kept, s)
	return kept
}
