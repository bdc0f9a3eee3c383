package check_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

// reachable prints the typings and edges below the start's typings.
func reachable(t *testing.T, s *check.Session) []string {
	graph, err := s.Graph(t.Context(), check.GraphOptions{MaxNodes: -1})
	must(t, err)
	var lines []string
	for _, node := range graph.Nodes {
		lines = append(lines, fmt.Sprint(node.Typing))
	}
	for _, edge := range graph.Edges {
		lines = append(lines, fmt.Sprint(graph.Nodes[edge.From].Typing, " => ", graph.Nodes[edge.To].Typing, edge.Productive))
	}
	slices.Sort(lines)
	return lines
}

// observed checks text, and under Exact and Full also returns what is reachable.
func observed(t *testing.T, s *check.Session, options check.Options, text string) (result *check.Result, lines []string) {
	result, err := s.Check(t.Context(), "edited.inf", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if options.Exact && options.Full {
		lines = reachable(t, s)
	}
	return result, lines
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEditsEqualColdRuns(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	store := filepath.Join(t.TempDir(), "store") // one for all, so schemes also start from each other
	for seed := range 150 * *scale {
		rng, config := seeded(seed), randomConfig(seed, 1+seed%5/4)
		config.Order = min(config.Order, 3)
		cold := check.Options{Exact: seed%2 == 0, Full: seed%4 < 3}
		if config.Letters > 1 {
			cold.Each = config.LetterNames()
		}
		options := cold
		if seed%5 < 2 && seed < 100 { // opening a store is slow
			options.Store, options.ShareStore = store, seed%10 == 0
		}
		session, text := check.NewSession(options), schemetest.Random(rng, config)
		for step := range 10 {
			limited := cold
			if limited.Timeout = tooHard; run(t, text, limited).Reason == check.Timeout {
				break
			}
			fresh := check.NewSession(cold)
			want, wantLines := observed(t, fresh, cold, text)
			got, gotLines := observed(t, session, options, text)
			if contradict(got, want) || cold.Exact && (got.Reason != want.Reason || got.Max != want.Max) {
				t.Fatalf("seed %d step %d: resumed %+v, cold %+v\n%s", seed, step, got, want, text)
			}
			if !slices.Equal(gotLines, wantLines) {
				t.Fatalf("seed %d step %d: resumed %+v, cold %+v\n%s\n%q\n%q", seed, step, got.Stats, want.Stats, text, gotLines, wantLines)
			}
			if got.Verdict != want.Verdict || got.Max != want.Max {
				seen["known to one side only"]++
			}
			if got.Stats.Reused > 0 && got.Stats.Derived > 0 {
				seen["partly reused"]++
			}
			if options.Store != "" && rng.IntN(2) == 0 {
				must(t, errors.Join(session.Save(t.Context()), session.Close()))
				session = check.NewSession(options)
				seen["reopened"]++
			}
			text = schemetest.RandomEdit(rng, text, config)
		}
		must(t, session.Close())
	}
	seen.Require(t, 100, "partly reused", "reopened")
	if n := seen["known to one side only"]; n > *scale {
		t.Errorf("%d results knew more or less than a cold run", n)
	}
}

// chain returns a bounded scheme of n rules that emit one a each, then last.
func chain(n int, last string) string {
	text := "Grammar.\nS -> b S (F0 e).\n"
	for i := range n {
		text += fmt.Sprintf("F%d x -> a (F%d x).\n", i, i+1)
	}
	return text + fmt.Sprintf("F%d x -> %s.\nEnd.\n", n, last)
}
