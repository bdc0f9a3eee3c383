package query_test

import (
	"context"
	"fmt"
	"log"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/scheme"
)

func Example() {
	ctx := context.Background()
	s, err := scheme.Read(ctx, "loop.inf", []byte("Grammar. S -> F e. F x -> b x (a (F x)). End."), scheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	a := analysis.New(analysis.Config{})
	a.Set(s)
	if _, err := a.Decide(ctx, analysis.Goal{Full: true}); err != nil {
		log.Fatal(err)
	}

	var rules query.Rules
	_, goal, err := rules.Enter("example", `pumps(F, T) :- edge(F, L, T, F, L, T, "pr"). ?- pumps(Name, Type).`)
	if err != nil {
		log.Fatal(err)
	}
	answers, err := goal.Run(ctx, query.NewFacts(a))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d answer: %q\n", answers.Len(), answers.Row(0))
	// Output: 1 answer: ["F" "(_, r) -> r"]
}
