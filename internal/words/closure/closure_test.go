package closure

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words/automaton"
)

func ExampleOf() {
	ctx, text := context.Background(), "%BEGING S -> br end (push (F end)). F k -> br (pop k) (push (F k)). %ENDG"
	s, _ := scheme.Read(ctx, "stack.hrs", []byte(text), scheme.Options{CountNothing: true})
	found, err := Of(ctx, s, Options{Letters: []string{"pop", "push"}})
	fmt.Printf("%+v %v\n", found.Ideals, err)
	// Output: [[{Letters:2 Repeat:0} {Letters:1 Repeat:1}]] <nil>
}

var letters = []string{"a", "b", "c"}

func randomAtoms(rng *rand.Rand) Ideal {
	atoms := make(Ideal, rng.IntN(5))
	for i := range atoms {
		if atoms[i] = (Atom{1 << rng.IntN(3), 1 + rng.Int64N(2)}); rng.IntN(3) == 0 {
			atoms[i] = Atom{Letters: 1 + Set(rng.IntN(7))}
		}
	}
	return atoms
}

// spell returns a regexp for an ideal, and the word that goes round each of its stars some times.
func spell(ideal Ideal, rounds int) (*regexp.Regexp, string) {
	var expression, word string
	for _, atom := range ideal {
		var all string
		for _, letter := range atom.Letters.Members() {
			all += letters[letter]
		}
		if atom.IsStar() {
			expression, word = expression+"["+all+"]*", word+strings.Repeat(all, rounds)
		} else {
			expression, word = expression+strings.Repeat(all+"?", int(atom.Repeat)), word+strings.Repeat(all, int(atom.Repeat))
		}
	}
	return regexp.MustCompile("^" + expression + "$"), word
}

// rounds returns the largest count that every one of some letters reaches in an accepting run, or -1 if there is none.
func rounds(a *automaton.Automaton, word string, counted int) int {
	type run struct {
		state  automaton.State
		counts [4]int
	}
	runs := map[run]bool{{}: true}
	for _, letter := range word {
		next := map[run]bool{}
		for r := range runs {
			for _, t := range a.Leaving(r.state, int(letter-'a')) {
				after := run{t.To, r.counts}
				for i := range counted {
					after.counts[i] += int(t.Letters >> i & 1)
				}
				next[after] = true
			}
		}
		runs = next
	}
	best := -1
	for r := range runs {
		if a.Accepting[r.state] {
			best = max(best, slices.Min(r.counts[:max(counted, 1)]))
		}
	}
	return best
}

func TestIdealsAgreeWithPackageRegexp(t *testing.T) {
	rng, included := rand.New(rand.NewPCG(16, 2)), 0
	for range 3000 {
		atoms, otherAtoms := randomAtoms(rng), randomAtoms(rng)
		ideal, other := product(atoms), product(otherAtoms)
		// Ten rounds are more than any runs here can take.
		expression, _ := spell(atoms, 0)
		_, word := spell(otherAtoms, 10)
		want := expression.MatchString(word)
		outside, _ := ideal.outside(letters)
		inside, _ := ideal.inside(letters, nil)
		if ideal.includes(other) != want || (rounds(outside, word, 0) < 0) != want || word != "" && (rounds(inside, word, 0) == 0) != want {
			t.Fatalf("%s matches %s: %t", expression, word, want)
		}
		if want && other.includes(ideal) && !slices.Equal(ideal, other) {
			t.Fatalf("%v and %v are two forms of one ideal", ideal, other)
		}
		if want && len(other) > 1 {
			included++
		}
	}
	if included < 50 {
		t.Errorf("only %d inclusions were tried", included)
	}
}

func TestRoundsAreThoseOfASubword(t *testing.T) {
	rng, several := rand.New(rand.NewPCG(16, 3)), 0
	for range 500 {
		ideal := product(randomAtoms(rng))
		if len(ideal.stars()) == 0 {
			continue
		}
		text := make([]byte, rng.IntN(25))
		for i := range text {
			text[i] = byte('a' + rng.IntN(3))
		}
		want := -1
		for n := 1; ; n++ {
			_, word := spell(ideal, n)
			if !regexp.MustCompile(strings.Join(strings.Split(word, ""), ".*")).Match(text) {
				break
			}
			want = n
		}
		above, _ := ideal.above(letters)
		if got := rounds(above, string(text), len(ideal.stars())); max(got, 0) != max(want, 0) {
			t.Fatalf("%v goes round %d times in %s, not %d", ideal, want, text, got)
		}
		if want > 1 && len(ideal) > 1 {
			several++
		}
	}
	if several < 20 {
		t.Errorf("only %d words had several rounds", several)
	}
}
