package words_test

import (
	"fmt"

	"infsat-dl/internal/words"
)

func ExampleSelection() {
	selection := words.Selection{Prefixes: true, Outside: "(open  close)* open?"}
	outcomes, _ := selection.Compile()
	fmt.Println(selection, "has", outcomes.Automaton.States(), "states")
	fmt.Println(selection.Mentions())
	// Output:
	// --prefixes --outside '(open close)* open?' has 3 states
	// [{open --outside 2} {close --outside 8}]
}
