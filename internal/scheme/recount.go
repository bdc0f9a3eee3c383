package scheme

// Recount makes some terminals the scheme's one letter, as if it had been read with
// them in Options.Count, but for its warnings. It spares reading the text again for
// each question. The scheme must come from Read, and nothing may be using it.
func (s *Scheme) Recount(terminals []int32) {
	for i := range s.Terminals {
		s.Terminals[i].Letters = 0
	}
	s.options.Count, s.options.Each = nil, nil
	for _, i := range terminals {
		s.Terminals[i].Letters = 1
		s.options.Count = append(s.options.Count, s.Terminals[i].Name)
	}
	s.Letters = letterNames(s.options, s.Terminals)
}
