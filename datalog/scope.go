package datalog

// unknownKind is the kind of a term whose mistake has been reported.
const unknownKind Kind = 255

// scanLimit is how many variables are found faster by a scan than by a map.
const scanLimit = 32

type variable struct {
	name  string
	kind  Kind
	bound bool
}

// scope is what the checker knows of the clause at hand.
type scope struct {
	variables []variable     // the clause's, then the current aggregate's own
	places    map[string]int // of the variables past scanLimit
	head      int            // the relation that the clause defines, or -1
	aggregate *Aggregate     // the one being checked, if any
	literals  int
}

func (s *scope) reset() {
	s.truncate(0)
	s.head = -1
}

// truncate forgets all but the first n variables.
func (s *scope) truncate(n int) {
	for i := max(n, scanLimit); i < len(s.variables); i++ {
		delete(s.places, s.variables[i].name)
	}
	s.variables = s.variables[:n]
}

func (s *scope) lookup(name string) *variable {
	for i := range min(len(s.variables), scanLimit) {
		if s.variables[i].name == name {
			return &s.variables[i]
		}
	}
	if i, ok := s.places[name]; ok {
		return &s.variables[i]
	}
	return nil
}

func (s *scope) declare(v *Variable) {
	if s.lookup(v.Name) != nil {
		return
	}
	if len(s.variables) >= scanLimit {
		if s.places == nil {
			s.places = map[string]int{}
		}
		s.places[v.Name] = len(s.variables)
	}
	s.variables = append(s.variables, variable{name: v.Name, kind: unknownKind})
}

// declareVariables declares the variables outside aggregates, and counts the
// literals inside them.
func (s *scope) declareVariables(body []Literal) {
	for _, literal := range body {
		leaves(literal, func(leaf Term) {
			switch leaf := leaf.(type) {
			case *Variable:
				s.declare(leaf)
			case *Aggregate:
				s.literals += len(leaf.Body)
			}
		})
	}
}

// bind marks the variables that a body binds, and gives them their kinds.
func (c *checker) bind(body []Literal) {
	for _, literal := range body {
		if atom, ok := literal.(*Atom); ok && !atom.Negated {
			c.bindArguments(atom)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, literal := range body {
			if eq, ok := literal.(*Comparison); ok && eq.Op == "=" && (c.assign(eq.Left, eq.Right) || c.assign(eq.Right, eq.Left)) {
				changed = true
			}
		}
	}
}

func (c *checker) bindArguments(atom *Atom) {
	var columns []Column
	if place, ok := c.relations[atom.Relation]; ok {
		columns = c.program.Relations[place].Columns
	}
	for i, arg := range atom.Args {
		if t, ok := arg.(*Variable); ok {
			v := c.lookup(t.Name)
			v.bound = true
			if v.kind == unknownKind && len(columns) == len(atom.Args) {
				v.kind = columns[i].Kind
			}
		}
	}
}

// assign binds target if it is a free variable and value can be computed.
func (c *checker) assign(target, value Term) bool {
	t, ok := target.(*Variable)
	if !ok || c.lookup(t.Name).bound {
		return false
	}
	ready := true
	freeVariables(value, func(used *Variable) {
		// A variable that is not in scope is an aggregate's own.
		if v := c.lookup(used.Name); v != nil && !v.bound {
			ready = false
		}
	})
	if ready {
		*c.lookup(t.Name) = variable{t.Name, c.kindOf(value), true}
	}
	return ready
}

func (c *checker) kindOf(term Term) Kind {
	switch t := term.(type) {
	case *Variable:
		return c.lookup(t.Name).kind
	case *Symbol:
		return SymbolKind
	case *Call:
		if f := c.functors[t.Functor]; f != nil {
			return f.Result.Kind
		}
		return unknownKind
	case *Wildcard:
		return unknownKind
	}
	return NumberKind
}
