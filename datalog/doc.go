// Package datalog reads, checks and prints programs in a subset of Soufflé's
// syntax. Package eval runs them.
//
// Most users need only [Load], which turns text into a checked [Program], and
// [Errors], which gives the file, line and column of each mistake:
//
//	.decl edge(from: symbol, to: symbol)
//	.decl path(from: symbol, to: symbol)
//	path(x, y) :- edge(x, y).
//	path(x, z) :- path(x, y), edge(y, z).
//
// The language has 32-bit numbers and symbols, arithmetic, stratified negation,
// aggregates, subsumption and external functors. docs/datalog.md describes it.
//
// A Program is a plain syntax tree. A tool may build or change one, visit it with
// [Inspect], check it with [Program.Check] and print it with [Program.String].
// [ParseBody] and [Program.CheckBody] read a goal to ask of a program.
package datalog
