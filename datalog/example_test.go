package datalog_test

import (
	"errors"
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

func ExampleErrors() {
	_, err := datalog.Load("paths.dl", []byte(".decl edge(from: symbol, to: symbol)\nedge(x, y) :- edge(x, _)."))
	if mistakes, ok := errors.AsType[datalog.Errors](err); ok {
		fmt.Println("line", mistakes[0].Pos.Line, "column", mistakes[0].Pos.Column)
	}
	fmt.Println(err)
	// Output:
	// line 2 column 9
	// paths.dl:2:9: variable y is not bound: it must be an argument of a positive atom, or be set with "="
	//     edge(x, y) :- edge(x, _).
	//             ^
}

func ExampleInspect() {
	program, _ := datalog.Parse("leaves.dl", []byte(`leaf(x) :- node(x), 0 = count : child(x, _).`))
	datalog.Inspect(program.Clauses[0], func(n datalog.Node) bool {
		if atom, ok := n.(*datalog.Atom); ok {
			fmt.Println(atom.Relation)
		}
		return true
	})
	// Output:
	// leaf
	// node
	// child
}

func ExampleProgram_CheckBody() {
	program, _ := datalog.Load("ages.dl", []byte(`.decl age(who: symbol, years: number)`))
	text := []byte(`age(Who, Years), Years > 17`)
	goal, _ := datalog.ParseBody("goal", text)
	fmt.Println(program.CheckBody("goal", text, goal))
	// Output: [Who: symbol Years: number] <nil>
}

func ExampleProgram_Expand() {
	program, _ := datalog.Parse("ages.dl", []byte(`
		.decl age(who: symbol, years: number)
		.decl works(who: symbol)
		.decl workingAge(years: number) inline
		workingAge(y) :- y >= 18, y < 67.
		works(who) :- age(who, years), workingAge(years).`))
	expanded, err := program.Expand()
	fmt.Println(expanded.Clauses, err)
	// Output: [works(who) :- age(who, years), years >= 18, years < 67.] <nil>
}
