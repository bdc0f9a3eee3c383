// Package eval evaluates the programs of package datalog bottom-up, in memory.
//
// Make an [Engine] with [New], give it facts with [Relation.Insert], call
// [Engine.Run], and read the results with [Relation.Rows]. A column holds a
// [Value]: a number's bits, or the ID that [Symbols] gives a string.
//
// [Options] and [Limits] turn on the rest:
//
//   - Edits. With Options.Incremental, facts can be inserted and retracted between
//     runs, and a run then works only on what they affect. Package persist saves
//     such an engine and resumes it in another process.
//   - Provenance. A traced relation records how each fact was derived; see
//     [Engine.Firings]. A firing is one application of a clause to one combination
//     of facts, its premises.
//   - Anytime results. Limits and a context stop a run, and another continues it.
//     Options.Costs says which facts to work on first.
//   - Partitions. With Options.PartitionType, facts that have the same first column
//     are kept together, which makes joins on that column quick and lets a store
//     load them separately.
//   - Cores. With Options.Jobs, a large run is shared among goroutines.
//   - Memory. With Options.Swap, idle partitions move to a file.
//
// # Errors
//
// A mistake that would leave facts out, such as a tuple of the wrong length or a
// division by zero, breaks the engine for good. Run and [Engine.Err] return the
// first such error from then on, so Insert and Rows need no check of their own.
package eval

// A guide to the files. A program is first flattened into literals over registers
// (clause.go, rewrite.go). For each body atom, a plan orders the other literals
// (plan.go) and becomes a chain of closures (join.go, compute.go, head.go). The
// semi-naive loop in run.go then takes one pending fact at a time (agenda.go,
// bestfirst.go) and runs the plans that start from it. support.go and retract.go
// keep the facts right under edits. All of this is done by a worker (worker.go);
// team.go has several run at once, and evict.go moves partitions out of memory.
//
// Facts live in partitions (table.go). An index maps a key to a set of rows
// that is inline while tiny and a roaring bitmap once large (index.go). Where a
// recursive clause passes a column through unchanged, that column's values are
// such a set too, and the clause works by unions and differences (sets.go).
