// Command outside uses infsat-dl as a program in another module would.
package main

import (
	"context"
	"log"
)

const flood = `Grammar.
S -> Poll ping.
Poll request -> b (request e) (Poll (Twice request)).
Twice f x -> f (f x).
End.
Terminals. ping -> 1 $. End.`

func main() {
	for _, use := range []func(context.Context) error{useCompile, usePersist, useCheck} {
		if err := use(context.Background()); err != nil {
			log.Fatal(err)
		}
	}
}
