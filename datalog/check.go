package datalog

// The evaluator's limits.
const (
	MaxColumns   = 200    // of a relation
	MaxLiterals  = 200    // in a clause's body, those in its aggregates included
	MaxRelations = 30_000 // in a program
	MaxParams    = 4      // of a functor
)

// Messages that both the parser and the checker give.
const (
	undeclaredRelation = "relation %.60s is not declared"
	tooManyColumns     = "%s has %d columns; the limit is %d"
	tooManyLiterals    = "this body has more than %d literals, which is the limit"
	nestedAggregate    = "nested aggregates are not supported; define a relation for the inner one"
)

// String gives the name of the primitive type.
func (k Kind) String() string {
	if k == SymbolKind {
		return "symbol"
	}
	return "number"
}

// Check checks declarations, arities, kinds, range restriction and
// stratification, and fills in Strata and each Kind. It may be called again
// after the program has changed. Its error is an Errors.
func (p *Program) Check() error {
	p.Strata = nil
	c := newChecker(p)
	if len(c.errors) > 0 {
		return c.err()
	}
	for _, clause := range p.Clauses {
		if c.full() {
			break
		}
		c.clause(clause)
	}
	for _, rule := range p.Subsumptions {
		c.subsumption(rule)
	}
	if strata := c.stratify(); len(c.errors) == 0 {
		p.Strata = strata
	}
	return c.err()
}

// CheckBody checks a goal that ParseBody read from text against the program's
// declarations. It gives a column for each variable outside the aggregates, in
// order of first appearance.
func (p *Program) CheckBody(file string, text []byte, body []Literal) ([]Column, error) {
	c := newChecker(p)
	if len(c.errors) > 0 {
		return nil, c.err()
	}
	c.reporter = reporter{file: file, source: string(text)}
	c.rule(Pos{1, 1}, nil, body)
	if err := c.err(); err != nil {
		return nil, err
	}
	columns := make([]Column, len(c.variables))
	for i, v := range c.variables {
		columns[i] = Column{Name: v.name, Type: v.kind.String(), Kind: v.kind}
	}
	return columns, nil
}

type checker struct {
	reporter
	program   *Program
	kinds     map[string]Kind
	relations map[string]int // places in program.Relations
	functors  map[string]*Functor
	reads     [][]dependency // by relation
	scope
}

// newChecker checks the declarations.
func newChecker(p *Program) *checker {
	c := &checker{
		reporter:  reporter{file: p.File, source: p.Source},
		program:   p,
		relations: make(map[string]int, len(p.Relations)),
		functors:  make(map[string]*Functor, len(p.Functors)),
		reads:     make([][]dependency, len(p.Relations)),
	}
	c.resolveTypes()
	for i, r := range p.Relations {
		c.declareRelation(i, r)
	}
	for _, f := range p.Functors {
		c.declareFunctor(f)
	}
	return c
}

func (c *checker) resolveTypes() {
	c.kinds = map[string]Kind{"number": NumberKind, "symbol": SymbolKind}
	aliases := make(map[string]*TypeAlias, len(c.program.Types))
	for _, t := range c.program.Types {
		if _, primitive := c.kinds[t.Name]; primitive || t.Name == "float" || t.Name == "unsigned" || aliases[t.Name] != nil {
			c.report(t.Pos, "type %s is already declared", t.Name)
			continue
		}
		aliases[t.Name] = t
	}
	var chain []*TypeAlias
	for _, t := range c.program.Types {
		// Follow the bases, taking each alias out so that it is passed once.
		chain = chain[:0]
		for next := aliases[t.Name]; next != nil; next = aliases[next.Base] {
			delete(aliases, next.Name)
			chain = append(chain, next)
		}
		if len(chain) == 0 {
			continue
		}
		last := chain[len(chain)-1]
		for _, link := range chain {
			if link.Name == last.Base {
				c.report(last.Pos, "type %s is defined in terms of itself", last.Name)
			}
		}
		kind := c.kindOfType(last.Pos, last.Base)
		for _, link := range chain {
			c.kinds[link.Name] = kind
		}
	}
}

func (c *checker) kindOfType(pos Pos, name string) Kind {
	kind, ok := c.kinds[name]
	if name == "float" || name == "unsigned" {
		c.report(pos, "the type %s is not supported", name)
	} else if !ok {
		c.report(pos, "type %.60s is not declared", name)
	}
	return kind
}

func (c *checker) declareRelation(place int, r *Relation) {
	if first, ok := c.relations[r.Name]; ok {
		c.report(r.Pos, "relation %s is already declared, on line %d", r.Name, c.program.Relations[first].Pos.Line)
		return
	}
	c.relations[r.Name] = place
	switch {
	case place == MaxRelations:
		c.report(r.Pos, "the program has more than %d relations, which is the limit", MaxRelations)
	case len(r.Columns) > MaxColumns:
		c.report(r.Pos, tooManyColumns, r.Name, len(r.Columns), MaxColumns)
		return
	case r.Inline && (r.Input || r.Output || r.PrintSize):
		c.report(r.Pos, "%s is inline, so it cannot be read, written or counted", r.Name)
	}
	for i, column := range r.Columns {
		c.resolveColumn(r.Pos, &r.Columns[i])
		for _, earlier := range r.Columns[:i] {
			if earlier.Name == column.Name && column.Name != "" {
				c.report(r.Pos, "%s has two columns named %s", r.Name, column.Name)
			}
		}
	}
}

// resolveColumn writes only what changes, so that programs that share checked
// declarations can be checked side by side.
func (c *checker) resolveColumn(pos Pos, column *Column) {
	if kind := c.kindOfType(pos, column.Type); kind != column.Kind {
		column.Kind = kind
	}
}

func (c *checker) declareFunctor(f *Functor) {
	if c.functors[f.Name] != nil {
		c.report(f.Pos, "functor %s is already declared", f.Name)
	}
	c.functors[f.Name] = f
	if n := len(f.Params); n < 1 || n > MaxParams {
		c.report(f.Pos, "functor %s has %d parameters; it must have 1 to %d", f.Name, n, MaxParams)
	}
	for i := range f.Params {
		c.resolveColumn(f.Pos, &f.Params[i])
	}
	c.resolveColumn(f.Pos, &f.Result)
}
