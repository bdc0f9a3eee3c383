package main

import (
	"context"
	"fmt"
	"slices"

	"infsat-dl/compile"
	"infsat-dl/eval"
)

// useCompile compiles a scheme, runs its clauses and reads typed.
func useCompile(ctx context.Context) error {
	program, err := compile.Source(ctx, "flood.inf", []byte(flood), compile.Options{Exact: true})
	if err != nil {
		return err
	}
	engine, err := program.NewEngine()
	if err != nil {
		return err
	}
	if _, err := engine.Run(ctx, eval.Limits{}); err != nil {
		return err
	}
	var typings []string
	for row := range engine.Relation("typed").Rows() {
		if rule := int(row[0]); program.RuleName(rule) == "S" {
			typings = append(typings, program.TypeText(rule, row[1], row[2]))
		}
	}
	slices.Sort(typings)
	fmt.Println("compile: S has", typings)
	return nil
}
