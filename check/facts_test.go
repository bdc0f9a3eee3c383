package check_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
)

func parsed(t *testing.T, text string) *check.Query {
	t.Helper()
	query, err := check.ParseQuery("goal", text, nil)
	must(t, err)
	return query
}

// A check stops at its verdict, but a query has to see every fact.
func TestQueryGoesOnToTheFixpoint(t *testing.T) {
	early := strings.Replace(chain(2000, "x"), "b S (F0 e)", "b (b e (a S)) (F0 e)", 1)
	for _, text := range []string{early, strings.Replace(chain(2000, "x"), "b S", "b e", 1)} {
		var rows [][][]string
		for _, options := range []check.Options{{Full: true}, {}, {Once: true}, {Store: t.TempDir()}} {
			session := check.NewSession(options)
			_, err := session.Check(t.Context(), "test.inf", []byte(text))
			must(t, err)
			if session.Complete() != options.Full {
				t.Fatalf("with %+v, the check's facts are complete: %t", options, session.Complete())
			}
			answers, err := session.Query(t.Context(), parsed(t, "typed(F, L, T)"))
			must(t, errors.Join(err, session.Save(t.Context()), session.Close()))
			if rows = append(rows, answers.Rows); answers.Partial || !slices.EqualFunc(answers.Rows, rows[0], slices.Equal) {
				t.Errorf("with %+v there are %d rows, not %d", options, len(answers.Rows), len(rows[0]))
			}
		}
	}
}

func TestAnswersAfterALimitArePartial(t *testing.T) {
	session := check.NewSession(check.Options{MaxRounds: 1})
	_, err := session.Check(t.Context(), "flood.inf", []byte(flood))
	must(t, err)
	if answers, err := session.Query(t.Context(), parsed(t, "typed(F, L, T)")); err != nil || !answers.Partial {
		t.Errorf("got %+v, %v", answers, err)
	}
	if _, err := session.Witness(t.Context(), check.WitnessOptions{}); !errors.Is(err, check.ErrNoWitness) {
		t.Errorf("got %v", err)
	}
}

func TestLimitsHoldForAQuery(t *testing.T) {
	session := check.NewSession(check.Options{Timeout: 20 * time.Millisecond})
	_, err := session.Query(t.Context(), parsed(t, "n(0). n(X + 1) :- n(X). ?- n(-1)"))
	if !errors.Is(err, check.ErrStopped) || !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestNothingToInspectBeforeACheck(t *testing.T) {
	session, ctx, typed := check.NewSession(check.Options{}), t.Context(), parsed(t, `typed("S", _, _)`)
	_, queryErr := session.Query(ctx, typed)
	_, countErr := session.Count(ctx, typed)
	_, explainErr := session.Explain(ctx, typed, check.ExplainOptions{})
	_, graphErr := session.Graph(ctx, check.GraphOptions{})
	_, witnessErr := session.Witness(ctx, check.WitnessOptions{})
	_, nonterminalErr := session.Nonterminal("S")
	for i, err := range []error{queryErr, countErr, explainErr, graphErr, witnessErr, nonterminalErr, session.Dump(ctx, io.Discard, check.DumpOptions{})} {
		if !errors.Is(err, check.ErrNoScheme) {
			t.Errorf("call %d: got %v", i, err)
		}
	}
}

func TestBadInputLeavesTheEvidence(t *testing.T) {
	session := checked(flood)
	_, err := session.Check(t.Context(), "typo.inf", []byte("Grammar.\nS -> Twise e.\nEnd."))
	if want := "typo.inf:2:6: Twise is undefined: it has no rule\n    S -> Twise e.\n         ^"; fmt.Sprint(err) != want {
		t.Errorf("got %q, want %q", err, want)
	}
	if witness, err := session.Witness(t.Context(), check.WitnessOptions{AtLeast: 2}); err != nil || witness.Counts["ping"] != 2 {
		t.Errorf("got %+v, %v", witness, err)
	}
}

func TestRulesOfAQueryGoWithIt(t *testing.T) {
	var rules check.Rules
	_, err := rules.Define("shared", "p(1).")
	must(t, err)
	query, err := check.ParseQuery("goal", "p(2). q(X) :- p(X). ?- q(X)", &rules)
	must(t, err)
	if n, err := check.NewSession(check.Options{}).Count(t.Context(), query); n != 2 || err != nil || len(rules.Clauses()) != 1 {
		t.Errorf("got %d answers, %v, and the rules %q", n, err, rules.Clauses())
	}
}
