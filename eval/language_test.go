package eval_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"infsat-dl/eval"
)

const digits = `
	.decl n, out(x: number) .decl e(x: number, y: number) .decl s(x: symbol)
	.decl i, j(x: number) inline .decl pair(x: number, y: number) inline
	n(0). n(1). n(2). n(3). n(4). n(5). e(1, 2). e(1, 3). e(2, 2). s("Client12"). s("żal"). s("").
`

func TestResults(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{`i(y) :- y < 2 ; y > 4. out(x) :- n(x), i(x).`, "[0 1 5]"},
		{`i(y) :- y < 2 ; y > 4. out(x) :- n(x), !i(x).`, "[2 3 4]"},
		{`i(y) :- y < 2. j(y) :- !i(y), !e(y, _). out(x) :- n(x), !j(x + 1).`, "[0 1]"},
		{`i(y) :- 12 / y > 3, y != 0. out(x) :- n(x), !i(x).`, "[0 4 5]"},
		{`i(1). i(4). out(x) :- n(x), !i(x), x < 5.`, "[0 2 3]"},
		{`out(x) :- n(x), !i(x), x > 3. out(9) :- j(_).`, "[4 5]"},
		{`pair(x, x + 1) :- true. out(y) :- e(x, _), pair(x, y).`, "[2 3]"},
		{`pair(x, x) :- x > 1. out(x) :- e(x, y), !pair(x, y).`, "[1]"},
		{`pair(x, c) :- c = count : e(x, _). out(c) :- n(y), pair(y, c).`, "[0 1 2]"},
		{`pair(x, y) :- n(x), e(z, y), z < x. out(z) :- pair(y, z), y = 2.`, "[2 3]"},
		{`i(y) :- out(x), y = x + 2. out(0). out(y) :- n(y), i(y).`, "[0 2 4]"},
		// These cannot be inlined, and are computed.
		{`i(x) :- e(x, _). out(count : i(_)).`, "[2]"},
		{`i(x) :- e(x, y), n(y). out(x) :- n(x), !i(x), x < 4.`, "[0 3]"},
		{`i(0). j(x + 1) :- i(x), x < 4. i(x + 1) :- j(x). out(x) :- n(x), i(x).`, "[0 2 4]"},
		{`i(x) :- n(x). i(a) <= i(b) :- a < b. out(x) :- n(x), i(x).`, "[5]"},

		{`out(count : e(_, _)). out(10 + count : { n(x), e(x, _) }). out(20 + count : { n(x), e(x, y) }).`, "[3 12 23]"},
		{`out(x) :- x = max x : e(x, _).`, "[2]"},
		{`out(t) :- e(k, 2), t = sum k * y : e(_, y).`, "[7 14]"},

		{`out(strlen(x)) :- s(x).`, "[0 4 8]"},
		{`out(k) :- n(k), substr("abc", k, 2) = substr("xbc", 1, -1) ; n(k), substr("abc", k - 1, 1) = "".`, "[0 1 4 5]"},
		{`out(strlen(x)) :- s(x), match("Client\\d+?|.al", x).`, "[4 8]"},
		{`out(strlen(x)) :- s(x), !match("Client", x), !contains("al", x).`, "[0 8]"},
		{`out(strlen(x)) :- s(x), contains(x, cat("<", "żal", ">")).`, "[0 4]"},
	} {
		for _, options := range []eval.Options{{}, {Incremental: true}} {
			e := load(t, digits+c.text, options)
			saturate(t, e)
			var got []eval.Value
			for row := range e.Relation("out").Rows() {
				got = append(got, row[0])
			}
			if slices.Sort(got); fmt.Sprint(got) != c.want {
				t.Errorf("%s\ngives %v, want %s", c.text, got, c.want)
			}
		}
	}
}

func TestInlineRelationMakesOnlyWhatIsAskedFor(t *testing.T) {
	const product = "n(x + 1) :- n(x), x < 2000. pair(a, b) :- n(a), n(b).\n"
	for _, use := range []string{
		"out(b) :- pair(b, b).",
		"out(b) :- pair(7, b).",
		"out(b) :- pair(a, b), a = 7.",
		"out(b) :- e(a, b), pair(a, b).",
		"out(b) :- e(a, b), !pair(a, b).",
		"i(b) :- pair(a, b). out(b) :- e(_, b), i(b).",
	} {
		calls := 0
		count := func(x, _, _, _ eval.Value) eval.Value { calls++; return x }
		text := digits + ".functor seen(number): number " + strings.Replace(product, "n(b).", "n(b), @seen(a + b) >= 0.", 1) + use
		saturate(t, load(t, text, eval.Options{Functors: map[string]eval.Functor{"seen": count}}))
		if calls == 0 || calls > 10_000 {
			t.Errorf("%s looks at %d pairs", use, calls)
		}
	}
}

func TestInliningThatWouldBlowUpFallsBack(t *testing.T) {
	text := digits + ".decl l0(x: number) inline l0(x) :- e(x, _) ; e(_, x). out(x) :- n(x), l40(x)."
	for level := range 40 {
		text += fmt.Sprintf(".decl l%d(x: number) inline l%[1]d(x) :- l%d(x), l%[2]d(x) ; l%[2]d(x), x > 1.\n", level+1, level)
	}
	e := load(t, text, eval.Options{})
	if saturate(t, e); e.Relation("out").Len() != 3 {
		t.Errorf("%d facts, want 3", e.Relation("out").Len())
	}
}

func TestStringErrorsHaveAPlace(t *testing.T) {
	for text, want := range map[string]string{
		`s(cat(x, x)) :- s(x).`:                    "test.dl:5:3: cat makes a symbol longer",
		`out(1) :- s(x), match(cat(x, "("), "a").`: "test.dl:5:17: match cannot use the pattern",
	} {
		if _, err := load(t, digits+text, eval.Options{}).Run(t.Context(), eval.Limits{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
