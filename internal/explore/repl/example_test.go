package repl_test

import (
	"context"
	"log"
	"os"
	"strings"

	"infsat-dl/internal/explore/repl"
)

func ExampleRun() {
	input := strings.NewReader("n(1). n(2 * X) :- n(X), X < 8.\n?- Total = sum X : { n(X) }.\n")
	if err := repl.Run(context.Background(), repl.Config{In: input, Out: os.Stdout, Err: os.Stdout}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// defined n
	// Total
	// 15
	// 1 answer
}
