// Package eval is a semi-naive Datalog evaluator that takes the cheapest facts
// first, records provenance, retracts, and can be stopped and continued.
//
// A program is first flattened into literals over registers (clause.go,
// rewrite.go). For each body atom, a plan orders the other literals (plan.go)
// and becomes a chain of closures (join.go, compute.go, head.go). The loop in
// run.go then takes one pending fact at a time (agenda.go) and runs the plans
// that start from it. support.go and retract.go keep the facts right under edits.
//
// Facts live in partitions (table.go). An index maps a key to a set of rows
// that is inline while tiny and a roaring bitmap once large (index.go). Where a
// recursive clause passes a column through unchanged, that column's values are
// such a set too, and the clause works by unions and differences (sets.go).
package eval
