package query

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// decide gives an analysis a text. It returns nil if the fixpoint is too far off for a quick test.
func decide(t *testing.T, a *analysis.Analysis, text string, options scheme.Options) *Facts {
	t.Helper()
	s, err := scheme.Read(t.Context(), "test.inf", []byte(text), options)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	a.Set(s)
	tooMany := errors.New("too many facts")
	_, err = a.Decide(t.Context(), analysis.Goal{Full: true, Pause: func() error {
		if a.Stats().Facts > 3000 {
			return tooMany
		}
		return nil
	}})
	if errors.Is(err, tooMany) {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	return NewFacts(a)
}

func factsOf(t *testing.T, text string) *Facts {
	t.Helper()
	return decide(t, analysis.New(analysis.Config{}), text, scheme.Options{})
}

// eachRandom visits the facts of random schemes, and of edits of those with one letter.
func eachRandom(t *testing.T, n int, visit func(f *Facts, text string)) {
	t.Helper()
	for seed := range uint64(n) {
		rng := rand.New(rand.NewPCG(seed, 6))
		c := schemetest.Config{Tree: seed%2 == 0, Funs: seed%3 == 0, Letters: 1 + int(seed%5/4)}
		config, options, versions := analysis.Config{Editable: true}, scheme.Options{}, 3
		if seed%7 == 0 {
			config.Without = analysis.Pruning
		}
		if c.Letters > 1 {
			options.Each, versions = c.LetterNames(), 1
		}
		a, text := analysis.New(config), schemetest.Random(rng, c)
		for range versions {
			if f := decide(t, a, text, options); f != nil {
				visit(f, text)
			}
			text = schemetest.RandomEdit(rng, text, c)
		}
	}
}

func answer(t *testing.T, f *Facts, text string) *Answers {
	t.Helper()
	_, goal, err := new(Rules).Enter("test", text)
	if err != nil {
		t.Fatal(err)
	}
	answers, err := goal.Run(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func rowsOf(a *Answers) (rows [][]string) {
	for i := range a.Len() {
		rows = append(rows, a.Row(i))
	}
	return rows
}

func TestEveryFactPrintsApartAndCanBePastedBack(t *testing.T) {
	seen := map[string]bool{}
	eachRandom(t, 100, func(f *Facts, text string) {
		for relation := range Relations(f) {
			all := answer(t, f, "?- "+relation.String())
			whole, err := new(Rules).Prepare("test", relation.String())
			if err != nil {
				t.Fatal(err)
			}
			if size, err := whole.Count(t.Context(), f); err != nil || size != all.Len() {
				t.Fatalf("%s has %d facts (%v), which print as %d\n%s", relation, size, err, all.Len(), text)
			}
			if all.Len() == 0 {
				continue
			}
			seen[relation.Name] = true
			if printed := strings.Join(slices.Concat(rowsOf(all)...), "\n"); strings.Contains(printed, "[") || strings.Contains(printed, "former") {
				t.Fatalf("%s has a value whose sort or rule was not found:\n%s\n%s", relation, printed, text)
			}
			pasted := fmt.Sprintf("?- %s(%s)", relation.Name, strings.Join(formatRow(all.columns, all.values[all.Len()/2*len(all.columns):], all.symbols, quote), ", "))
			if answer(t, f, pasted).Len() != 1 {
				t.Fatalf("%s does not hold\n%s", pasted, text)
			}
		}
	})
	for _, name := range []string{"typed", "edge", "productiveCycle", "flows", "unsafe", "judged", "partial", "avail", flowsFrom} {
		if !seen[name] {
			t.Errorf("no scheme had a fact of %s", name)
		}
	}
}

func TestGivingTheNonterminalOnlyFilters(t *testing.T) {
	eachRandom(t, 25, func(f *Facts, text string) {
		for relation := range Relations(f) {
			all := rowsOf(answer(t, f, "?- "+relation.String()))
			for _, k := range builtin(relation.Name).keys {
				for name := range f.Names {
					goal := fmt.Sprintf("?- %s, %s = %s", relation, relation.Columns[k.column], quote(name))
					want := slices.DeleteFunc(slices.Clone(all), func(row []string) bool { return row[k.column] != name })
					if got := rowsOf(answer(t, f, goal)); !slices.EqualFunc(got, want, slices.Equal) {
						t.Fatalf("%s gives %q, not %q\n%s", goal, got, want, text)
					}
				}
			}
		}
	})
}

const chain = "Grammar. S -> F (G e). F x -> a x. G x -> b x (G x). End."

func TestOnlyNeededFactsAreCopied(t *testing.T) {
	f := factsOf(t, chain)
	for text, want := range map[string]int{
		`?- typed("F", _, _)`: 1,
		`p(T) :- typed("G", _, T). ?- p(T), typed("F", _, T)`: 2,
		`?- typed("F", _, _), N = count : { typed(_, _, _) }`: 3,
		`unused(X) :- typed(X, _, _). ?- !typed("S", _, _)`:   1,
	} {
		_, goal, err := new(Rules).Enter("test", text)
		if err != nil {
			t.Fatal(err)
		}
		e, err := goal.evaluate(t.Context(), f, eval.Options{})
		if err != nil || e.Relation("typed").Len() != want || e.Relation("edge") != nil {
			t.Errorf("%s: %d typings were copied (%v), want %d", text, e.Relation("typed").Len(), err, want)
		}
	}
}

func TestLongTermsAndLinksStayApart(t *testing.T) {
	long := strings.Repeat("b e (", 60) + "%s" + strings.Repeat(")", 60)
	f := factsOf(t, "Grammar. S -> w (F ("+fmt.Sprintf(long, "e")+")) (F ("+fmt.Sprintf(long, "a e")+")) e e. F x -> x. End. Terminals. w -> 4 *. End.")
	if got := answer(t, f, `?- flows(Term, "F", _)`); got.Len() != 2 {
		t.Errorf("two long arguments print as %q", rowsOf(got))
	}
	links := slices.DeleteFunc(rowsOf(answer(t, f, `?- judged("S", Term, _, _, _, _)`)),
		func(row []string) bool { return !strings.HasPrefix(row[0], "children") })
	if len(links) != 2 || !strings.HasPrefix(links[1][0], "children 3 to 4 of w ") {
		t.Errorf("the links of w are %q", links)
	}
}

func TestTypeOfUnknownSort(t *testing.T) {
	f := factsOf(t, chain)
	typ := f.printer.Table.Prepend(types.Requirement{Position: 2}, f.typings(1)[0].Type)
	if got, want := f.typ(typ, f.scheme.RuleSort(1)), "[2: (_, r), 1: (_, r)]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRefusedRulesChangeNothing(t *testing.T) {
	var rules Rules
	if _, err := rules.Define("test", `.type Name = symbol .decl p(x: Name) p("a").`); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		`q(1). p(2).`:                     "test:1:9: column x of p holds a symbol",
		`q(X) :- r(X).`:                   "test:1:9: there is no relation r",
		`q(X) :- p(X), !q(X).`:            "through negation",
		`q(X) :- p(Y).`:                   "X is not bound",
		`q(1). q(1, 2).`:                  "wrong number of arguments for q(X1)",
		`q(1). ?- r(X).`:                  "test:1:10: there is no relation r",
		`q(@f(1)).`:                       "functor f is not declared",
		`.functor f(x: number): number`:   "functors cannot be declared",
		`.decl q(x: number) .input q`:     "are for 'infsat-dl run'",
		`.decl p(x: number)`:              "already defined",
		`.decl edge(x: number)`:           "built in",
		`p(X) <= p(Y) :- X < Y.`:          "subsumption is not supported",
		`unsafe(X, X) :- p(X).`:           "built in",
		`?- p(X) ; p(Y).`:                 "disjunction in a goal",
		`q(N) :- N = count : { q(_) }.`:   "through an aggregate",
		`?- p(X), typed(X, "pr", "r", _)`: "wrong number of arguments",
	} {
		if _, _, err := rules.Enter("test", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
		if len(rules.Clauses()) != 1 || len(rules.Relations()) != 1 {
			t.Fatalf("%s left %v", text, rules.Clauses())
		}
	}
}

func TestGoalEndsWithItsContext(t *testing.T) {
	_, goal, err := new(Rules).Enter("test", "n(0). n(X + 1) :- n(X). ?- n(X).")
	if err != nil {
		t.Fatal(err)
	}
	cause := errors.New("enough")
	ctx, cancel := context.WithTimeoutCause(t.Context(), 20*time.Millisecond, cause)
	defer cancel()
	if _, err := goal.Run(ctx, nil); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func TestTypingsGainedAndLost(t *testing.T) {
	var before *Typings
	var old [][]string
	eachRandom(t, 60, func(f *Facts, text string) {
		now, err := f.Typings(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		rows := rowsOf(answer(t, f, "?- typed(F, L, T)"))
		minus := func(a, b [][]string) [][]string {
			return slices.DeleteFunc(slices.Clone(a), func(row []string) bool {
				return slices.ContainsFunc(b, func(other []string) bool { return slices.Equal(row, other) })
			})
		}
		if before != nil && (!slices.EqualFunc(now.Without(before), minus(rows, old), slices.Equal) ||
			!slices.EqualFunc(before.Without(now), minus(old, rows), slices.Equal)) {
			t.Fatalf("from %q to %q: gained %q, lost %q\n%s", old, rows, now.Without(before), before.Without(now), text)
		}
		before, old = now, rows
	})
}

// FuzzEnter checks that no entry panics, and that one that is accepted can run.
func FuzzEnter(f *testing.F) {
	for _, seed := range []string{
		`p(X, N) :- q(X), N = count : { q(_) }. q("a"). ?- p(X, N), N > 0.`,
		`.decl p(a: number) p(1). p(X + 1) :- p(X), X < 9. ?- M = max X : { p(X) }, !p(M + 1)`,
		"/* \" */ p(\"//\"). // x\n?- p(_a)",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if len(Code(text)) != len(text) {
			t.Fatal("Code moved the text")
		}
		if _, goal, err := new(Rules).Enter("fuzz", text); err == nil && goal != nil {
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			defer cancel()
			_, _ = goal.Run(ctx, nil) // division by zero and the time limit are errors
			_, _ = goal.Explain(ctx, nil, Extent{Depth: 3})
		}
	})
}
