package compile_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"infsat-dl/compile"
	"infsat-dl/eval"
)

// Compile a scheme, run its clauses, and read the paper's T_G.
func Example() {
	ctx := context.Background()
	text := []byte("Grammar. S -> Twice a e. Twice f x -> f (f x). End.")
	program, err := compile.Source(ctx, "twice.inf", text, compile.Options{Exact: true})
	if err != nil {
		log.Fatal(err)
	}
	engine, err := program.NewEngine()
	if err != nil {
		log.Fatal(err)
	}
	if _, err := engine.Run(ctx, eval.Limits{}); err != nil {
		log.Fatal(err)
	}
	for row := range engine.Relation("typed").Rows() {
		rule := int(row[0])
		if name := program.RuleName(rule); name == "S" {
			fmt.Println(name, ":", program.TypeText(rule, row[1], row[2]))
		}
	}
	// Output: S : (pr, r)
}

func ExampleProgram_Facts() {
	text := []byte("Grammar. S -> F e. F x -> a (F x). End.")
	program, err := compile.Source(context.Background(), "f.inf", text, compile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for relation, tuple := range program.Facts(1) {
		fmt.Println(relation, tuple)
	}
	// Output:
	// headParam [1 0 1 0]
	// headRule [1 1 1 0]
	// arg [1 1 1 0 0]
	// choice [1 2 1 1]
	// body [1 2]
}

// An engine that is to be edited or stored is made from the parts.
func ExampleProgram_EvalOptions() {
	program, err := compile.Source(context.Background(), "f.inf", []byte("Grammar. S -> a e. End."), compile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	options := program.EvalOptions()
	options.Incremental = true
	engine, err := eval.New(program.Clauses(), options)
	if err != nil {
		log.Fatal(err)
	}
	for rule := range program.Rules() {
		for relation, tuple := range program.Facts(rule) {
			engine.Relation(relation).Insert(tuple...)
		}
	}
	status, err := engine.Run(context.Background(), eval.Limits{})
	fmt.Println(status, err, len(slices.Collect(engine.Relation("typed").Rows())))
	// Output: fixpoint <nil> 1
}
