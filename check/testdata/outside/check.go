package main

import (
	"context"
	"errors"
	"fmt"

	"infsat-dl/check"
)

// useCheck gets a witness, a query's answers and the place of a mistake.
func useCheck(ctx context.Context) error {
	session := check.NewSession(check.Options{})
	result, err := session.Check(ctx, "flood.inf", []byte(flood))
	if err != nil {
		return err
	}
	witness, err := session.Witness(ctx, check.WitnessOptions{AtLeast: 5})
	if err != nil {
		return err
	}
	query, err := check.ParseQuery("goal", `edge(F, _, _, F, _, _, "pr")`, nil)
	if err != nil {
		return err
	}
	answers, err := session.Query(ctx, query)
	if err != nil {
		return err
	}
	fmt.Println("check:", result.Verdict, witness.Counts, answers.Rows)

	_, err = session.Check(ctx, "typo.inf", []byte("Grammar.\nS -> Missing.\nEnd."))
	if mistake, ok := errors.AsType[*check.Error](err); ok {
		fmt.Println("check:", mistake.File, mistake.Line, mistake.Column)
	}
	return session.Close()
}
