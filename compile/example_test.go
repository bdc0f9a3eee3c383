package compile_test

import (
	"context"
	"fmt"
	"log"

	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/scheme"
)

func ExampleAppendFacts() {
	s, err := scheme.Read(context.Background(), "f.inf", []byte("Grammar. S -> F e. F x -> a (F x). End."), scheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, fact := range compile.AppendFacts(nil, s, 1, []eval.Value{0, 1}) {
		fmt.Println(fact.Relation, fact.Tuple())
	}
	// Output:
	// headParam [1 0 1 0]
	// headRule [1 1 1 0]
	// arg [1 1 1 0 0]
	// choice [1 2 1 1]
	// body [1 2]
}
