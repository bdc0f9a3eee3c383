package eval_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

func Example() {
	program, err := datalog.Load("fares.dl", []byte(`
		.decl hop(from: symbol, to: symbol, price: number)
		.decl fare(to: symbol, total: number)
		fare("Oslo", 0).
		fare(b, t + p) :- fare(a, t), hop(a, b, p).
		fare(x, dear) <= fare(x, cheap) :- cheap < dear.`))
	if err != nil {
		log.Fatal(err)
	}
	engine, err := eval.New(program, eval.Options{})
	if err != nil {
		log.Fatal(err)
	}
	hop, city := engine.Relation("hop"), engine.Symbols.Intern
	hop.Insert(city("Oslo"), city("Rome"), 300)
	hop.Insert(city("Oslo"), city("Riga"), 80)
	hop.Insert(city("Riga"), city("Rome"), 120)
	if _, err := engine.Run(context.Background(), eval.Limits{}); err != nil {
		log.Fatal(err)
	}
	fares := map[string]int32{}
	for row := range engine.Relation("fare").Rows() {
		fares[engine.Symbols.Name(row[0])] = int32(row[1])
	}
	fmt.Println(fares)
	// Output: map[Oslo:0 Riga:80 Rome:200]
}

func ExampleRelation_Retract() {
	program, err := datalog.Load("paths.dl", []byte(`
		.decl edge, path(from: number, to: number)
		path(x, y) :- edge(x, y).
		path(x, z) :- path(x, y), edge(y, z).`))
	if err != nil {
		log.Fatal(err)
	}
	engine, err := eval.New(program, eval.Options{Incremental: true})
	if err != nil {
		log.Fatal(err)
	}
	count := func() {
		if _, err := engine.Run(context.Background(), eval.Limits{}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(engine.Relation("path").Len(), "paths")
	}

	edge := engine.Relation("edge")
	edge.Insert(1, 2)
	edge.Insert(2, 3)
	edge.Insert(3, 1)
	count()
	edge.Retract(3, 1)
	count()
	// Output:
	// 9 paths
	// 3 paths
}

func ExampleEngine_Firings() {
	program, err := datalog.Load("paths.dl", []byte(`
		.decl edge, path(from: number, to: number)
		edge(1, 2). edge(2, 3).
		path(x, y) :- edge(x, y).
		path(x, z) :- path(x, y), edge(y, z).`))
	if err != nil {
		log.Fatal(err)
	}
	engine, err := eval.New(program, eval.Options{Traced: []string{"edge", "path"}})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := engine.Run(context.Background(), eval.Limits{}); err != nil {
		log.Fatal(err)
	}
	fact, _ := engine.Relation("path").Find(1, 3)
	engine.Firings(fact, func(premises []eval.Fact) {
		for _, premise := range premises {
			fmt.Println(engine.RelationOf(premise).Name(), engine.Tuple(premise, nil))
		}
	})
	// Output:
	// path [1 2]
	// edge [2 3]
}

// A program with no end can be run in slices, until it has found what is wanted.
func ExampleLimits() {
	program, err := datalog.Load("counting.dl", []byte(`.decl n(x: number) n(0). n(x + 1) :- n(x).`))
	if err != nil {
		log.Fatal(err)
	}
	engine, err := eval.New(program, eval.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for found := false; !found; _, found = engine.Relation("n").Find(250) {
		status, err := engine.Run(context.Background(), eval.Limits{Firings: engine.Stats().Firings + 100})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(status, "at", engine.Stats().Facts, "facts")
	}
	// Output:
	// firing limit at 100 facts
	// firing limit at 200 facts
	// firing limit at 300 facts
}

func ExampleFunctor() {
	program, err := datalog.Load("collatz.dl", []byte(`
		.functor step(n: number): number
		.decl reached(n: number)
		reached(6).
		reached(@step(n)) :- reached(n).`))
	if err != nil {
		log.Fatal(err)
	}
	step := func(n, _, _, _ eval.Value) eval.Value {
		if n%2 == 0 {
			return n / 2
		}
		return 3*n + 1
	}
	engine, err := eval.New(program, eval.Options{Functors: map[string]eval.Functor{"step": step}})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := engine.Run(context.Background(), eval.Limits{}); err != nil {
		log.Fatal(err)
	}
	var reached []eval.Value
	for row := range engine.Relation("reached").Rows() {
		reached = append(reached, row[0])
	}
	slices.Sort(reached)
	fmt.Println(reached)
	// Output: [1 2 3 4 5 6 8 10 16]
}
