package check_test

import (
	"context"
	"fmt"
	"log"

	"infsat-dl/check"
)

func ExampleFile() {
	result, err := check.File(context.Background(), "../testdata/schemes/each-apart.inf", check.Options{Each: []string{"read", "write"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict, result.Together)
	// Output: bounded [[read] [write]]
}

func ExampleSource() {
	const doubling = `Grammar.
		S -> Grow a.
		Grow f -> b (f e) (Grow (Twice f)).
		Twice f x -> f (f x).
	End.`
	result, err := check.Source(context.Background(), "doubling.inf", []byte(doubling), check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict, result.Reason)
	// Output: unbounded productive-cycle
}

func ExampleSession() {
	session := check.NewSession(check.Options{})
	for _, retry := range []string{"Try (a x)", "Try x"} {
		text := "Grammar. S -> a (Try e). Try x -> b x (" + retry + "). End."
		result, err := session.Check(context.Background(), "try.inf", []byte(text))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s, max %q, resumed: %t\n", result.Verdict, result.Max, result.Stats.Reused > 0)
	}
	if err := session.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// unbounded, max "", resumed: false
	// bounded, max "1", resumed: true
}
