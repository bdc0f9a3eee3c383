package check_test

import (
	"fmt"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

func TestSurveyJobsChangeNoAnswer(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 120 {
		config := schemetest.Config{Rules: 6, Order: 2 + seed%2, Letters: 3}
		text := schemetest.Random(seeded(seed), config)
		var answers [2]string
		for i, jobs := range []int{1, 3} {
			rows, err := check.Survey(t.Context(), "random.inf", []byte(text), check.SurveyOptions{Options: check.Options{Max: true, Jobs: jobs}})
			must(t, err)
			for _, row := range rows {
				answers[i] += fmt.Sprintln(row.Terminal, row.Verdict, row.Max)
				seen[string(row.Verdict)]++
			}
		}
		if answers[0] != answers[1] {
			t.Fatalf("seed %d: one job gives\n%sand three give\n%s\n%s", seed, answers[0], answers[1], text)
		}
	}
	seen.Require(t, 50, "bounded", "unbounded")
}
