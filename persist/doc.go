// Package persist keeps the facts of incremental [eval.Engine]s in a folder, so
// that a later process can edit them and go on without deriving them again.
//
// A [Snapshot] ties an engine to its stored form. [Store.Save] files it under a
// key, [Store.Load] gets it back, and [Snapshot.Resume] hands it to a new engine
// of the same program. Both directions cost little more than what an edit
// touches: an engine reads a partition when a join first reaches it, and a save
// writes the partitions that have changed. Relations outside partitions (see
// [eval.Options].PartitionType) and symbols are read and written whole. Data
// that gives the facts their meaning can be kept with them, in a [Section].
//
// A save is atomic: after a crash the store has the old entry or the new one.
// All that is read is checked against a checksum. Stores work on Linux, macOS
// and FreeBSD, and one process has a store open at a time.
//
// The data is kept in Badger, which imports the standard package expvar. That
// registers /debug/vars on [net/http.DefaultServeMux] as the program starts, and
// no importer can prevent it. The page shows the command line and memory
// statistics, so a program that serves HTTP should use a mux of its own.
package persist

// How it is stored. A snapshot is cut into blocks, each named by the hash of
// its content (snapshot.go), and an entry's record lists them (record.go).
// Nothing is changed in place: a commit adds the blocks that the store lacks,
// then replaces the record in one transaction (commit.go). Space comes back as
// in a copying garbage collector: what is in use moves to a new database, which
// takes the old one's place (maintain.go).
