package check_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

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

// flood doubles its requests at each retry.
const flood = `Grammar.
S -> Poll ping.
Poll request -> b (request e) (Poll (Twice request)).
Twice f x -> f (f x).
End.
Terminals. ping -> 1 $. End.`

// checked returns a session that has checked a text.
func checked(text string) *check.Session {
	session := check.NewSession(check.Options{})
	if _, err := session.Check(context.Background(), "flood.inf", []byte(text)); err != nil {
		log.Fatal(err)
	}
	return session
}

func ExampleError() {
	_, err := check.Source(context.Background(), "typo.inf", []byte("Grammar.\nS -> Twise e.\nTwice x -> x.\nEnd."), check.Options{})
	if mistake, ok := errors.AsType[*check.Error](err); ok {
		fmt.Println(mistake.File, mistake.Line, mistake.Column)
		fmt.Println(mistake.Message)
	}
	// Output:
	// typo.inf 2 6
	// Twise is undefined: it has no rule; did you mean Twice?
}

func ExampleErrors() {
	_, err := check.ParseQuery("goal", `!typed("S", L, T)`, nil)
	mistakes, _ := errors.AsType[check.Errors](err)
	for _, mistake := range mistakes {
		fmt.Printf("column %d: %.23s\n", mistake.Column, mistake.Message)
	}
	// Output:
	// column 13: variable L is not bound
	// column 16: variable T is not bound
}

func ExampleSession_Witness() {
	witness, err := checked(flood).Witness(context.Background(), check.WitnessOptions{AtLeast: 3})
	if err != nil {
		log.Fatal(err)
	}
	var names []string
	for terminal := range witness.Terminals() {
		names = append(names, terminal.Name)
	}
	fmt.Println(witness.Counts, names)
	if err := witness.WriteText(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// map[ping:4] [b b b ping ping ping ping e]
	// flood.inf: an outcome with 4 ping
	//   b/2 b/2 b/1 ping ping ping ping e
}

func ExampleWitness_WriteJSON() {
	witness, err := checked("Grammar. S -> a (b e S). End.").Witness(context.Background(), check.WitnessOptions{AtLeast: 1})
	if err == nil {
		err = witness.WriteJSON(os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output: {"file":"flood.inf","counts":{"a":1},"outcome":[{"terminal":"a"},{"terminal":"b","child":1},{"terminal":"e"}]}
}

func ExampleSession_Query() {
	query, err := check.ParseQuery("goal", `nonterminal(Name, _, Order), Order > 1`, nil)
	if err != nil {
		log.Fatal(err)
	}
	answers, err := checked(flood).Query(context.Background(), query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answers.Variables, answers.Rows)
	// Output: [{Name false} {Order true}] [[Poll 2] [Twice 2]]
}

func ExampleSession_Count() {
	query, err := check.ParseQuery("goal", `flows(Term, "Poll", "request")`, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(checked(flood).Count(context.Background(), query))
	// Output: 2 <nil>
}

func ExampleRules() {
	var rules check.Rules
	_, err := rules.Define("uses.dl", `
		uses(F, G) :- edge(F, _, _, G, _, _, _).
		uses(F, H) :- uses(F, G), uses(G, H).`)
	if err != nil {
		log.Fatal(err)
	}
	query, err := check.ParseQuery("goal", `uses("S", G)`, &rules)
	if err != nil {
		log.Fatal(err)
	}
	answers, err := checked(flood).Query(context.Background(), query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rules.Relations(), answers.Rows)
	fmt.Println(rules.ForgetClause(1), rules.Clauses())
	fmt.Println(rules.Forget("uses"), rules.Clauses())
	// Output:
	// [uses(F, G)] [[Poll] [Twice] [ping]]
	// <nil> [uses(F, G) :- edge(F, _, _, G, _, _, _).]
	// <nil> []
}

func ExampleSession_Relations() {
	fmt.Println(check.NewSession(check.Options{}).Relations()[:2])
	// Output: [nonterminal(Name, Sort, Order) typed(Name, Letters, Type)]
}

func ExampleSession_Explain() {
	query, err := check.ParseQuery("goal", `typed("Twice", "pr", _)`, nil)
	if err != nil {
		log.Fatal(err)
	}
	explanation, err := checked(flood).Explain(context.Background(), query, check.ExplainOptions{Depth: 1})
	if err != nil {
		log.Fatal(err)
	}
	body := explanation.Derivations[0].Root.Premises[0]
	fmt.Printf("%s on line %d has the value %s, and duplicates %s\n", body.Subject, body.Line, body.Value, body.Duplicates)
	// Output: f (f x) on line 4 has the value 1, and duplicates [f]
}

func ExampleSession_Graph() {
	graph, err := checked(flood).Graph(context.Background(), check.GraphOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, edge := range graph.Edges {
		if edge.Role != check.Aside {
			fmt.Println(edge.Role, graph.Nodes[edge.From].Nonterminal, "->", graph.Nodes[edge.To].Nonterminal)
		}
	}
	fmt.Printf("%.18s\n", graph.DOT())
	// Output:
	// path S -> Poll
	// cycle Poll -> Poll
	// digraph derivation
}

func ExampleSession_Nonterminal() {
	session := checked("Grammar. S -> Once (fun x -> a x). Once f -> f e. End.")
	for name := range session.Nonterminals() {
		if n, err := session.Nonterminal(name); err == nil {
			fmt.Printf("%s: %s (%s)\n", n.Origin, n.Rule, n.Sort)
		}
	}
	// Unordered output:
	// rule: S -> Once S/fun1. (o)
	// rule: Once f -> f e. ((o -> o) -> o)
	// function: S/fun1 x -> a x. (o -> o)
}

func ExampleSession_Typings() {
	session := check.NewSession(check.Options{Full: true})
	var versions []*check.Typings
	for _, body := range []string{"e", "a e"} {
		if _, err := session.Check(context.Background(), "once.inf", []byte("Grammar. S -> "+body+". End.")); err != nil {
			log.Fatal(err)
		}
		typings, err := session.Typings(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		versions = append(versions, typings)
	}
	fmt.Println(session.Complete(), versions[1].Without(versions[0]))
	// Output: true [{S pr r}]
}

func ExampleSession_Dump() {
	if err := checked("Grammar. S -> b S (a e). End.").Dump(context.Background(), os.Stdout, check.DumpOptions{Typings: true}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Typings:
	//   S : (pr, r)
}

func ExampleResult_Summary() {
	result := check.Result{Verdict: check.Bounded, Reason: check.Safe, Max: "3"}
	fmt.Println(result.Summary())
	// Output: [There is no productive cycle, and the scheme is safe. The largest count is 3. Only runs that end are counted; --prefixes counts the others too.]
}

func ExampleWarning() {
	const unmarked = "Grammar. S -> b e (send S). End. Terminals. send -> 1. End."
	result, err := check.Source(context.Background(), "send.inf", []byte(unmarked), check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range result.Warnings {
		fmt.Printf("%s, but %s\n%.55s\n", result.Verdict, warning.Code, warning.Text(result.File))
	}
	// Output:
	// bounded, but nothing-counted
	// send.inf:1:10: warning: no rule uses a counted terminal
}

func ExampleSession_WriteHTML() {
	var page strings.Builder
	if err := checked(flood).WriteHTML(context.Background(), &page); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(page.String(), `<mark class="grows">f (f x)</mark>`))
	// Output: true
}
