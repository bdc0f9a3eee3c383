package check

// EditInPlace makes a new session edit even a small scheme in place, as it does a large one.
func EditInPlace(s *Session) *Session {
	s.useDocument(1)
	return s
}
