package scheme_test

import (
	"context"
	"fmt"

	"infsat-dl/internal/scheme"
)

func ExampleRead() {
	text := `Grammar.
S -> Grow a.
Grow f -> b (f e) (Grow (fun x -> f (f x))).
End.`
	s, err := scheme.Read(context.Background(), "grow.inf", []byte(text), scheme.Options{})
	if err != nil {
		panic(err)
	}
	for rule := range int32(len(s.Rules)) {
		fmt.Println(s.RuleText(rule), ":", s.SortText(rule))
	}
	fmt.Println("order", s.Order, "safe", s.Safe())
	// Output:
	// S -> Grow a. : o
	// Grow f -> b (f e) (Grow (Grow/fun1 f)). : (o -> o) -> o
	// Grow/fun1 f x -> f (f x). : (o -> o) -> o -> o
	// a _1 -> a _1. : o -> o
	// order 2 safe true
}

func ExampleErrorList() {
	_, err := scheme.Read(context.Background(), "bad.inf", []byte("Grammar.\nS -> a a.\nEnd."), scheme.Options{})
	fmt.Println(err)
	// Output:
	// bad.inf:2:8: argument 1 of a has sort o -> o, but must have sort o
	//     S -> a a.
	//            ^
}

func ExampleDocument() {
	ctx := context.Background()
	doc := scheme.NewDocument(scheme.Options{}, scheme.Editing{InPlace: true})
	if err := doc.Update(ctx, "loop.inf", []byte("Grammar.\nS -> Loop.\nLoop -> a e.\nEnd.\n")); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(doc.SetRule(ctx, "Loop -> b e (a Loop)"), doc.Scheme().Recursive)
	fmt.Print(string(doc.Text()))
	// Output:
	// <nil> true
	// Grammar.
	// S -> Loop.
	// Loop -> b e (a Loop).
	// End.
}
