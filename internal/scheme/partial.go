package scheme

// Rule returns &s.Rules[rule]. A scheme that was restored from a store builds each
// rule when it is first asked for here; until Load, the others in s.Rules are
// zero. Nor is it safe for concurrent use till then, and if the store is damaged,
// its methods call paged.Fail.
func (s *Scheme) Rule(rule int32) *Rule {
	r := &s.Rules[rule]
	if s.partial && r.Nodes == nil && r.Origin != Removed {
		s.buildOne(rule)
	}
	return r
}

func (s *Scheme) buildOne(rule int32) {
	// Rules are built several times quicker in batches, and quicker still from the whole text.
	switch s.builtSingly++; {
	case s.builtSingly <= len(s.Rules)/32+64:
		s.buildStored([]int32{s.ownerOf(rule)})
	case s.expendable:
		s.editable = false
		readAfresh()
	default:
		s.Load()
	}
}

// Load builds all the rules of a restored scheme, after which it needs no store.
func (s *Scheme) Load() {
	if !s.partial {
		return
	}
	s.records.Load()
	s.definitions.Load()
	s.directory.slots.Load()
	s.callers.lists.Load()
	var batch []int32
	for rule := range int32(len(s.Rules)) {
		if s.Rules[rule].Nodes == nil && s.records.At(rule).origin() != Lifted {
			batch = append(batch, rule)
		}
		if len(batch) == rulesPerTask || int(rule) == len(s.Rules)-1 {
			s.buildStored(batch)
			batch = batch[:0]
		}
	}
	s.partial = false
}

// buildStored builds some rules that are not Lifted, and those lifted out of them.
func (s *Scheme) buildStored(rules []int32) {
	var owners []int32
	for _, rule := range rules {
		switch s.records.At(rule).origin() {
		case Written:
			owners = append(owners, rule)
		case Removed:
			s.Rules[rule].Origin = Removed
		default:
			s.Rules[rule] = s.buildHelper(rule)
		}
	}
	if len(owners) == 0 {
		return
	}
	e, b := s.rebuild(owners)
	for rule := range e.own {
		e.install(b, rule)
	}
}
