package persist

import (
	"strings"
	"time"
)

// SketchSize is the most hashes that an Entry's Sketch holds.
const SketchSize = 64

// Entry describes what is saved under a key. Only Key is required.
type Entry struct {
	Key string // of any length
	// Note is for the caller: a few bytes that Get returns without reading any
	// facts, such as the result of the run.
	Note []byte

	// Family and Sketch let Closest find facts to start from when a key has none.
	// Entries of one Family can stand in for each other. The Sketch is a sample
	// of the input: hash each of its parts, and keep the SketchSize smallest.
	Family string
	Sketch []uint64
	// Complete says that the run was not cut short.
	Complete bool

	// For people who list the store: where the input came from, the settings of
	// the run, a word for how it ended, and the input's size in any unit.
	Source, Settings, Outcome string
	InputSize                 int

	// Save sets these: the number of derived facts, and the time.
	Facts int64
	Saved time.Time

	blocks []blockID
}

func compareEntries(a, b *Entry) int { return strings.Compare(a.Key, b.Key) }
