package witness_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

var everyQuestion = flag.Bool("every-question", false, "replay the maximum of every published question, not of a slice")

// asked is a checked scheme, whose witnesses are replayed as a user gets them.
type asked struct {
	session *check.Session
	result  *check.Result
	scheme  *scheme.Scheme
}

func ask(t *testing.T, text string, o check.Options) asked {
	t.Helper()
	a := asked{session: check.NewSession(o)}
	var err error
	if a.result, err = a.session.Check(t.Context(), "test.inf", []byte(text)); err == nil {
		a.scheme, err = scheme.Read(t.Context(), "test.inf", []byte(text), scheme.Options{Count: o.Count, Each: o.Each, Tree: o.Tree})
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return a
}

// counts returns what plain reduction counts in a witness.
func (a asked) counts(ctx context.Context, options check.WitnessOptions) ([]int64, error) {
	w, err := a.session.Witness(ctx, options)
	if err != nil {
		return nil, err
	}
	counts, err := replayShown(a.scheme, slices.Collect(w.Terminals()))
	for letter, n := range counts {
		if n != w.Counts[a.scheme.Letters[letter]] || n < options.AtLeast {
			err = fmt.Errorf("the outcome claims %v and has %v", w.Counts, counts)
		}
	}
	return counts, err
}

// astronomical matches the published schemes that were made to need astronomically many
// steps: towers of exponentials, counters of 100 bits or more, and words that double at each level.
var astronomical = regexp.MustCompile(`/(exp[^/]*|t[12]00|fibstring|l)\.hrs$`)

func TestPublishedMaximaReplay(t *testing.T) {
	rows := schemetest.Table(t, schemetest.Shared(t, "corpus", "hrs", "questions.tsv"))
	rows = slices.DeleteFunc(rows, func(row schemetest.Row) bool { return row.Max == "" })
	replayed, tooLong, endless := 0, 0, 0
	for i, row := range rows {
		if i%16 != 0 && !*everyQuestion {
			continue
		}
		text, err := os.ReadFile(row.Path)
		if err != nil {
			t.Fatal(err)
		}
		if astronomical.MatchString(row.File) && !*everyQuestion {
			continue
		}
		a := ask(t, string(text), check.Options{Count: row.Options.Count, Tree: row.Options.Tree, Once: true})
		switch counts, err := a.counts(t.Context(), check.WitnessOptions{Max: true, MaxSteps: 1_000_000}); {
		case errors.Is(err, check.ErrStepLimit) && astronomical.MatchString(row.File):
			tooLong++
		case errors.Is(err, check.ErrNoWitness) && row.Max == "0" && strings.Contains(err.Error(), "no finite outcome"):
			endless++
		case err != nil || strconv.FormatInt(counts[0], 10) != row.Max:
			t.Errorf("%s: got %v, %v; want %s", row.Name(), counts, err, row.Max)
		default:
			replayed++
		}
	}
	if t.Logf("replayed %d; %d too long, %d with no outcome", replayed, tooLong, endless); replayed < 20 {
		t.Error("too few witnesses")
	}
}

func TestRandomMaximaReplay(t *testing.T) {
	replayed, aboveTwo := 0, 0
	for seed := range 1000 * *scale {
		config := schemetest.Config{Rules: 4 + seed%5, Order: 2 + seed%3, Tree: seed%4 == 1, Funs: seed%5 == 0, NonRecursive: seed%3 == 0}
		text := schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 5)), config)
		a := ask(t, text, check.Options{Exact: seed%7 == 0, Once: seed%2 == 0, Timeout: tooHard})
		if a.result.Verdict == check.Unbounded {
			continue
		}
		unfolded := schemetest.Unfold(a.scheme, 2000)
		counts, err := a.counts(t.Context(), check.WitnessOptions{Max: true})
		switch {
		case errors.Is(err, check.ErrStopped), errors.Is(err, check.ErrStepLimit), a.result.Reason == check.Timeout:
			continue
		case errors.Is(err, check.ErrNoWitness) && !unfolded.Finite:
			continue
		case err != nil:
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		most := counts[0]
		if most < unfolded.Max[0] || unfolded.Complete && most != unfolded.Max[0] || a.result.Max != "" && a.result.Max != strconv.FormatInt(most, 10) {
			t.Fatalf("seed %d: the witness has %d, the check says %q and unfolding %+v\n%s", seed, most, a.result.Max, unfolded, text)
		}
		for _, n := range []int64{0, most / 2, most, most + 1} {
			_, err := a.counts(t.Context(), check.WitnessOptions{AtLeast: n})
			if !errors.Is(err, check.ErrStopped) && (n <= most && err != nil || n > most && !errors.Is(err, check.ErrNoWitness)) {
				t.Fatalf("seed %d: at least %d of %d: %v\n%s", seed, n, most, err, text)
			}
		}
		if replayed++; most > 2 {
			aboveTwo++
		}
	}
	if t.Logf("replayed %d, %d of them with more than 2", replayed, aboveTwo); replayed < 400 || aboveTwo < 50 {
		t.Error("too few witnesses")
	}
}

// mostOfEach searches all the outcomes by plain reduction, for the largest count that
// both letters reach, or -1 if there is no outcome. It reports whether it saw them all.
func mostOfEach(s *scheme.Scheme, pending []*term, counts [2]int64, fuel *int) (most int64, complete bool) {
	if len(pending) == 0 {
		return min(counts[0], counts[1]), true
	}
	t, rest := pending[0], pending[1:]
	for ; !t.isTerminal && *fuel > 0; *fuel-- {
		t = rewrite(s, t)
	}
	if *fuel--; *fuel < 0 {
		return -1, false
	}
	terminal := s.Terminals[t.head]
	counts[0], counts[1] = counts[0]+int64(terminal.Letters&1), counts[1]+int64(terminal.Letters>>1)
	if terminal.All || len(t.args) == 0 {
		return mostOfEach(s, slices.Concat(t.args, rest), counts, fuel)
	}
	most, complete = -1, true
	for _, child := range t.args {
		n, all := mostOfEach(s, append([]*term{child}, rest...), counts, fuel)
		most, complete = max(most, n), complete && all
	}
	return most, complete
}

func TestRandomBoundedPairsOfLetters(t *testing.T) {
	found, refused, gaveUp := 0, 0, 0
	for seed := range 1000 * *scale {
		config := schemetest.Config{Rules: 4 + seed%5, Order: 2 + seed%2, Letters: 2, Tree: seed%4 == 1, NonRecursive: seed%2 == 0}
		text := schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 6)), config)
		a := ask(t, text, check.Options{Each: config.LetterNames(), Timeout: tooHard})
		if a.result.Verdict != check.Bounded {
			continue
		}
		most, complete := mostOfEach(a.scheme, []*term{{}}, [2]int64{}, new(1000))
		for n := max(most, 0); n <= most+1; n++ {
			switch _, err := a.counts(t.Context(), check.WitnessOptions{AtLeast: n}); {
			case errors.Is(err, check.ErrStopped), errors.Is(err, check.ErrStepLimit), err != nil && strings.Contains(err.Error(), "gave up"):
				gaveUp++
			case err == nil && (n <= most || !complete):
				found += int(min(n/2, 1))
			case errors.Is(err, check.ErrNoWitness) && n > most:
				refused++
			default:
				t.Fatalf("seed %d: at least %d of %d: %v\n%s", seed, n, most, err, text)
			}
		}
	}
	if t.Logf("found %d with 2 or more of each, refused %d, gave up on %d", found, refused, gaveUp); found < 20 || refused < 500 || gaveUp > refused/10 {
		t.Error("too few answers")
	}
}

func TestASmallOutcomeIsFoundBesideATower(t *testing.T) {
	var text strings.Builder
	text.WriteString("Grammar. S -> b (T0 a e) (b (a e) (a (a (a e)))). Twice f x -> f (f x). T100 f x -> f x.\n")
	for i := range 100 {
		fmt.Fprintf(&text, "T%d f x -> T%d (Twice f) x.\n", i, i+1)
	}
	a := ask(t, text.String()+"End.", check.Options{})
	if counts, err := a.counts(t.Context(), check.WitnessOptions{AtLeast: 2}); err != nil || counts[0] != 3 {
		t.Errorf("got %v, %v", counts, err)
	}
	for _, options := range []check.WitnessOptions{{Max: true}, {AtLeast: 4, MaxSteps: 10_000}, {AtLeast: 1 << 62}} {
		if _, err := a.counts(t.Context(), options); !errors.Is(err, witness.ErrStepLimit) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
}
