package shorthand_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"infsat-dl/internal/evidence/shorthand"
)

func Example() {
	var names shorthand.Names
	const twice = "(pr, (pr, r) -> r) ∧ (np, (pr, r) -> r) -> (pr, r) -> r"
	fmt.Println(names.Type("(pr, r) -> r"), "|", names.Type("(np, "+twice+") -> r"))
	fmt.Println(names.Definition(1))
	fmt.Println(names.Environment("f: ({read, write}, " + twice + "), x: (np, r)"))
	// Output:
	// (pr, r) -> r | τ1
	// (np, τ2) -> r [2]
	// f: ({read, write}, τ2), x: (np, r)
}

func randomType(rng *rand.Rand, order int) string {
	text := ""
	for range rng.IntN(3) * min(order, 1) {
		pairs := []string{"⊤"}
		for i := range rng.IntN(3) {
			letters := []string{"pr", "_", "{}", "{read, write}"}[rng.IntN(4)]
			pairs = append(pairs[:i], "("+letters+", "+randomType(rng, order-1)+[]string{")", ")×12"}[rng.IntN(2)])
		}
		text += strings.Join(pairs, " ∧ ") + " -> "
	}
	return text + "r"
}

func TestDefinitionsGiveTheTypeBack(t *testing.T) {
	var names shorthand.Names
	name, rng := regexp.MustCompile(`τ\d+`), rand.New(rand.NewPCG(1, 2))
	for range 300 {
		typ := randomType(rng, 5)
		text := names.Type(typ)
		for name.MatchString(text) {
			text = name.ReplaceAllStringFunc(text, func(found string) string {
				number, _ := names.Lookup(found)
				definition, _ := names.Definition(number)
				return definition
			})
		}
		if text != typ {
			t.Fatalf("%s came back as %s", typ, text)
		}
	}
	if _, ok := names.Lookup(shorthand.Name(names.Len() + 1)); ok || names.Len() < 100 {
		t.Errorf("%d types have names, and the next is found: %t", names.Len(), ok)
	}
}
