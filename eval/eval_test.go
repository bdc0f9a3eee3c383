package eval_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

func load(t *testing.T, text string, options eval.Options) *eval.Engine {
	t.Helper()
	program, err := datalog.Load("test.dl", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	e, err := eval.New(program, options)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func saturate(t *testing.T, e *eval.Engine) {
	t.Helper()
	if status, err := e.Run(t.Context(), eval.Limits{}); status != eval.Fixpoint || err != nil {
		t.Fatalf("status %d, error %v", status, err)
	}
}

const closure = `
	.type Part <: number
	.decl edge(from: Part, to: Part)
	.decl path(from: Part, to: Part)
	path(x, y) :- edge(x, y).
`

// The random programs are too small to fill a bitmap, so this compares large
// closures, in every form and storage, with a search of the graph.
func TestLargeClosures(t *testing.T) {
	const nodes = 220
	rng := rand.New(rand.NewPCG(1, 2))
	next := make([][]eval.Value, nodes)
	for range nodes * 3 / 2 {
		from := rng.IntN(nodes)
		next[from] = append(next[from], eval.Value(rng.IntN(nodes)))
	}
	var want [][]eval.Value
	for from := range next {
		reached := slices.Compact(slices.Sorted(slices.Values(next[from])))
		for i := 0; i < len(reached); i++ {
			for _, to := range next[reached[i]] {
				if !slices.Contains(reached, to) {
					reached = append(reached, to)
				}
			}
		}
		for _, to := range reached {
			want = append(want, []eval.Value{eval.Value(from), to})
		}
	}
	slices.SortFunc(want, slices.Compare)

	for _, step := range []string{"path(x, y), edge(y, z)", "edge(x, y), path(y, z)", "path(x, y), path(y, z)",
		"edge(x, w), path(w, y), path(y, z); edge(x, y), edge(y, z)"} {
		for _, options := range []eval.Options{{}, {Incremental: true}, {PartitionType: "Part"}} {
			e := load(t, closure+"path(x, z) :- "+step+".", options)
			for from, targets := range next {
				for _, to := range targets {
					e.Relation("edge").Insert(eval.Value(from), to)
				}
			}
			saturate(t, e)
			var got [][]eval.Value
			for row := range e.Relation("path").Rows() {
				got = append(got, slices.Clone(row))
			}
			if slices.SortFunc(got, slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s with %+v: %d paths, want %d", step, options, len(got), len(want))
			}
		}
	}
}

func TestSubsumedFactReturns(t *testing.T) {
	e := load(t, `
		.decl offer(price: number)
		.decl best(price: number)
		best(x) :- offer(x).
		best(x) <= best(y) :- y < x.`, eval.Options{Incremental: true})
	best := func() (prices []eval.Value) {
		saturate(t, e)
		for row := range e.Relation("best").Rows() {
			prices = append(prices, row[0])
		}
		return prices
	}
	for _, price := range []eval.Value{3, 1, 2} {
		e.Relation("offer").Insert(price)
	}
	for _, price := range []eval.Value{1, 2, 3} {
		if got := best(); !slices.Equal(got, []eval.Value{price}) {
			t.Fatalf("best is %v, want %d", got, price)
		}
		e.Relation("offer").Retract(price)
	}
}

func TestCheapestFirstAndProvenance(t *testing.T) {
	e := load(t, `
		.decl n(x: number)
		n(1).
		n(x + 1) :- n(x), x < 100.
		n(x + 1000) :- n(x), x < 5000.`,
		eval.Options{Traced: []string{"n"}, Costs: map[string]func([]eval.Value) int{"n": func(t []eval.Value) int { return int(t[0]) }}})
	if status, err := e.Run(t.Context(), eval.Limits{Firings: 150}); status != eval.FiringLimit || err != nil {
		t.Fatalf("status %d, error %v", status, err)
	}
	if _, early := e.Relation("n").Find(2001); early {
		t.Error("1001 was taken before the numbers below 100")
	}
	fact, _ := e.Relation("n").Find(1050)
	var from []eval.Value
	e.Firings(fact, func(premises []eval.Fact) { from = append(from, e.Tuple(premises[0], nil)...) })
	if !slices.Equal(from, []eval.Value{50}) {
		t.Errorf("1050 comes from %v", from)
	}
}

func TestRestoreLoadsOnlyWhatAnEditReaches(t *testing.T) {
	const text = closure + "path(x, z) :- path(x, y), edge(x, z), y > z."
	options := eval.Options{Incremental: true, PartitionType: "Part"}
	e := load(t, text, options)
	for i := range eval.Value(50) {
		e.Relation("edge").Insert(i, i+1)
	}
	saturate(t, e)
	state, changed, err := e.State(0)
	if err != nil || len(changed) != 50 {
		t.Fatalf("%d partitions changed, error %v", len(changed), err)
	}
	var loaded []eval.Value
	restored := load(t, text, options)
	_, err = restored.Restore(state, func(id eval.Value, part int) ([]byte, error) {
		loaded = append(loaded, id)
		return encode(t, e, id, nil)[part], nil
	})
	if err != nil {
		t.Fatal(err)
	}
	restored.Relation("edge").Retract(7, 8)
	saturate(t, restored)
	if n := restored.Relation("path").Len(); n != 49 || !slices.Equal(loaded, []eval.Value{7}) {
		t.Errorf("%d paths after loading %v", n, loaded)
	}
}

// encode brings the stored parts of a partition up to date.
func encode(t *testing.T, e *eval.Engine, id eval.Value, stored [][]byte) [][]byte {
	t.Helper()
	parts, err := e.EncodePartition(id, func(part int, data []byte) {
		stored = append(stored, make([][]byte, max(0, part+1-len(stored)))...)
		stored[part] = slices.Clone(data)
	})
	if err != nil {
		t.Fatal(err)
	}
	return stored[:parts]
}

func TestRestoreLoadsLittleOfALargePartition(t *testing.T) {
	const text = `
		.type Part <: number
		.decl calls(caller: Part, callee: Part)
		.decl caller(callee: Part, caller: Part)
		caller(y, x) :- calls(x, y).`
	const callers = 20_000
	options := eval.Options{Incremental: true, PartitionType: "Part"}
	e := load(t, text, options)
	for i := range eval.Value(callers) {
		e.Relation("calls").Insert(i+1, 0)
	}
	saturate(t, e)
	state, _, _ := e.State(0)
	stored, loads := map[eval.Value][][]byte{0: encode(t, e, 0, nil), 7: encode(t, e, 7, nil)}, 0
	restored := load(t, text, options)
	if _, err := restored.Restore(state, func(id eval.Value, part int) ([]byte, error) {
		loads++
		return stored[id][part], nil
	}); err != nil {
		t.Fatal(err)
	}
	restored.Relation("calls").Retract(7, 0)
	if saturate(t, restored); len(stored[0]) < 10 || loads != 3 {
		t.Errorf("the edit loaded %d parts, and the large partition has %d", loads, len(stored[0]))
	}
	left, descents, last := 0, 0, eval.Value(0)
	for row := range restored.Relation("caller").RowsIn(0) {
		if left++; row[1] == 7 {
			t.Error("the retracted call is still there")
		}
		if row[1] < last {
			descents++
		}
		last = row[1]
	}
	// In any other order, a join over them would load their partitions at random.
	if left != callers-1 || descents > 1 {
		t.Errorf("%d callers are left, in %d ascending runs", left, descents+1)
	}
}

func TestDamagedSnapshotNeverPanics(t *testing.T) {
	options := eval.Options{Incremental: true, PartitionType: "Part", Traced: []string{"path"}}
	const text = closure + "path(x, z) :- path(x, y), path(y, z)."
	e := load(t, text, options)
	e.Relation("edge").Insert(0, 1)
	e.Relation("edge").Insert(1, 0)
	saturate(t, e)
	state, _, _ := e.State(0)
	data := encode(t, e, 0, nil)[0]
	for cut := range data {
		restored := load(t, text, options)
		if _, err := restored.Restore(state, func(eval.Value, int) ([]byte, error) { return data[:cut], nil }); err != nil {
			t.Fatal(err)
		}
		if _, found := restored.Relation("path").Find(0, 1); found || restored.Err() == nil {
			t.Errorf("a partition cut to %d bytes was accepted", cut)
		}
	}
	for cut := range state {
		if _, err := load(t, text, options).Restore(state[:cut], nil); err == nil {
			t.Errorf("a state cut to %d bytes was accepted", cut)
		}
	}
}

func TestCancellationEndsOneLongJoin(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e := load(t, `
		.functor stop(x: number): number
		.decl n(x: number)
		.decl never(x: number)
		never(a) :- n(a), n(b), n(c), n(d), @stop(a + b + c + d) = 1.`,
		eval.Options{Functors: map[string]eval.Functor{"stop": func(_, _, _, _ eval.Value) eval.Value { cancel(); return 0 }}})
	for i := range eval.Value(5000) {
		e.Relation("n").Insert(i)
	}
	if _, err := e.Run(ctx, eval.Limits{}); !errors.Is(err, eval.ErrAbandoned) {
		t.Errorf("got %v", err)
	}
}

func TestDivisionWaitsForItsGuards(t *testing.T) {
	const text = ".decl n(x: number)\n.decl ok(x: number)\n.decl q(x: number)\nn(0). n(5). ok(5).\n"
	saturate(t, load(t, text+"q(y) :- n(x), y = 10 / x, y > 0, ok(x).", eval.Options{}))
	_, err := load(t, text+"q(10 / x) :- n(x).", eval.Options{}).Run(t.Context(), eval.Limits{})
	if err == nil || !strings.HasPrefix(err.Error(), "test.dl:5:") || !strings.Contains(err.Error(), "division by zero") {
		t.Errorf("got %v", err)
	}
}

func TestThroughLeavesLaterRelationsAlone(t *testing.T) {
	e := load(t, closure+".decl start(x: Part)\nstart(x) :- path(x, _).", eval.Options{})
	e.Relation("edge").Insert(1, 2)
	status, err := e.Run(t.Context(), eval.Limits{Through: e.Relation("path")})
	if status != eval.Fixpoint || err != nil || e.Relation("path").Len() != 1 || e.Relation("start").Len() != 0 {
		t.Fatalf("status %d, error %v, counts %+v", status, err, e.Stats())
	}
	if saturate(t, e); e.Relation("start").Len() != 1 {
		t.Error("the second Run did not go on")
	}
}
