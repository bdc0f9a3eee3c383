package eval_test

import (
	"context"
	"fmt"
	"log"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

func Example() {
	program, err := datalog.Load("paths.dl", []byte(`
		.decl edge(from: number, to: number)
		.decl path(from: number, to: number)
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
