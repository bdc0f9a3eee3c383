package check_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

func ExampleDownwardClosure() {
	const program = `%BEGING
S -> open (Use (close end)).
Use k -> br k (br (read (Use k)) (write (Use k))).
%ENDG`
	options := check.ClosureOptions{Letters: []string{"open", "read", "write", "close"}}
	closure, err := check.DownwardClosure(context.Background(), "file.hrs", []byte(program), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(closure.Expression, closure.Complete)
	// Output: open? (read|write)* close? true
}

func closureOf(t *testing.T, text string, letters string, options check.Options) *check.Closure {
	t.Helper()
	c, err := check.DownwardClosure(t.Context(), "test", []byte(text), check.ClosureOptions{Options: options, Letters: strings.Split(letters, ",")})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return c
}

func TestOwnClosures(t *testing.T) { testClosures(t, schemetest.Own(t, "words", "closures.tsv")) }

func TestPublishedClosures(t *testing.T) {
	testClosures(t, schemetest.Shared(t, "corpus", "hrs", "closures.tsv"))
}

func testClosures(t *testing.T, table string) {
	t.Parallel()
	for _, row := range schemetest.Table(t, table) {
		text, err := os.ReadFile(row.Path)
		if err != nil {
			t.Fatal(err)
		}
		if c := closureOf(t, string(text), row.Columns["letters"], check.Options{}); !c.Complete || c.Expression != row.Columns["closure"] {
			t.Errorf("%s: got %+v, want %s", row.File, c, row.Columns["closure"])
		}
	}
}

// doublings defines D0 to Dn, where Di f applies f 2^i times.
func doublings(n int) string {
	text := "D0 f x -> f x. Twice f x -> f (f x). Maybe f x -> br x (f x). Star f x -> br x (f (Star f x)).\n"
	for i := range n {
		text += fmt.Sprintf("D%d f x -> D%d (Twice f) x.\n", i+1, i)
	}
	return text
}

func TestLongRunsTakeFewChecks(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ start, letters, want string }{
		{"D10 a e", "a", "a?{1024}"},
		{"D14 (Maybe a) e", "a", "a?{16384}"},
		{"D25 a e", "a", "a?{33554432}"},
		{"D13 (Maybe a) (b (D5 (Maybe a) e))", "a,b", "a?{8192} b? a?{32}"},
		{"br (Star a e) (D13 (Maybe a) (b e))", "a,b", "a* | a?{8192} b?"},
		{"br (D5 a (D4 b e)) (D4 a (D5 b e))", "a,b", "a?{16} b?{32} | a?{32} b?{16}"},
		{"Star b (D4 a (Star b e))", "a,b", "b* a?{16} b*"},
	} {
		got := closureOf(t, "%BEGING S -> "+c.start+".\n"+doublings(25)+"%ENDG", c.letters, check.Options{Timeout: 20 * time.Second})
		if !got.Complete || got.Expression != c.want || got.Checks > 200 {
			t.Errorf("%s: got %+v, want %s", c.start, got, c.want)
		}
	}
}

func TestALimitLeavesPartOfTheClosure(t *testing.T) {
	t.Parallel()
	stars := func(n int) string {
		start := "e"
		for i := range n {
			start = fmt.Sprintf("Plus %c (%s)", "ab"[i%2], start)
		}
		return "%BEGING S -> " + start + ". Plus f x -> f (br x (Plus f x)). %ENDG"
	}
	if c := closureOf(t, stars(8), "a,b", check.Options{}); !c.Complete || c.Expression != "b* a* b* a* b* a* b* a*" {
		t.Errorf("eight stars give %+v", c)
	}
	if c := closureOf(t, stars(9), "a,b", check.Options{}); c.Complete || c.Reason != check.StarLimit || strings.Count(c.Ideals[0].String(), "*") != 8 {
		t.Errorf("nine stars give %+v", c)
	}
	alternating := "%BEGING S -> D12 AB e. AB x -> a (b x).\n" + doublings(12) + "%ENDG"
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := check.ClosureOptions{Letters: []string{"a", "b"}, Report: func(soFar *check.Closure) {
		if len(soFar.Ideals) > 0 {
			cancel()
		}
	}}
	c, err := check.DownwardClosure(ctx, "test", []byte(alternating), options)
	if err != nil || c.Complete || c.Reason != check.Interrupted && c.Reason != check.StateLimit || !strings.HasPrefix(c.Expression, "a? b? a? b?") {
		t.Errorf("got %.200v, %v", c, err)
	}
}

// expressionOf gives a regexp for an ideal whose letters have one character each.
func expressionOf(ideal check.Ideal) *regexp.Regexp {
	var text string
	for _, atom := range ideal {
		if atom.Star {
			text += "[" + strings.Join(atom.Letters, "") + "]*"
		} else {
			text += strings.Repeat(atom.Letters[0]+"?", int(max(1, atom.Repeat)))
		}
	}
	return regexp.MustCompile("^" + text + "$")
}

// wordOf goes round each star of an ideal some times.
func wordOf(ideal check.Ideal, rounds int) (word []string) {
	for _, atom := range ideal {
		if atom.Star {
			word = append(word, slices.Repeat(atom.Letters, rounds)...)
		} else {
			word = append(word, slices.Repeat(atom.Letters, int(max(1, atom.Repeat)))...)
		}
	}
	return word
}

func isSubword(small, large []string) bool {
	for _, name := range large {
		if len(small) > 0 && small[0] == name {
			small = small[1:]
		}
	}
	return len(small) == 0
}

func TestClosuresAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	seen := schemetest.Tally{}
	for seed := range 200 * *scale {
		text, read, terminals := randomWords(t, seed)
		letters := slices.Compact(slices.Sorted(slices.Values(terminals[:3+seed%2])))
		// The witnesses below need --within for themselves.
		s := randomSelection(seeded(-seed), terminals)
		if s.within = (schemetest.Pattern{}); seed%3 > 0 {
			s.outside = schemetest.Pattern{}
		}
		c := closureOf(t, text, strings.Join(letters, ","), s.on(check.Options{Timeout: 2 * tooHard, Exact: seed%13 == 1}))
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d: %+v: %s\n%s", seed, c, fmt.Sprintf(format, args...), text)
		}
		if slices.ContainsFunc(c.Ideals, func(ideal check.Ideal) bool { return len(wordOf(ideal, 3)) > 100 }) {
			seen["too long"]++
			continue
		}
		var expressions []*regexp.Regexp
		for _, ideal := range c.Ideals {
			expressions = append(expressions, expressionOf(ideal))
		}
		including := func(word []string) (n int) {
			word = slices.DeleteFunc(slices.Clone(word), func(name string) bool { return !slices.Contains(letters, name) })
			for _, expression := range expressions {
				if expression.MatchString(strings.Join(word, "")) {
					n++
				}
			}
			return n
		}
		words, _ := s.words(read)
		if i := slices.IndexFunc(words, func(word []string) bool { return including(word) == 0 }); i >= 0 && c.Complete {
			fail("it lacks %v", words[i])
		}
		for _, ideal := range c.Ideals {
			if including(wordOf(ideal, 101)) != 1 {
				fail("another ideal includes %s", ideal)
			}
			wanted, options := wordOf(ideal, 3), s.on(check.Options{Count: letters, Timeout: 2 * tooHard, Once: true})
			if len(wanted) > 0 {
				options.Within = ".* " + strings.Join(wanted, " .* ") + " .*"
			}
			session := check.NewSession(options)
			result, err := session.Check(t.Context(), "test", []byte(text))
			if err != nil {
				fail("%v", err)
			}
			w, err := session.Witness(t.Context(), check.WitnessOptions{MaxSteps: 100_000})
			if result.Reason == check.Timeout || errors.Is(err, check.ErrStopped) || errors.Is(err, check.ErrStepLimit) {
				seen["a witness too hard"]++
				continue
			} else if err != nil {
				fail("%s: %v", ideal, err)
			}
			if word, err := s.replay(read, w); errors.Is(err, schemetest.ErrGaveUp) {
				seen["a replay too hard"]++
				continue
			} else if err != nil || !isSubword(wanted, word) {
				fail("%s has the witness %v, %v", ideal, word, err)
			}
			seen[fmt.Sprint("stars: ", min(2, strings.Count(ideal.String(), "*")))]++
		}
		seen[fmt.Sprint("complete: ", c.Complete)]++
		seen[fmt.Sprint("ideals: ", min(2, len(c.Ideals)))]++
	}
	seen.Require(t, 1, "stars: 0", "stars: 1", "stars: 2", "ideals: 0", "ideals: 1", "ideals: 2")
	seen.Require(t, 120**scale, "complete: true")
}
