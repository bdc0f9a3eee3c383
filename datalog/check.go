package datalog

// MaxParams is the most parameters that a functor can have.
const MaxParams = 4

// These limits follow from how the evaluator packs a row's size and relation
// into one word, with room left for what it adds to a program.
const (
	maxColumns   = 200    // of a relation
	maxLiterals  = 200    // in a clause's body, those in its aggregates included
	maxRelations = 30_000 // in a program
)

// Messages that both the parser and the checker give.
const (
	undeclaredRelation = "relation %.60s is not declared"
	tooManyColumns     = "%s has %d columns; the limit is %d"
	tooManyLiterals    = "this body has more than %d literals, which is the limit"
	reservedVariable   = "%q is a reserved word, and cannot name a variable"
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
// after the program has changed.
func (p *Program) Check() error {
	reliesOnCallers, err := p.check(nil)
	if err == nil && reliesOnCallers {
		// Only this shows whether the callers bind enough.
		_, err = p.expand(true)
	}
	if err != nil {
		p.Strata = nil
	}
	return err
}

// check also reports whether an inline relation leaves variables to its callers.
func (p *Program) check(notInlined map[string]string) (reliesOnCallers bool, err error) {
	p.Strata = nil
	c := newChecker(p)
	c.notInlined = notInlined
	if len(c.errors) > 0 {
		return false, c.err()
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
	return c.reliesOnCallers, c.err()
}

// CheckBody checks a goal that ParseBody read from text against the program's
// declarations. It gives a column for each variable outside the aggregates, in
// order of first appearance.
func (p *Program) CheckBody(file string, text []byte, body []Literal) ([]Column, error) {
	c := newChecker(p)
	if len(c.errors) > 0 {
		return nil, c.err()
	}
	c.reporter = newReporter(file, text)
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
	// Once inline relations are expanded, notInlined says why each of those that
	// are left could not be. Before that it is nil.
	notInlined      map[string]string
	reliesOnCallers bool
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
	for _, f := range builtins {
		c.functors[f.Name] = f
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
	case place == maxRelations:
		c.report(r.Pos, "the program has more than %d relations, which is the limit", maxRelations)
	case len(r.Columns) > maxColumns:
		c.report(r.Pos, tooManyColumns, r.Name, len(r.Columns), maxColumns)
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
