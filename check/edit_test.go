package check_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

// shown is all of a result that does not depend on the order of derivation.
func shown(r *check.Result) string {
	return fmt.Sprint(r.Verdict, " ", r.Max, r.Together, r.Safe, r.Order, r.Rules, r.UnsafeTerm, r.Warnings)
}

// callGraph writes first-order rules that call each other at random, mostly
// forward, so that counts are passed on far and cycles come and go.
type callGraph struct {
	*rand.Rand
	rules int
}

func (g callGraph) rule(i int) string {
	var term func(depth int) string
	term = func(depth int) string {
		switch choice := g.IntN(12); {
		case depth == 0 || choice == 0:
			return "x"
		case choice == 1:
			return "(a " + term(depth-1) + ")"
		case choice < 6:
			return "(b " + term(depth-1) + " " + term(depth-1) + ")"
		case choice == 6 && g.IntN(2) == 0:
			return fmt.Sprintf("(F%d x)", max(0, i-g.IntN(4)))
		}
		return fmt.Sprintf("(F%d %s)", min(g.rules, i+1+g.IntN(4)), term(depth-1))
	}
	return fmt.Sprintf("F%d x -> b (F%d x) %s.", i, i+1, term(1+g.IntN(3)))
}

func (g callGraph) text() string {
	text := "Grammar.\nS -> F0 e.\n"
	for i := range g.rules {
		text += fmt.Sprintf("F%d x -> F%d x.\n", i, i+1)
	}
	return text + fmt.Sprintf("F%d x -> a x.\nEnd.\n", g.rules)
}

func TestEditsInPlaceEqualColdRuns(t *testing.T) {
	t.Parallel()
	seen, store := schemetest.Tally{}, filepath.Join(t.TempDir(), "store")
	for seed := range 60 * *scale {
		rng, config := seeded(seed), randomConfig(seed, 1)
		config.Order, config.Rules = min(config.Order, 2), 7
		cold, graph := check.Options{Full: seed%4 < 2, Max: true}, callGraph{rng, 6 + seed%20}
		options, text := cold, graph.text()
		if seed%3 == 0 {
			text = schemetest.Random(rng, config)
		}
		if seed%10 < 2 && seed < 100 { // opening a store is slow
			options.Store, options.ShareStore = store, seed%20 == 0
		}
		name := fmt.Sprint(seed, ".inf")
		session := check.EditInPlace(check.NewSession(options))
		_, err := session.Check(t.Context(), name, []byte(text))
		must(t, err)
		var last *check.Result
		for step := range 25 {
			var got *check.Result
			switch reopen := options.Store != "" && rng.IntN(4) == 0; {
			case reopen:
				must(t, errors.Join(session.Save(t.Context()), session.Close()))
				session = check.EditInPlace(check.NewSession(options))
				seen["reopened"]++
				fallthrough
			case seed%3 == 0:
				if seed%3 == 0 {
					text = schemetest.RandomEdit(rng, text, config)
				} else {
					i := rng.IntN(graph.rules)
					text = regexp.MustCompile(fmt.Sprintf(`(?m)^F%d x.*`, i)).ReplaceAllString(text, graph.rule(i))
				}
				got, err = session.Check(t.Context(), name, []byte(text))
			default:
				got, err = session.SetRule(t.Context(), graph.rule(rng.IntN(graph.rules)))
				text = string(session.Text())
			}
			must(t, err)
			if want := run(t, text, cold); shown(got) != shown(want) {
				t.Fatalf("seed %d step %d: in place %s, cold %s\n%s", seed, step, shown(got), shown(want), text)
			}
			if last != nil && got.Stats.Reused > 0 {
				seen[fmt.Sprint(last.Verdict, " to ", got.Verdict)]++
				if last.Verdict == got.Verdict && last.Max != got.Max {
					seen["another count"]++
				}
			}
			last = got
		}
		must(t, session.Close())
	}
	seen.Require(t, 20, "reopened", "another count", "bounded to unbounded", "unbounded to bounded")
}

func TestSetRuleAndDropRule(t *testing.T) {
	session := check.EditInPlace(check.NewSession(check.Options{}))
	if _, err := session.SetRule(t.Context(), "S -> e"); !errors.Is(err, check.ErrNoScheme) || session.Text() != nil {
		t.Fatal(err)
	}
	text := []byte(chain(8, "x"))
	_, err := session.Check(t.Context(), "chain.inf", text)
	must(t, err)
	clear(text) // the session has its own
	before, err := session.Typings(t.Context())
	must(t, err)

	var fault *check.Error
	if _, err := session.SetRule(t.Context(), "F3 x -> a (F44 x)"); !errors.As(err, &fault) || fault.Line != 6 || fault.Column != 12 {
		t.Errorf("got %v", err)
	}
	if _, err := session.DropRule(t.Context(), "F4"); err == nil || string(session.Text()) != chain(8, "x") {
		t.Errorf("got %v and\n%s", err, session.Text())
	}
	_, err = session.SetRule(t.Context(), "F3 x -> a (F5 x)")
	must(t, err)
	result, err := session.DropRule(t.Context(), "F4")
	must(t, err)
	if result.Max != "7" || result.Rules != 9 || result.File != "chain.inf" || strings.Contains(string(session.Text()), "F4") {
		t.Errorf("got %+v and\n%s", result, session.Text())
	}
	if names := slices.Collect(session.Nonterminals()); len(names) != 9 || slices.Contains(names, "") {
		t.Errorf("the nonterminals are %q", names)
	}
	after, err := session.Typings(t.Context())
	must(t, err)
	if lost := before.Without(after); len(lost) == 0 || slices.ContainsFunc(lost, func(t check.Typing) bool { return t.Nonterminal != "F4" }) {
		t.Errorf("the typings lost are %v", lost)
	}
}
