package persist

import "slices"

// Section is data of the caller's that is saved with a snapshot's facts, in the
// same atomic step: a table that the functors index, for example. It is a list
// of pieces, which are read and written one by one, so that a save or a load
// pays only for the pieces that it touches. About 100 KB is a good size for one.
type Section struct {
	snapshot *Snapshot
	pieces   []block
}

// Section returns the section of that name, which is empty at first. Names that start
// with a zero byte are reserved.
func (s *Snapshot) Section(name string) *Section {
	if s.sections[name] == nil {
		if s.sections == nil {
			s.sections = map[string]*Section{}
		}
		s.sections[name] = &Section{snapshot: s}
	}
	return s.sections[name]
}

// Len returns the number of pieces.
func (s *Section) Len() int { return len(s.pieces) }

// Read returns piece i, which is below Len. The caller must not change the bytes.
func (s *Section) Read(i int) ([]byte, error) { return s.snapshot.read(s.pieces[i]) }

// Write sets piece i to a copy of data, for the next Save to store. If i is
// past the end, the section grows, with empty pieces in between.
func (s *Section) Write(i int, data []byte) {
	for len(s.pieces) <= i {
		s.pieces = append(s.pieces, newBlock(nil))
	}
	s.pieces[i] = newBlock(data)
}

// Truncate drops all but the first n pieces.
func (s *Section) Truncate(n int) {
	s.pieces = slices.Delete(s.pieces, min(n, len(s.pieces)), len(s.pieces))
}
