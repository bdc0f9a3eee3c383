package datalog_test

import (
	"fmt"

	"infsat-dl/datalog"
)

func ExampleLoad() {
	program, err := datalog.Load("paths.dl", []byte(`
		.decl edge, path(from: symbol, to: symbol)
		path(x, z) :- edge(x, z) ; path(x, y), edge(y, z).`))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Print(program)
	fmt.Println(len(program.Strata), "strata")
	// Output:
	// .decl edge(from: symbol, to: symbol)
	// .decl path(from: symbol, to: symbol)
	// path(x, z) :- edge(x, z).
	// path(x, z) :- path(x, y), edge(y, z).
	// 2 strata
}
