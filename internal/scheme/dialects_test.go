package scheme_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
)

// dataProgram writes one random program twice: with pairs and integers, and with
// plain functions for them. In the second, a missing branch is the terminal wrong.
type dataProgram struct {
	rng   *rand.Rand
	rules int
}

type twoTexts struct{ data, plain string }

func both(format string, parts ...twoTexts) twoTexts { return either(format, format, parts...) }

func either(data, plain string, parts ...twoTexts) twoTexts {
	var left, right []any
	for _, p := range parts {
		left, right = append(left, p.data), append(right, p.plain)
	}
	return twoTexts{fmt.Sprintf(data, left...), fmt.Sprintf(plain, right...)}
}

func (p dataProgram) integer(inScope bool) twoTexts {
	if inScope && p.rng.IntN(3) > 0 {
		return both("n")
	}
	value := p.rng.IntN(5) % 3
	return either(fmt.Sprint(value), fmt.Sprint("Pick", value))
}

// pair has an integer, then a pair of a function and a tree.
func (p dataProgram) pair(inScope bool) twoTexts {
	f := both([]string{"a", "c", "_fun y -> a (a y)"}[p.rng.IntN(3)])
	return either("(%s, (%s, %s))", "(Outer %s (Inner (%s) %s))", p.integer(inScope), f, both("e"))
}

func (p dataProgram) tree(depth int) twoTexts {
	switch choice := p.rng.IntN(6); {
	case depth == 0 && choice < 3:
		return both("x")
	case depth == 0 || choice == 0:
		return either("(_dcons %s F%s)", "(%s F%s)", p.pair(true), both(fmt.Sprint(p.rng.IntN(p.rules))))
	case choice == 1:
		return both("(f %s)", p.tree(depth-1))
	case choice == 2:
		return both("(br %s %s)", p.tree(depth-1), p.tree(depth-1))
	case choice == 3:
		return either("(_case 2 n %s %s)", "(n %s %s (wrong e))", p.tree(depth-1), p.tree(depth-1))
	}
	return either("(_case 3 %s %s %s %s)", "(%s %s %s %s)", p.integer(true), p.tree(depth-1), p.tree(depth-1), p.tree(depth-1))
}

func TestPairsAndIntegersMeanWhatFunctionsDo(t *testing.T) {
	const helpers = "\nOuter x y k = k x y. Inner x y k = k x y. Pick0 x y z = x. Pick1 x y z = y. Pick2 x y z = z."
	refused, accepted := 0, 0
	for seed := range uint64(1500) {
		p := dataProgram{rand.New(rand.NewPCG(seed, 9)), 1 + int(seed%4)}
		texts := either("S = _dcons %s F0.\nAll = a (wrong e).", "S = %s F0.\nAll = a (wrong e).", p.pair(false))
		for i := range p.rules {
			texts = either("%s\nF%s n q = _dcons q (_fun f x -> %s).", "%s\nF%s n q = q (_fun f x -> %s).", texts, both(fmt.Sprint(i)), p.tree(3))
		}
		// With a way out at each step, any wrong branch is part of a finite outcome.
		escaping := strings.ReplaceAll(texts.plain, "(_fun f x -> ", "(_fun f x -> br e ")
		goesWrong := schemetest.Unfold(read(t, hrs(escaping+helpers), count("wrong")), 5000).Max[0] > 0
		s, err := tryRead(hrs(texts.data), count("a"))
		if (err != nil) != goesWrong || err != nil && !strings.Contains(err.Error(), "2 is out of range") {
			t.Fatalf("%s\ngot %v, but a run goes wrong: %t", texts.data, err, goesWrong)
		}
		if err != nil {
			refused++
			continue
		}
		accepted++
		checkNormalForm(t, s)
		checkReparse(t, s)
		got, want := schemetest.Unfold(s, 5000), schemetest.Unfold(read(t, hrs(texts.plain+helpers), count("a")), 5000)
		if got.Pumped != 0 {
			got.Max = want.Max // only lower bounds
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("%s\ngot %+v, want %+v", texts.data, got, want)
		}
	}
	if refused < 100 || accepted < 500 {
		t.Errorf("%d were refused and %d accepted", refused, accepted)
	}
}

func TestIntegersThatNothingSelectsBy(t *testing.T) {
	for rules, want := range map[string]int64{
		"S = F 0. F n = _case 2 n (a e) e. Unused = F 7.":                                 1,
		"S = br (F 0) (K 5). F n = br (K n) (_case 2 n (a e) e). K n = e.":                1,
		"S = br (K 0) (K e). K x = a e. Unused = a (a 1).":                                1,
		"S = br (F 1) (F 2). F n = _case 3 n e (G n) (a e). G n = _case 2 n e (a (a e)).": 2,
		"S = F 1. F n = _case 2 n a (_fun x -> _case 4 n x (a (a x)) x x) e.":             2,
		"S = _case 2 False e (1 e (a e)). False x y = y.":                                 1,
	} {
		s := read(t, hrs(rules), count("a"))
		checkNormalForm(t, s)
		if got := schemetest.Unfold(s, 1000); !got.Complete || got.Max[0] != want || s.Warnings() != nil {
			t.Errorf("%s: got %+v, %v; want %d", rules, got, s.Warnings(), want)
		}
	}
}
