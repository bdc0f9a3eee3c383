package eval_test

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

func ExampleEngine_InsertAll() {
	program, _ := datalog.Load("chain.dl", []byte(`
		.type Part <: number
		.decl next(from: Part, to: Part)
		.decl skip(from: Part, to: Part)
		skip(x, z) :- next(x, y), next(y, z).`))
	e, _ := eval.New(program, eval.Options{PartitionType: "Part", Jobs: 4})
	ids := make([]eval.Value, 1000)
	for i := range ids {
		ids[i] = eval.Value(i)
	}
	e.InsertAll(ids, func(id eval.Value) (iter.Seq2[string, []eval.Value], int) {
		return func(yield func(string, []eval.Value) bool) { yield("next", []eval.Value{id, id + 1}) }, 2
	})
	_, err := e.Run(context.Background(), eval.Limits{})
	fmt.Println(e.Relation("skip").Len(), err)
	// Output: 999 <nil>
}

const countUp = `
.functor up(number): number
.decl n(x: number, name: symbol)
n(@up(x), cat(substr(name, 0, 3), "x")) :- n(x, name), x < 20000.`

func runCountUp(t *testing.T, up eval.Functor) *eval.Engine {
	e := load(t, countUp, eval.Options{Jobs: 4, Grain: 2, Functors: map[string]eval.Functor{"up": up}})
	for x := range eval.Value(100) {
		e.Relation("n").Insert(x, e.Symbols.Intern(fmt.Sprint(x)))
	}
	if _, err := e.Run(t.Context(), eval.Limits{}); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestJobsTakeTurnsAtFunctorsWithoutFork(t *testing.T) {
	calls := map[eval.Value]bool{} // concurrent writes would end the process
	e := runCountUp(t, func(x, _, _, _ eval.Value) eval.Value { calls[x] = true; return x + 100 })
	if n := e.Relation("n").Len(); n != 20100 || len(calls) != 20000 {
		t.Errorf("%d facts from %d arguments", n, len(calls))
	}
}

func TestJobsPassAPanicToTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "too large" {
			t.Errorf("recovered %v", got)
		}
	}()
	runCountUp(t, func(x, _, _, _ eval.Value) eval.Value {
		if x > 5000 {
			panic("too large")
		}
		return x + 100
	})
}

func TestEvictionReportsAFolderThatItCannotUse(t *testing.T) {
	swap := &eval.Swap{Dir: t.TempDir() + "/missing", Room: func(int64) int64 { return 0 }}
	e := load(t, closure+"path(x, z) :- path(x, y), edge(y, z).", eval.Options{PartitionType: "Part", Swap: swap})
	e.Relation("edge").Insert(0, 1)
	if _, err := e.Run(t.Context(), eval.Limits{}); err == nil || !strings.Contains(err.Error(), "cannot move facts to the folder") {
		t.Errorf("got %v", err)
	}
}
