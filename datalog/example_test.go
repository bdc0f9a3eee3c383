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

func ExampleParse() {
	// Parse does not mind that edge is not declared.
	program, _ := datalog.Parse("costs.dl", []byte(`.pragma "legacy"
		.type Place <: symbol
		.functor toll(Place): number
		.decl cost(to: Place, amount: number)
		.output cost(filename="costs.txt", headers=true)
		cost(y, c + @toll(y)) :- cost(x, c), edge(x, y).`))
	cost := program.Relations[0]
	fmt.Println(program.Types[0])
	fmt.Println(program.Functors[0], "has at most", datalog.MaxParams, "parameters")
	fmt.Println(cost, "goes to", cost.OutputIO.Filename)
	fmt.Println(program.Clauses[0].Head)
	fmt.Println(program.Warnings[0].Message)
	// Output:
	// .type Place <: symbol
	// .functor toll(Place): number has at most 4 parameters
	// .decl cost(to: Place, amount: number) goes to costs.txt
	// cost(y, c + @toll(y))
	// warning: .pragma is ignored
}

func ExampleParseBody() {
	goal, _ := datalog.ParseBody("goal", []byte(`age(Who, Years), !(Years < 18).`))
	for _, literal := range goal {
		switch literal := literal.(type) {
		case *datalog.Atom:
			fmt.Println("an atom of", literal.Relation)
		case *datalog.Comparison:
			fmt.Println("the comparison", literal)
		}
	}
	// Output:
	// an atom of age
	// the comparison Years >= 18
}

// A program can be built without any text.
func ExampleProgram_Check() {
	// Check works out each Kind from the Type.
	program := &datalog.Program{
		Types: []*datalog.TypeAlias{{Name: "Word", Base: "symbol"}},
		Relations: []*datalog.Relation{
			{Name: "word", Columns: []datalog.Column{{Name: "text", Type: "Word"}}, Input: true, InputIO: datalog.IO{Headers: true}},
			{Name: "size", Columns: []datalog.Column{{Name: "what", Type: "symbol"}, {Name: "n", Type: "number"}}},
		},
	}
	word := func(arg datalog.Term) []datalog.Literal {
		return []datalog.Literal{&datalog.Atom{Relation: "word", Args: []datalog.Term{arg}}}
	}
	size := func(what, n datalog.Term) *datalog.Atom {
		return &datalog.Atom{Relation: "size", Args: []datalog.Term{what, n}}
	}
	w := &datalog.Variable{Name: "w"}
	length := &datalog.Call{Functor: "strlen", Args: []datalog.Term{w}}
	program.Clauses = []*datalog.Clause{
		{Head: size(w, &datalog.Operation{Op: "+", Left: length, Right: &datalog.Number{Value: 1}}), Body: word(w)},
		{Head: size(&datalog.Symbol{Value: "all"}, &datalog.Aggregate{Op: "count", Body: word(&datalog.Wildcard{})})},
	}
	fmt.Println(program.Check(), program.Relations[0].Columns[0].Kind == datalog.SymbolKind)
	fmt.Print(program.String())
	// Output:
	// <nil> true
	// .type Word = symbol
	// .decl word(text: Word)
	// .input word(headers=true)
	// .decl size(what: symbol, n: number)
	// size(w, strlen(w) + 1) :- word(w).
	// size("all", count : { word(_) }).
}

func ExampleSubsumption() {
	program, _ := datalog.Parse("shortest.dl", []byte(`cost(x, more) <= cost(x, less) :- less < more.`))
	rule := program.Subsumptions[0]
	fmt.Println(rule.Weaker, "gives way to", rule.Stronger)
	var names []string
	datalog.Inspect(rule, func(n datalog.Node) bool {
		if v, ok := n.(*datalog.Variable); ok {
			names = append(names, v.Name)
		}
		return true
	})
	fmt.Println(names)
	// Output:
	// cost(x, more) gives way to cost(x, less)
	// [x more x less less more]
}

func ExampleKind() {
	program, _ := datalog.Load("ages.dl", []byte(`.type Years <: number .decl age(years: Years)`))
	kind := program.Relations[0].Columns[0].Kind
	fmt.Println(kind, kind == datalog.NumberKind)
	// Output: number true
}

// A tool can report mistakes of its own in the same form.
func ExampleError() {
	fmt.Println(&datalog.Error{File: "ages.dl", Pos: datalog.Pos{Line: 3, Column: 12}, Message: "nobody is that old", Line: `age("Ada", 210).`})
	// Output:
	// ages.dl:3:12: nobody is that old
	//     age("Ada", 210).
	//                ^
}

func ExampleQuote() {
	fmt.Println("said(" + datalog.Quote("\"no\"\n") + ").")
	// Output: said("\"no\"\n").
}
