package derivation_test

import (
	"context"
	"fmt"
	"log"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/scheme"
)

func Example() {
	ctx := context.Background()
	s, err := scheme.Read(ctx, "f.inf", []byte("Grammar. S -> b e (a S). End."), scheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	a := analysis.New(analysis.Config{})
	a.Set(s)
	outcome, err := a.Decide(ctx, analysis.Goal{Full: true})
	if err != nil {
		log.Fatal(err)
	}

	growth, err := a.Growth(ctx)
	if err != nil {
		log.Fatal(err)
	}
	graph := growth.Graph
	for _, edge := range graph.Edges(outcome.Root) {
		fmt.Println("S: pr assumes S:", a.Printer().Letters(graph.Judgments[edge.To].Own), "productively:", edge.Productive != 0)
	}
	fmt.Println("pumps:", growth.Of(outcome.Root).Pumps != 0)
	// Unordered output:
	// S: pr assumes S: np productively: true
	// S: pr assumes S: pr productively: true
	// pumps: true
}
