package scheme_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"infsat-dl/internal/scheme"
)

// numbered repeats a text with each # replaced by 1 to n, and each @ by one more.
func numbered(n int, text string) string {
	var b strings.Builder
	for i := 1; i <= n; i++ {
		b.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "#", fmt.Sprint(i)), "@", fmt.Sprint(i+1)))
	}
	return b.String()
}

func nested(n int, open, inner, closing string) string {
	return strings.Repeat(open, n) + inner + strings.Repeat(closing, n)
}

func TestLargeInputsNeedNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const n = 100_000
	for name, text := range map[string]string{
		"nested arguments": inf("S -> " + nested(n, "a (", "e", ")") + "."),
		"nested heads":     inf("S -> " + nested(n, "(", "e", ")") + "."),
		"nested functions": inf("S -> F e. G f -> f e. F y -> " + nested(n, "G (fun x -> ", "y", ")") + "."),
		"nested comments":  inf("S -> e. " + nested(n, "(* ", "", "*)")),
		"chain of rules":   inf("S -> F1 e.\n" + numbered(n, "F# x -> a (F@ x).\n") + fmt.Sprintf("F%d x -> S.", n+1)),
		"deep sort":        inf("S -> e.\n" + numbered(n, "F# f -> f F@.\n") + fmt.Sprintf("F%d -> e.", n+1)),
		"alternatives":     hrs(numbered(n, "S = a t#.\n")),
		"wide rule":        inf("S -> F" + strings.Repeat(" e", scheme.MaxArity) + ". F" + numbered(scheme.MaxArity, " x#") + " -> x1."),
		"wide terminal":    inf("S -> e. F -> w.") + fmt.Sprintf("Terminals. w -> %d *. End.", scheme.MaxArity),
	} {
		t.Run(name, func(t *testing.T) {
			s := read(t, text, count("a"))
			checkReparse(t, s)
			for rule := range min(int32(len(s.Rules)), 3) {
				if term, sort := s.TermText(rule, s.Rules[rule].Body()), s.SortText(rule); len(term) > 250 || len(sort) > 250 {
					t.Errorf("too long: %.300s : %.300s", term, sort)
				}
			}
		})
	}
}

func TestExponentialSort(t *testing.T) {
	rules := "S ->" + numbered(60, " D#") + " a e.\n" + numbered(60, "D# f x -> f (f x).\n")
	s := read(t, inf(rules), scheme.Options{})
	if text := s.SortText(1); s.Order != 61 || len(text) > 250 || !strings.Contains(text, "(...)") {
		t.Errorf("order %d, sort %s", s.Order, text)
	}
	if got := s.SortText(59); got != "((o -> o) -> o -> o) -> (o -> o) -> o -> o" {
		t.Error(got)
	}
	if got := errorsOf(t, inf(rules+"T -> a (S2 D1). S2 x -> b x x. U -> b S D1."), scheme.Options{}).Error(); len(got) > 1500 {
		t.Errorf("a message of %d bytes", len(got))
	}
}

func TestPastALimit(t *testing.T) {
	scheme.LowerMaxRules(t, 5000)
	const over = scheme.MaxArity + 1
	wide := "G" + numbered(scheme.MaxArity, " x#") + " -> e.\n"
	for _, c := range []struct{ name, text, want string }{
		{"nesting", inf("S -> " + strings.Repeat("(", scheme.MaxNesting+1)), "nesting here is over the limit of 1000000"},
		{"parameters", inf("S -> e. F" + numbered(over, " x#") + " -> e."), "limit of 10000"},
		{"arguments", hrs("S = a" + strings.Repeat(" e", 70_000) + "."), "limit of 10000"},
		{"declaration", inf("S -> e.") + "Terminals. w -> 99999999999999999999. End.", "limit of 10000"},
		{"inferred arity", inf("S -> e. F x -> G.\n" + wide), "the sort of F is over the arity limit"},
		{"captured", inf("S -> e. F" + numbered(scheme.MaxArity, " x#") + " -> fun y -> y" + numbered(scheme.MaxArity, " x#") + "."), "captures"},
		{"case", hrs("S = _case 10000 x."), "limit of 10000"},
		{"integer", hrs("S = F 4294967296."), "limit of 10000"},
		{"eta-expansion", inf("S -> e.\n" + wide + numbered(1000, "F# -> G.\n")), "would add more than the limit"},
		{"rules", hrs(strings.Repeat("S = a .\n", 5001)), "limit of 5000 rules"},
	} {
		if got := errorsOf(t, c.text, count("a")); len(got) != 1 || !strings.Contains(got[0].Message, c.want) || got[0].Pos.Line == 0 {
			t.Errorf("%s: got %v, want %s", c.name, got, c.want)
		}
	}
}

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	sparse := filepath.Join(dir, "huge.inf")
	if err := errors.Join(os.WriteFile(sparse, nil, 0o600), os.Truncate(sparse, scheme.MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{sparse: "over the limit of 2000 MiB", dir: "folder", filepath.Join(dir, "absent"): "absent"} {
		if _, err := scheme.Load(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", path, err, want)
		}
	}
	if text, err := scheme.LoadAtMost("-", strings.NewReader("12345"), 5, nil); err != nil || string(text) != "12345" {
		t.Errorf("got %q, %v", text, err)
	}
	stream := strings.NewReader("1234567890")
	if _, err := scheme.LoadAtMost("-", stream, 5, nil); err == nil || stream.Len() == 0 {
		t.Errorf("got %v, with %d bytes unread", err, stream.Len())
	}
}

// expiring is a context that is cancelled once it has been asked so many times.
type expiring struct {
	context.Context
	left int
}

func (c *expiring) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelledAtAnyStage(t *testing.T) {
	text := []byte(inf("S -> F1 e.\n" + numbered(20_000, "F# x -> a (b x (F@ x)).\n") + "F20001 x -> x."))
	for asked := 0; ; asked++ {
		ctx := &expiring{context.Background(), asked}
		s, err := scheme.Read(ctx, "test", text, scheme.Options{})
		if ctx.left >= 0 && err == nil && asked > 5 {
			return
		}
		if s != nil || !errors.Is(err, context.Canceled) || ctx.left < -2 {
			t.Fatalf("cancelled at check %d: got %v, %d checks later", asked, err, -1-ctx.left)
		}
	}
}
