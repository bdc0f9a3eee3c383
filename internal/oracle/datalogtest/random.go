package datalogtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"infsat-dl/datalog"
)

// Options turns on what not every evaluator under test can take.
type Options struct {
	Inline   bool // some derived relations are inline
	Parts    bool // most first columns that hold numbers have the type Part
	Functors bool // clauses call the functors of RandomFunctors
	// NoSubsumption leaves out what goals over a scheme's facts cannot have.
	NoSubsumption bool
}

// Case is a random program with its inputs. The program has a finite result,
// divides by nothing but nonzero constants, and outputs all that is not inline.
type Case struct {
	Program *datalog.Program // checked
	Inputs  Facts            // for its .input relations, with no fact twice

	rng    *rand.Rand
	inputs []*relation
}

// String gives the program and its inputs, for a failing test to print.
func (c *Case) String() string { return c.Program.String() + c.Inputs.String() }

// RandomFact draws a fact for one of the input relations. It may be among the
// inputs already; the program stays finite with any set of such facts.
func (c *Case) RandomFact() (relation string, fact Tuple) {
	r := pick(c.rng, c.inputs)
	return r.name, r.randomTuple(c.rng)
}

// RandomFunctors implements the functors that random programs declare, which
// take and give numbers.
func RandomFunctors() map[string]Functor {
	mix := func(args ...Value) Value {
		var n int32
		for _, arg := range args {
			n = n*3 + arg.Number + 1
		}
		return Number(n & 7)
	}
	return map[string]Functor{"mix1": mix, "mix2": mix, "mix3": mix, "mix4": mix}
}

// Most columns hold one of a few values, so that random joins match and the
// naive evaluator is quick. A wide relation's hold more than a small set keeps inline.
const (
	narrowDomain = 4
	wideDomain   = 28
)

// Not in the order of their text, which is how symbols compare.
var symbols = []string{"pear", "apple", "a b", "Zoë"}

const (
	number = datalog.NumberKind
	symbol = datalog.SymbolKind
)

type relation struct {
	name    string
	kinds   []datalog.Kind
	domains []int // of an input's numbers
	wide    bool  // may be large, or hold numbers outside the narrow domain
}

func (r *relation) randomTuple(rng *rand.Rand) Tuple {
	tuple := make(Tuple, len(r.kinds))
	for i, kind := range r.kinds {
		if kind == symbol {
			tuple[i] = Symbol(pick(rng, symbols))
		} else {
			tuple[i] = Number(rng.Int32N(int32(r.domains[i])))
		}
	}
	return tuple
}

type generator struct {
	*Case
	Options
	text     strings.Builder
	complete []*relation // those of earlier strata
	declared int
}

// Random makes a case. The same seed and options give the same one.
func Random(seed uint64, options Options) *Case {
	g := &generator{Case: &Case{Inputs: Facts{}, rng: rand.New(rand.NewPCG(seed, 0))}, Options: options}
	if g.Parts {
		g.printf(".type Part = number")
	}
	for n := 1; g.Functors && n <= datalog.MaxParams; n++ {
		g.printf(".functor mix%d(%s): number", n, strings.Repeat(", number", n)[2:])
	}
	g.complete = append(g.complete, g.input(7, narrowDomain, number, number))
	for range 1 + g.rng.IntN(3) {
		kinds := g.kinds()
		g.complete = append(g.complete, g.input(1+g.rng.IntN(1+5*len(kinds)), narrowDomain, kinds...))
	}
	for range 2 + g.rng.IntN(4) {
		switch choice := g.rng.IntN(12); {
		case choice == 0:
			g.closure()
		case choice == 1 && !g.NoSubsumption:
			g.shortestPaths()
		case choice == 2 && !g.NoSubsumption:
			g.filtered()
		default:
			g.stratum()
		}
	}
	program, err := datalog.Load(fmt.Sprintf("seed-%d.dl", seed), []byte(g.text.String()))
	if err != nil {
		panic(fmt.Sprintf("datalogtest: made a bad program: %v", err))
	}
	g.Program = program
	return g.Case
}

func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

func (g *generator) oneIn(n int) bool { return g.rng.IntN(n) == 0 }

func (g *generator) printf(format string, args ...any) { fmt.Fprintf(&g.text, format+"\n", args...) }

func (g *generator) kinds() []datalog.Kind {
	kinds := make([]datalog.Kind, pick(g.rng, []int{0, 1, 1, 2, 2, 2, 2, 2, 3, 3}))
	for i := range kinds {
		if g.oneIn(5) {
			kinds[i] = symbol
		}
	}
	return kinds
}

func (g *generator) declare(prefix string, mayInline bool, kinds ...datalog.Kind) *relation {
	g.declared++
	r := &relation{name: fmt.Sprint(prefix, g.declared), kinds: kinds}
	columns := make([]string, len(kinds))
	for i, kind := range kinds {
		columns[i] = fmt.Sprintf("c%d: %s", i, kind)
		if g.Parts && i == 0 && kind == number && !g.oneIn(4) {
			columns[i] = "c0: Part"
		}
	}
	suffix := "\n.output " + r.name
	if g.Inline && mayInline && g.oneIn(4) {
		suffix = " inline"
	}
	g.printf(".decl %s(%s)%s", r.name, strings.Join(columns, ", "), suffix)
	return r
}

func (g *generator) input(size, domain int, kinds ...datalog.Kind) *relation {
	r := g.declare("in", false, kinds...)
	r.wide = domain > narrowDomain
	g.fill(r, size, slices.Repeat([]int{domain}, len(kinds))...)
	return r
}

// fill makes r an input of up to size facts.
func (g *generator) fill(r *relation, size int, domains ...int) {
	g.printf(".input %s", r.name)
	r.domains = domains
	g.inputs = append(g.inputs, r)
	for range size {
		t := r.randomTuple(g.rng)
		if !slices.ContainsFunc(g.Inputs[r.name], func(u Tuple) bool { return slices.Equal(t, u) }) {
			g.Inputs[r.name] = append(g.Inputs[r.name], t)
		}
	}
}

// stratum adds relations that may read each other in any way.
func (g *generator) stratum() {
	var members []*relation
	for range pick(g.rng, []int{1, 1, 2, 2, 3}) {
		isInput := g.oneIn(8)
		r := g.declare("r", !isInput, g.kinds()...)
		if isInput {
			g.fill(r, 2, slices.Repeat([]int{narrowDomain}, len(r.kinds))...)
		}
		members = append(members, r)
	}
	for _, r := range members {
		g.clause(r, nil)
		for range g.rng.IntN(3) {
			g.clause(r, members)
		}
	}
	g.complete = append(g.complete, members...)
}

// closure adds a relation like a transitive closure, on a wide domain.
func (g *generator) closure() {
	edge := g.input(wideDomain+g.rng.IntN(2*wideDomain), wideDomain, number, number)
	path, other := g.declare("path", true, number, number), g.declare("path", true, number, number)
	path.wide, other.wide = true, true
	names := strings.NewReplacer("E", edge.name, "P", path.name, "Q", other.name)
	g.printf("%s", names.Replace("P(x, y) :- E(x, y).\n"+pick(g.rng, []string{
		"P(x, z) :- P(x, y), E(y, z).",
		"P(x, z) :- E(x, y), P(y, z).",
		"P(x, z) :- P(x, y), P(y, z).",
		"P(z, x) :- E(y, z), P(x, y).",
		"P(x, z) :- E(x, y), P(y, z), x != z.",
		"P(x, z) :- E(x, y), P(y, z), !E(z, x).",
		"P(x, y) :- E(a, x), P(a, b), E(b, y).",
		"Q(x, z) :- E(x, y), P(y, z).\nP(x, z) :- E(x, y), Q(y, z).",
	})+"\n"+pick(g.rng, []string{
		"Q(y, x) :- P(x, y).",
		"Q(x, y) :- P(x, y), P(y, x).",
		"Q(x, y) :- P(x, y), !E(x, y).",
		"Q(x, x) :- P(x, _).",
		"Q(x, y) :- E(x, _), P(3, y).",
	})))
	g.complete = append(g.complete, edge, path, other)
}

// shortestPaths adds a recursive relation with subsumption. Its clauses are
// monotone, so the order in which facts are dropped does not matter.
func (g *generator) shortestPaths() {
	const nodes = 7
	edge := g.declare("in", false, number, number, number)
	g.fill(edge, 4+g.rng.IntN(14), nodes, nodes, 5)
	best := g.declare("best", false, number, number, number)
	edge.wide, best.wide = true, true
	names := strings.NewReplacer("E", edge.name, "B", best.name)
	g.printf("%s", names.Replace("B(x, y, w) :- E(x, y, w).\n"+pick(g.rng, []string{
		"B(x, z, d + w) :- B(x, y, d), E(y, z, w).\nB(x, y, a) <= B(x, y, b) :- b < a.",
		"B(x, z, d + w) :- B(x, y, d), B(y, z, w).\nB(x, y, a) <= B(x, y, b) :- b <= a.",
		"B(x, z, n) :- E(x, y, w), B(y, z, d), n = d + w, n < 9.\nB(x, y, a) <= B(x, y, b) :- a > b.",
		"B(x, z, d - w) :- B(x, y, d), E(y, z, w), y < z.\nB(x, y, a) <= B(x, y, b) :- b < a.",
		"B(x, z, min(d, w)) :- B(x, y, d), E(y, z, w).\nB(x, y, a) <= B(x, y, b) :- a < b.",
		"B(x, z, d bor w) :- B(x, y, d), E(y, z, w).\nB(x, y, a) <= B(x, y, b) :- a band b = b.",
	})))
	g.complete = append(g.complete, edge, best)
}

// filtered adds a relation that is not recursive, and keeps the greatest of
// its facts in a partial order.
func (g *generator) filtered() {
	r := g.declare("top", false, pick(g.rng, []datalog.Kind{number, number, symbol}), number, number)
	for range 1 + g.rng.IntN(3) {
		g.clause(r, nil)
	}
	g.printf("%s", strings.ReplaceAll(pick(g.rng, []string{
		"T(k, x, a) <= T(k, x, b) :- a < b.",
		"T(k, a, _) <= T(k, b, _) :- b < a.",
		"T(k, a, c) <= T(k, b, d) :- a <= b, c <= d.",
		"T(_, _, a) <= T(_, _, b) :- a < b.",
		"T(k, _, 0) <= T(k, _, 1) :- true.",
	}), "T", r.name))
	g.complete = append(g.complete, r)
}
