package check_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// selection is a random choice of outcomes, with its meaning by brute force.
type selection struct {
	prefixes        bool
	within, outside schemetest.Pattern
}

func randomSelection(rng *rand.Rand, terminals []string) selection {
	s := selection{prefixes: rng.IntN(3) == 0}
	if kind := rng.IntN(7); kind < 6 {
		if kind%2 == 0 || kind == 5 {
			s.within = schemetest.RandomPattern(rng, terminals)
		}
		if kind%2 == 1 {
			s.outside = schemetest.RandomPattern(rng, terminals)
		}
	}
	return s
}

func (s selection) on(options check.Options) check.Options {
	options.Prefixes, options.Within, options.Outside = s.prefixes, s.within.Text, s.outside.Text
	return options
}

func (s selection) keeps(word []string) bool {
	return (s.within.Text == "" || s.within.Matches(word)) && (s.outside.Text == "" || !s.outside.Matches(word))
}

// words returns the outcomes that plain reduction finds, and whether there are no others.
func (s selection) words(read *scheme.Scheme) ([][]string, bool) {
	words, complete := schemetest.Words(read, s.prefixes, 1500)
	return slices.DeleteFunc(words, func(word []string) bool { return !s.keeps(word) }), complete
}

// replay returns a witness's word, once plain reduction and package regexp agree that it is an outcome.
func (s selection) replay(read *scheme.Scheme, w *check.Witness) ([]string, error) {
	var word []string
	var letters []schemetest.Letter
	for t := range w.Terminals() {
		if t.Name != "" {
			word, letters = append(word, t.Name), append(letters, schemetest.Letter{Name: t.Name, Child: t.Child})
		}
	}
	if !s.keeps(word) {
		return word, errors.New("the patterns rule it out")
	}
	return word, schemetest.Replay(read, s.prefixes, letters)
}

// randomWords returns a scheme with no * terminals, and its terminals. Those that are unary come first, and twice.
func randomWords(t *testing.T, seed int) (text string, read *scheme.Scheme, terminals []string) {
	t.Helper()
	config := randomConfig(seed, 2+seed%2)
	config.Tree, config.HorSat = false, seed%6 == 5
	for rng := seeded(seed); ; {
		// A loop before the start gives the words several phases.
		if text = schemetest.Random(rng, config); seed%5 == 2 {
			text = strings.Replace(text, "Grammar.\n", "Grammar.\nBefore -> b S (c Before).\n", 1)
		}
		read, err := scheme.Read(t.Context(), "random.inf", []byte(text), scheme.Options{Count: config.LetterNames()})
		if err != nil {
			continue // a letter does not occur
		}
		terminals = config.LetterNames()
		for _, terminal := range read.Terminals {
			if !terminal.Synthetic {
				terminals = append(terminals, terminal.Name)
			}
		}
		return text, read, terminals
	}
}

func occurrences(word []string, name string) (n int64) {
	for _, terminal := range word {
		if terminal == name {
			n++
		}
	}
	return n
}

func TestPatternsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 1500 * *scale {
		text, read, terminals := randomWords(t, seed)
		s := randomSelection(seeded(-seed), terminals)
		options := s.on(check.Options{Count: []string{"a"}, Max: true, Certificate: true, Exact: seed%7 == 3, Once: seed%2 == 0, Timeout: tooHard})
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d, %+v: %s\n%s", seed, options, fmt.Sprintf(format, args...), text)
		}
		session := check.NewSession(options)
		result, err := session.Check(t.Context(), "random.inf", []byte(text))
		if err != nil {
			fail("%v", err)
		}
		words, complete := s.words(read)
		var most int64
		for _, word := range words {
			most = max(most, occurrences(word, "a"))
		}
		wanted, none := check.WitnessOptions{Max: true, MaxSteps: 20_000}, result.FiniteOutcome != nil
		got, err := strconv.ParseInt(result.Max, 10, 64)
		switch {
		case result.Verdict == check.Unbounded && !complete:
			if _, err := check.Verify(t.Context(), "random.inf", []byte(text), result.Certificate, s.on(check.Options{Count: options.Count})); err != nil {
				fail("%v", err)
			}
			seen["unbounded"]++
			wanted.Max, wanted.AtLeast = false, 4
		case result.Verdict != check.Unbounded && err != nil:
			seen["too hard"]++
			continue
		case err != nil || got < most || complete && got != most || none && len(words) > 0 || complete && len(words) == 0 && !none:
			fail("got %+v; brute force has %d words, complete: %t, with at most %d", result, len(words), complete, most)
		case none:
			seen["without outcomes"]++
		case got > 1:
			seen[fmt.Sprint("above 1, complete: ", complete)]++
		}
		w, err := session.Witness(t.Context(), wanted)
		if errors.Is(err, check.ErrStopped) || errors.Is(err, check.ErrStepLimit) || none && errors.Is(err, check.ErrNoWitness) {
			continue
		} else if err != nil {
			fail("%v", err)
		}
		word, err := s.replay(read, w)
		if n := occurrences(word, "a"); errors.Is(err, schemetest.ErrGaveUp) {
			seen["too hard"]++
		} else if err != nil || n < wanted.AtLeast || wanted.Max && n != got {
			fail("the witness is %v, %v; the result %+v", word, err, result)
		}
	}
	seen.Require(t, 10, "unbounded", "without outcomes", "above 1, complete: true", "above 1, complete: false")
	if seen["too hard"] > 50**scale {
		t.Error("too many cases were not compared")
	}
}

// One store serves many questions, and each version may resume from the facts of any of them.
func TestPatternsThroughEditsAndAStore(t *testing.T) {
	t.Parallel()
	seen, store := schemetest.Tally{}, t.TempDir()
	for seed := range 12 * *scale {
		text, _, _ := randomWords(t, 6*seed)
		rng := seeded(seed)
		options := randomSelection(rng, []string{"a", "b", "c"}).on(check.Options{Count: []string{"a"}, Full: true, Timeout: tooHard})
		stored := options
		stored.Store = store
		session := check.NewSession(stored)
		for step := range 12 {
			if step == 6 {
				if err := errors.Join(session.Save(t.Context()), session.Close()); err != nil {
					t.Fatal(err)
				}
				session = check.NewSession(stored)
			}
			// Only the automaton tells these two terminals apart.
			uses := strings.Count(text, "(c ") + strings.Count(text, "(d ")
			if parts := strings.SplitAfter(text, "("); uses > 0 {
				for i := range parts {
					if rest, ok := strings.CutPrefix(parts[i], "c "); ok && rng.IntN(uses) == 0 {
						parts[i] = "d " + rest
					} else if rest, ok := strings.CutPrefix(parts[i], "d "); ok && rng.IntN(uses) == 0 {
						parts[i] = "c " + rest
					}
				}
				text = strings.Join(parts, "")
			}
			text = strings.Replace(strings.Replace(text, "d -> 1 $.\n", "", 1), "c -> 1", "d -> 1 $.\nc -> 1", 1)
			resumed, err := session.Check(t.Context(), "random.inf", []byte(text))
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
			cold := run(t, text, options)
			if cold.Reason != check.Timeout && resumed.Reason != check.Timeout && (contradict(cold, resumed) || (cold.FiniteOutcome == nil) != (resumed.FiniteOutcome == nil)) {
				t.Fatalf("seed %d, %+v: resumed %+v, cold %+v\n%s", seed, options, resumed, cold, text)
			}
			if resumed.Stats.Reused > 0 && resumed.Stats.Derived > 0 {
				seen["resumed"]++
			}
		}
		if err := errors.Join(session.Save(t.Context()), session.Close()); err != nil {
			t.Fatal(err)
		}
	}
	seen.Require(t, 10, "resumed")
}

func TestAStoreKeepsQuestionsApart(t *testing.T) {
	t.Parallel()
	store := t.TempDir()
	for range 2 {
		for _, row := range schemetest.Expected(t, schemetest.Own(t, "words")) {
			options := check.Options{Count: row.Options.Count, Each: row.Options.Each, Prefixes: row.Prefixes, Within: row.Within, Outside: row.Outside, Store: store}
			if result, err := check.File(t.Context(), row.Path, options); err != nil || string(result.Verdict) != row.Verdict || result.Max != row.Max {
				t.Errorf("%s: got %+v, %v", row.Name(), result, err)
			}
		}
	}
}

func TestBadPatternsAreErrors(t *testing.T) {
	text, err := os.ReadFile(schemetest.Own(t, "words", "leak.hrs"))
	if err != nil {
		t.Fatal(err)
	}
	for want, options := range map[string]check.Options{
		`leak.hrs: --outside, column 7: "clsoe" is not a terminal; .* did you mean close?`: {Outside: "(open clsoe)*"},
		`leak.hrs: --within, column 6: this "(" is never closed`:                           {Within: "open (close"},
		`leak.hrs: --within: its automaton passes the limit of 4096 states`:                {Within: "(open|close)* open .{40}"},
		`leak.hrs:3:10: br needs all its children, .* --within needs words`:                {Within: "open", Tree: []string{"br"}},
	} {
		options.Count = []string{"open"}
		_, err := check.Source(t.Context(), "leak.hrs", text, options)
		start, end, _ := strings.Cut(want, ".*")
		if mistake, ok := errors.AsType[*check.Error](err); !ok || !strings.HasPrefix(mistake.Error(), start) || !strings.Contains(mistake.Error(), end) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// A large scheme is edited in place, which has to refuse what a fresh reading does.
func TestEditsCannotEscapeWhatPatternsNeed(t *testing.T) {
	t.Parallel()
	var padding strings.Builder
	for i := range 8000 {
		fmt.Fprintf(&padding, "Padding%d x -> Padding%d x.\n", i, (i+1)%8000)
	}
	for _, c := range []struct{ form, bad, want string }{
		{"Grammar.\nS -> b e (F S).\n%sF x -> %s.\nEnd.\nTerminals.\nc -> 1.\nEnd.\n", "t (c x) e", "needs words"},
		{"%%BEGING\nS -> b e (a (F S)).\n%sF x -> %s.\n%%ENDG\n", "a x", `"c" is not a terminal`},
	} {
		session := check.NewSession(check.Options{Count: []string{"a"}, Within: "c c"})
		for _, body := range []string{"a (c x)", c.bad, "c (a x)"} {
			result, err := session.Check(t.Context(), "large", fmt.Appendf(nil, c.form, &padding, body))
			if body == c.bad && (err == nil || !strings.Contains(err.Error(), c.want)) || body != c.bad && (err != nil || result.Verdict != check.Bounded) {
				t.Errorf("F x -> %s: got %+v, %v", body, result, err)
			}
		}
	}
}
