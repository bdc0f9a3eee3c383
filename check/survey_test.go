package check_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

var everySurvey = flag.Bool("every-survey", false, "survey the published schemes with many terminals too")

const session = `%BEGING
S = open (Twice Poll (Loop (close end))).
Twice f k = f (f k).
Poll k = poll k.
Loop k = or k (read (Loop k)).
%ENDG`

func ExampleSurvey() {
	rows, err := check.Survey(context.Background(), "session.hrs", []byte(session), check.SurveyOptions{})
	if err != nil {
		panic(err)
	}
	for _, row := range rows {
		fmt.Printf("%s: %s %q\n", row.Terminal, row.Verdict, row.Max)
	}
	// Output:
	// close: bounded "1"
	// end: bounded "1"
	// open: bounded "1"
	// or: unbounded ""
	// poll: bounded "2"
	// read: unbounded ""
}

func surveyed(t *testing.T, text string, options check.Options) []check.SurveyRow {
	t.Helper()
	rows, err := check.Survey(t.Context(), "test", []byte(text), check.SurveyOptions{Options: options})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return rows
}

// withManyTerminals gives each occurrence of a, in a random scheme in HorSat's syntax, a name of its own.
func withManyTerminals(text string) string {
	n := 0
	return regexp.MustCompile(`\ba\b`).ReplaceAllStringFunc(text, func(string) string {
		n++
		return fmt.Sprint("a", n)
	})
}

// duplicating returns a random scheme whose loops compose and duplicate the functions
// that they are passed, which few schemes of schemetest.Random do.
func duplicating(rng *rand.Rand, withTree bool) string {
	rules := []string{"Both f g x = f (g x).", "Either f g x = or (f x) (g x).", "Fork f g x = t (f x) (g end)."}
	combinators, terminals := []string{"Both", "Both", "Either"}, 0
	if withTree {
		combinators = append(combinators, "Fork")
	}
	var function func(params []string, depth int) string
	function = func(params []string, depth int) string {
		pick := rng.IntN(8)
		switch {
		case depth > 0 && pick < 4:
			return fmt.Sprintf("(%s %s %s)", combinators[rng.IntN(len(combinators))], function(params, depth-1), function(params, depth-1))
		case len(params) > 0 && pick < 7:
			return params[rng.IntN(len(params))]
		}
		if terminals++; pick%2 == 0 {
			return fmt.Sprint("a", terminals)
		}
		rules = append(rules, fmt.Sprintf("Pair%d x = a%[1]d (b%[1]d x).", terminals))
		return fmt.Sprint("Pair", terminals)
	}
	start := fmt.Sprintf("S = %s (Loop0 %s %s (%s end)).", function(nil, 0), function(nil, 2), function(nil, 2), function(nil, 0))
	// A function that is called once or twice may hold a loop, and may share a terminal with another.
	if rng.IntN(2) == 0 {
		loop := fmt.Sprintf("Inner x = before (%s (Loop0 %s %s x)).", function(nil, 0), function(nil, 1), function(nil, 1))
		start, rules = "S = Both Inner Shared (Loop1 a1 a2 end).", append(rules, loop, "Shared x = a1 (aside x).")
	}
	for i, params := 0, []string{"f", "g"}; i < 2; i++ {
		loop := fmt.Sprintf("Loop%d f g x = or (%s x) (Loop%d %s %s x).", i, function(params, 1), rng.IntN(2), function(params, 1), function(params, 1))
		rules = append(rules, loop)
	}
	return "%BEGING\n" + start + "\n" + strings.Join(rules, "\n") + "\n%ENDG"
}

func TestSurveyEqualsSeparateChecks(t *testing.T) {
	seen := schemetest.Tally{}
	for seed := range 200 * *scale {
		config := schemetest.Config{Rules: 4 + seed%6, Order: 2 + seed%3, Tree: seed%4 == 1, Funs: seed%5 == 0, HorSat: true}
		text := withManyTerminals(schemetest.Random(seeded(seed), config))
		if seed%3 > 0 {
			text = duplicating(seeded(seed), config.Tree)
		}
		options := check.Options{Exact: seed%13 == 0, Prefixes: seed%8 == 2, Timeout: tooHard}
		if config.Tree && regexp.MustCompile(`\bt\b`).MatchString(text) {
			options.Tree = []string{"t"}
		} else if seed%7 == 0 && strings.Contains(text, "a2") {
			options.Within = schemetest.RandomPattern(seeded(seed), []string{"a1", "a2"}).Text
		}
		rows, err := check.Survey(t.Context(), "test", []byte(text), check.SurveyOptions{Options: options})
		if errors.Is(err, check.ErrStopped) {
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		for _, row := range rows {
			options.Count = []string{row.Terminal}
			alone := run(t, text, options)
			if alone.Reason == check.Timeout || row.Reason == check.Timeout {
				continue
			}
			if contradict(alone, &row.Result) || alone.Verdict != check.Unknown && row.Reason == check.Unsafe {
				t.Fatalf("seed %d, %s: the survey says %+v, the check %+v\n%s", seed, row.Terminal, row.Result, alone, text)
			}
			switch last := len(row.Explanation) - 1; {
			case row.Verdict != check.Unbounded:
				if row.Max != "" && row.Max == alone.Max {
					seen["maximum "+min(row.Max[:1], "2")]++
				}
			case !strings.Contains(row.Explanation[last], " "+row.Terminal):
				t.Fatalf("seed %d: %q is not about %s", seed, row.Explanation, row.Terminal)
			case strings.Contains(row.Explanation[last], "grows with"):
				seen["companion"]++
			default:
				seen["unbounded"]++
			}
		}
	}
	seen.Require(t, 20, "maximum 0", "maximum 1", "maximum 2", "unbounded", "companion")
}

// A survey often settles a bounded terminal before a wrong proof could claim it, so this
// puts every terminal's proof to the test.
func TestEveryCompanionIsUnbounded(t *testing.T) {
	seen := schemetest.Tally{}
	for seed := range 100 * *scale {
		text := duplicating(seeded(seed), false)
		read, err := scheme.Read(t.Context(), "test", []byte(text), scheme.Options{CountNothing: true})
		must(t, err)
		claimed, unbounded := map[int32]string{}, map[int32]bool{}
		for terminal := range int32(len(read.Terminals)) {
			read.Recount([]int32{terminal})
			a := analysis.New(analysis.Config{})
			a.Set(read)
			outcome, err := a.Decide(t.Context(), analysis.Goal{})
			if must(t, err); !outcome.Unbounded {
				continue
			}
			unbounded[terminal] = true
			proof, err := evidence.Find(outcome.Growth, outcome.Root)
			must(t, err)
			uses, err := proof.Uses(t.Context())
			must(t, err)
			repeated := evidence.FindRepeated(outcome.Growth)
			for other := range int32(len(read.Terminals)) {
				if repeated.Has(other) {
					claimed[other] = "repeated"
				}
			}
			for _, companion := range uses.Companions(t.Context(), terminal) {
				claimed[companion] = "companion"
			}
		}
		for terminal, kind := range claimed {
			if seen[kind]++; !unbounded[terminal] {
				t.Fatalf("seed %d: %s is bounded, but taken as %s\n%s", seed, read.Terminals[terminal].Name, kind, text)
			}
		}
	}
	seen.Require(t, 30, "repeated", "companion")
}

func TestSurveysOfPublishedSchemes(t *testing.T) {
	byFile := map[string][]schemetest.Row{}
	for _, row := range schemetest.Table(t, schemetest.Shared(t, "corpus", "hrs", "questions.tsv")) {
		key := fmt.Sprint(row.File, row.Options.Tree)
		byFile[key] = append(byFile[key], row)
	}
	compared := 0
	for _, questions := range byFile {
		text, err := os.ReadFile(questions[0].Path)
		must(t, err)
		if len(text) > 3000 && !*everySurvey {
			continue
		}
		rows := surveyed(t, string(text), check.Options{Tree: questions[0].Options.Tree})
		for _, q := range questions {
			i := slices.IndexFunc(rows, func(row check.SurveyRow) bool { return row.Terminal == q.Options.Count[0] })
			if i >= 0 && rows[i].Max == "" && q.Max != "" {
				// A maximum may be past the budget, if it is for the terminal's own check too.
				q.Max = run(t, string(text), check.Options{Count: q.Options.Count, Tree: q.Options.Tree}).Max
			}
			if compared++; i < 0 {
				t.Errorf("%s has no row", q.Name())
			} else if string(rows[i].Verdict) != q.Verdict || q.Max != "" && rows[i].Max != q.Max {
				t.Errorf("%s: got %s, max %q; want %s, max %q", q.Name(), rows[i].Verdict, rows[i].Max, q.Verdict, q.Max)
			}
		}
	}
	if t.Logf("compared %d rows", compared); compared < 100 {
		t.Error("too few rows")
	}
}

func TestSurveyTellsCompanionsFromBystanders(t *testing.T) {
	// Only f is duplicated. g is called once, though it may have been called often.
	const text = `%BEGING
S = Grow Pair Once.
Grow f g = or (g (f end)) (Grow (Twice f) g).
Twice f x = f (f x).
Pair x = first (second x).
Once x = once x.
%ENDG`
	var got []string
	for _, row := range surveyed(t, text, check.Options{Jobs: 1}) { // with more, second may get a check of its own
		if got = append(got, row.Terminal+" "+string(row.Verdict)+row.Max); row.Terminal == "second" {
			got = append(got, row.Explanation[len(row.Explanation)-1])
		}
	}
	want := []string{"end bounded1", "first unbounded", "once bounded1", "or unbounded", "second unbounded",
		"Growth: second grows with first, as the calls that are repeated emit both."}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// wide is a scheme whose terminals each need a check of their own.
func wide(terminals int) string {
	var text strings.Builder
	text.WriteString("%BEGING\nS = end.\nGrow f = or (f end) (Grow (Twice f)).\nTwice f x = f (f x).\n")
	for i := range terminals {
		fmt.Fprintf(&text, "S = Grow a%d.\n", i)
	}
	return text.String() + "%ENDG"
}

func TestAStoppedSurveyGivesWhatItHasAndGoesOn(t *testing.T) {
	text, options := []byte(wide(100)), check.SurveyOptions{Options: check.Options{Store: t.TempDir()}}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Report = func(settled, _ int) {
		if settled > 0 {
			cancel()
		}
	}
	first, err := check.Survey(ctx, "test", text, options)
	must(t, err)
	second := surveyed(t, string(text), options.Options)
	if len(first) != 102 || len(second) != 102 {
		t.Fatalf("got %d rows, and then %d", len(first), len(second))
	}
	kept := 0
	for i, row := range first {
		if row.Verdict == check.Unbounded {
			kept++
		}
		if again := second[i]; again.Verdict == check.Unknown || row.Verdict == check.Unknown && row.Reason != check.Interrupted ||
			row.Verdict == check.Unbounded && (again.Stats.Derived > 0 || !slices.Equal(again.Explanation, row.Explanation)) {
			t.Errorf("got %+v, and then %+v", row, again)
		}
	}
	if kept == 0 {
		t.Error("nothing was kept")
	}
	if rows := surveyed(t, strings.Replace(string(text), "(Twice f)", "f", 1), options.Options); rows[0].Max != "1" {
		t.Errorf("after an edit: got %+v", rows[0])
	}
}
