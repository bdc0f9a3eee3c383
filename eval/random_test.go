package eval_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/oracle/datalogtest"
)

// subject runs a random case on an engine, in the oracle's terms.
type subject struct {
	*testing.T
	*datalogtest.Case
	engine   *eval.Engine
	revision eval.Revision
	options  eval.Options
	rng      *rand.Rand
}

// newSubject also draws how the relations are stored and ordered, which must
// not change a result.
func newSubject(t *testing.T, seed uint64, incremental bool, configure configurer) *subject {
	c := datalogtest.Random(seed, datalogtest.Options{Inline: true, Parts: seed%2 == 0, Functors: true})
	s := &subject{T: t, Case: c, rng: rand.New(rand.NewPCG(seed, 1))}
	s.options = eval.Options{
		Incremental: incremental, PartitionType: "Part",
		Functors: map[string]eval.Functor{}, Costs: map[string]func([]eval.Value) int{},
	}
	if len(c.Program.Types) == 0 {
		s.options.PartitionType = ""
	}
	for _, f := range c.Program.Functors {
		implementation := datalogtest.RandomFunctors()[f.Name]
		s.options.Functors[f.Name] = func(a, b, c, d eval.Value) eval.Value {
			var args []datalogtest.Value
			for _, v := range []eval.Value{a, b, c, d}[:len(f.Params)] {
				args = append(args, datalogtest.Number(int32(v)))
			}
			return eval.Value(implementation(args...).Number)
		}
	}
	for _, r := range c.Program.Relations {
		if s.rng.IntN(4) == 0 && !r.Inline {
			s.options.Traced = append(s.options.Traced, r.Name)
		}
		if s.rng.IntN(5) == 0 && len(r.Columns) > 0 {
			s.options.Costs[r.Name] = func(tuple []eval.Value) int { return int(tuple[0] % 5) }
		}
	}
	s.options.Grain = 1 + int(seed/2%2)
	if configure(seed, &s.options); seed%5 > 0 {
		s.options.Fork = func() (map[string]eval.Functor, map[string]func([]eval.Value) int) {
			return s.options.Functors, s.options.Costs // they keep no state
		}
	}
	s.engine = s.newEngine()
	for _, r := range c.Program.Relations {
		for _, fact := range c.Inputs[r.Name] {
			s.engine.Relation(r.Name).Insert(s.values(fact)...)
		}
	}
	return s
}

func (s *subject) newEngine() *eval.Engine {
	e, err := eval.New(s.Program, s.options)
	if err != nil {
		s.Fatal(err)
	}
	return e
}

func (s *subject) values(fact datalogtest.Tuple) []eval.Value {
	values := make([]eval.Value, len(fact))
	for i, v := range fact {
		if values[i] = eval.Value(v.Number); v.Kind == datalog.SymbolKind {
			values[i] = s.engine.Symbols.Intern(v.Symbol)
		}
	}
	return values
}

// run runs for a few firings, or to the fixpoint if firings is 0.
func (s *subject) run(firings int64) eval.Status {
	var limits eval.Limits
	if firings > 0 {
		limits = eval.Limits{Firings: s.engine.Stats().Firings + firings, Removals: s.engine.Stats().Removed + firings}
	}
	status, err := s.engine.Run(context.Background(), limits)
	if err != nil {
		s.Fatalf("%v\n%s", err, s.Case)
	}
	return status
}

func (s *subject) compare(when string) {
	want, err := datalogtest.Evaluate(s.Program, s.Inputs, datalogtest.RandomFunctors())
	if err != nil {
		s.Fatal(err)
	}
	got := datalogtest.Facts{}
	for _, r := range s.Program.Relations {
		if r.Inline {
			continue
		}
		for row := range s.engine.Relation(r.Name).Rows() {
			fact := make(datalogtest.Tuple, len(row))
			for i, v := range row {
				if fact[i] = datalogtest.Number(int32(v)); r.Columns[i].Kind == datalog.SymbolKind {
					fact[i] = datalogtest.Symbol(s.engine.Symbols.Name(v))
				}
			}
			got[r.Name] = append(got[r.Name], fact)
		}
	}
	s.checkLengths(when)
	if diff := datalogtest.Diff(s.Program, want, got); diff != "" {
		s.Fatalf("%s:\n%s\n%s", when, diff, s.Case)
	}
	s.checkPremises(when)
}

func (s *subject) checkLengths(when string) {
	for _, declared := range s.Program.Relations {
		if r := s.engine.Relation(declared.Name); !declared.Inline {
			if rows := len(slices.Collect(r.Rows())); r.Len() != rows {
				s.Fatalf("%s: %s has Len %d and %d rows\n%s", when, declared.Name, r.Len(), rows, s.Case)
			}
		}
	}
}

// checkPremises checks that no recorded firing rests on a fact that has gone.
func (s *subject) checkPremises(when string) {
	for _, name := range s.options.Traced {
		r := s.engine.Relation(name)
		for row := range r.Rows() {
			fact, _ := r.Find(row...)
			s.engine.Firings(fact, func(premises []eval.Fact) {
				for _, premise := range premises {
					if _, alive := s.engine.RelationOf(premise).Find(s.engine.Tuple(premise, nil)...); !alive {
						s.Fatalf("%s: %s%v has a firing on a retracted fact\n%s", when, name, row, s.Case)
					}
				}
			})
		}
	}
	if err := s.engine.Err(); err != nil {
		s.Fatalf("%s: %v\n%s", when, err, s.Case)
	}
}

// edit retracts one input or inserts one.
func (s *subject) edit() {
	name, fact := s.RandomFact()
	if facts := s.Inputs[name]; len(facts) > 0 && s.rng.IntN(2) == 0 {
		fact = facts[s.rng.IntN(len(facts))]
	}
	if at := slices.IndexFunc(s.Inputs[name], func(t datalogtest.Tuple) bool { return slices.Equal(t, fact) }); at >= 0 {
		s.Inputs[name] = slices.Delete(s.Inputs[name], at, at+1)
		s.engine.Relation(name).Retract(s.values(fact)...)
	} else {
		s.Inputs[name] = append(s.Inputs[name], fact)
		s.engine.Relation(name).Insert(s.values(fact)...)
	}
}

// reopen replaces the engine by one restored from a snapshot.
func (s *subject) reopen(stored map[eval.Value][][]byte) {
	state, changed, err := s.engine.State(s.revision)
	if err != nil {
		s.Fatal(err)
	}
	for _, id := range changed {
		stored[id] = encode(s.T, s.engine, id, stored[id])
	}
	restored := s.newEngine()
	if s.revision, err = restored.Restore(state, func(id eval.Value, part int) ([]byte, error) { return stored[id][part], nil }); err != nil {
		s.Fatal(err)
	}
	s.engine = restored
}

func TestEqualsNaiveEvaluator(t *testing.T) {
	t.Parallel()
	compareRuns(t, datalogSeeds, func(uint64, *eval.Options) {})
}

func TestRetractionEqualsRecomputation(t *testing.T) {
	t.Parallel()
	compareEdits(t, datalogSeeds/3, func(uint64, *eval.Options) {})
}

func TestJobsChangeNoResult(t *testing.T) {
	t.Parallel()
	seeds := uint64(datalogSeeds)
	if testing.Short() {
		seeds /= 3
	}
	jobs := func(seed uint64, options *eval.Options) { options.Jobs = 2 + int(seed/7%3) }
	compareRuns(t, seeds, jobs)
	compareEdits(t, seeds/3, jobs)
}

func TestEvictionChangesNoResult(t *testing.T) {
	t.Parallel()
	seeds := uint64(datalogSeeds)
	if testing.Short() {
		seeds /= 3
	}
	swap := &eval.Swap{Dir: t.TempDir(), Room: func(int64) int64 { return 0 }}
	evict := func(seed uint64, options *eval.Options) { options.Jobs, options.Swap = 1+int(seed/7%3), swap }
	if runs, edits := compareRuns(t, seeds, evict), compareEdits(t, seeds/3, evict); runs < 100 || edits < 100 {
		t.Errorf("only %d and %d partitions were read back", runs, edits)
	}
	if left, err := os.ReadDir(swap.Dir); len(left) > 0 || err != nil {
		t.Errorf("the folder holds %v: %v", left, err)
	}
}

// configurer sets the options that a test is about.
type configurer func(seed uint64, options *eval.Options)

func compareRuns(t *testing.T, seeds uint64, configure configurer) (loads int64) {
	for seed := range seeds {
		s := newSubject(t, seed, seed%3 == 0, configure)
		for s.run(int64(s.rng.IntN(3)*7)) != eval.Fixpoint {
			s.checkLengths(fmt.Sprint("seed ", seed, ", stopped"))
		}
		s.compare(fmt.Sprint("seed ", seed))
		loads += s.engine.Stats().Loads
	}
	return loads
}

func compareEdits(t *testing.T, seeds uint64, configure configurer) (loads int64) {
	for seed := range seeds {
		s := newSubject(t, seed, true, configure)
		stored := map[eval.Value][][]byte{}
		for step := range 6 {
			for range 1 + s.rng.IntN(5) {
				s.edit()
				switch s.rng.IntN(6) {
				case 0:
					s.run(int64(1 + s.rng.IntN(20)))
				case 1:
					s.reopen(stored)
				}
			}
			s.run(0)
			s.compare(fmt.Sprint("seed ", seed, " step ", step))
		}
		loads += s.engine.Stats().Loads
	}
	return loads
}

const datalogSeeds = 450
