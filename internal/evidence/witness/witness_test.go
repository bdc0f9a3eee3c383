package witness_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

var scale = flag.Int("scale", 1, "multiplies the number of random schemes")

// tooHard leaves out the rare random scheme whose types explode.
const tooHard = 300 * time.Millisecond

// certified is a scheme with its certificate, which is nil unless it is unbounded.
type certified struct {
	scheme      *scheme.Scheme
	certificate *certificate.Certificate
}

func certify(text string, o check.Options) (c certified, err error) {
	ctx := context.Background()
	o.Certificate = true
	result, err := check.Source(ctx, "test.inf", []byte(text), o)
	if err != nil || result.Verdict != check.Unbounded {
		return c, err
	}
	if c.certificate, err = certificate.Parse(result.Certificate); err == nil {
		c.scheme, err = scheme.Read(ctx, "test.inf", []byte(text), c.certificate.Options())
	}
	return c, err
}

func mustCertify(t *testing.T, text string, o check.Options) certified {
	t.Helper()
	c, err := certify(text, o)
	if err != nil || c.certificate == nil {
		t.Fatalf("no certificate: %v\n%s", err, text)
	}
	return c
}

// replayed finds a witness and checks it by plain reduction.
func (c certified) replayed(ctx context.Context, atLeast, maxSteps int64) (*witness.Outcome, error) {
	o, err := witness.Find(ctx, c.scheme, c.certificate, atLeast, maxSteps)
	if err != nil {
		return nil, err
	}
	counts, err := replay(c.scheme, o.Nodes)
	if err == nil && (!slices.Equal(counts, o.Counts) || slices.Min(counts) < atLeast) {
		err = errors.New("the outcome has the wrong counts")
	}
	return o, err
}

func ExampleFind() {
	c, err := certify("Grammar. S -> F e. F x -> b x (t (F (a x)) e). End.", check.Options{})
	if err != nil {
		panic(err)
	}
	outcome, err := witness.Find(context.Background(), c.scheme, c.certificate, 2, witness.DefaultMaxSteps)
	if err == nil {
		err = outcome.WriteText(os.Stdout)
	}
	if err != nil {
		panic(err)
	}
	// Output:
	// test.inf: an outcome with 2 a
	//   b/2 t (b/2 t (b/1 a a e) (e)) (e)
}

func TestExamplesReplay(t *testing.T) {
	found := 0
	for _, row := range schemetest.Expected(t, schemetest.Own(t)) {
		if row.Verdict != "unbounded" {
			continue
		}
		found++
		text, err := os.ReadFile(row.Path)
		if err != nil {
			t.Fatal(err)
		}
		for _, exact := range []bool{false, true} {
			c := mustCertify(t, string(text), check.Options{Count: row.Options.Count, Each: row.Options.Each, Tree: row.Options.Tree, Exact: exact})
			for _, n := range []int64{1, 10, 1000} {
				// No example grows faster than by doubling.
				if o, err := c.replayed(t.Context(), n, witness.DefaultMaxSteps); err != nil {
					t.Errorf("%s, at least %d: %v", row.Name(), n, err)
				} else if slices.Max(o.Counts) > 2*n+2 {
					t.Errorf("%s, at least %d: unrolled as far as %v", row.Name(), n, o.Counts)
				}
			}
		}
	}
	if found < 10 {
		t.Errorf("only %d examples are unbounded", found)
	}
}

func TestRandomSchemesReplay(t *testing.T) {
	replayed, severalLetters, tooLong := 0, 0, 0
	for seed := range 3000 * *scale {
		config := schemetest.Config{
			Rules: 4 + seed%5, Order: 2 + seed%3, Letters: 1 + seed%7%3, Tree: seed%4 == 1, Funs: seed%5 == 0, HorSat: seed%11 == 0,
		}
		text := schemetest.Random(rand.New(rand.NewPCG(uint64(seed), 4)), config)
		options := check.Options{Each: config.LetterNames(), Exact: seed%2 == 0, Full: seed%13 == 0, Timeout: tooHard}
		if config.HorSat && config.Tree {
			options.Tree = []string{"t"}
		}
		c, err := certify(text, options)
		if err == nil && c.certificate == nil {
			continue
		}
		if err == nil {
			_, err = c.replayed(t.Context(), 5, 1_000_000)
		}
		switch {
		case errors.Is(err, witness.ErrStepLimit):
			tooLong++
		case err != nil:
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		case config.Letters > 1:
			severalLetters++
			fallthrough
		default:
			replayed++
		}
	}
	t.Logf("replayed %d, %d of them with several letters; %d over the step limit", replayed, severalLetters, tooLong)
	if replayed < 200 || severalLetters < 30 || tooLong > replayed/100 {
		t.Error("too few witnesses")
	}
}

func TestReplayRefusesWrongOutcomes(t *testing.T) {
	c := mustCertify(t, "Grammar. S -> b e (a S). End.", check.Options{})
	o, err := c.replayed(t.Context(), 3, 1000)
	if err != nil {
		t.Fatal(err)
	}
	turned := slices.Clone(o.Nodes)
	turned[0].Child = 1
	for _, nodes := range [][]witness.Node{o.Nodes[1:], o.Nodes[:len(o.Nodes)-1], slices.Concat(o.Nodes, o.Nodes), turned} {
		if _, err := replay(c.scheme, nodes); err == nil {
			t.Errorf("%v is replayed", nodes)
		}
	}
}

func TestEachPumpIsUnrolledOnItsOwn(t *testing.T) {
	const text = `Grammar.
		S -> t (Double a) Count.
		Double f -> b (f e) (Double (Twice f)).
		Twice f x -> f (f x).
		Count -> b e (c Count).
		End. Terminals. c -> 1. End.`
	o, err := mustCertify(t, text, check.Options{Each: []string{"a", "c"}}).replayed(t.Context(), 1000, 100_000)
	if err != nil || !slices.Equal(o.Counts, []int64{1024, 1000}) {
		t.Errorf("got %v, %v", o, err)
	}
}

func TestSquaringMeetsTheStepLimit(t *testing.T) {
	const text = `Grammar.
		S -> Square Twice.
		Square n -> b (n a e) (Square (Compose n)).
		Compose n f -> n (n f).
		Twice f x -> f (f x).
		End.`
	c := mustCertify(t, text, check.Options{})
	if o, err := c.replayed(t.Context(), 200, 100_000); err != nil || o.Counts[0] != 256 {
		t.Errorf("got %v, %v", o, err)
	}
	for _, atLeast := range []int64{257, 70_000, 1 << 62} { // 65,536 comes next
		if _, err := c.replayed(t.Context(), atLeast, 100_000); !errors.Is(err, witness.ErrStepLimit) {
			t.Errorf("at least %d: got %v", atLeast, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.replayed(ctx, 200, 100_000); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestOutputHasOnlyTheUsersTerminals(t *testing.T) {
	const text = "%BEGING S = end. S = all (tick end) S (or end stop). %ENDG"
	o, err := mustCertify(t, text, check.Options{Count: []string{"tick"}, Tree: []string{"all"}}).replayed(t.Context(), 2, 1000)
	if err != nil {
		t.Fatal(err)
	}
	var plain, encoded strings.Builder
	if err := errors.Join(o.WriteText(&plain), o.WriteJSON(&encoded)); err != nil {
		t.Fatal(err)
	}
	either := strings.NewReplacer("or/2 stop", "or/1 end", `"child":2},{"terminal":"stop"`, `"child":1},{"terminal":"end"`)
	if want := "  all (tick end) (all (tick end) (end) (or/1 end)) (or/1 end)\n"; !strings.HasSuffix(either.Replace(plain.String()), want) {
		t.Errorf("got %s", &plain)
	}
	const head, tail = `{"terminal":"all","children":3},{"terminal":"tick"},{"terminal":"end"},`, `,{"terminal":"or","child":1},{"terminal":"end"}`
	want := `{"file":"test.inf","counts":{"tick":2},"outcome":[` + head + head + `{"terminal":"end"}` + tail + tail + "]}\n"
	if got := either.Replace(encoded.String()); got != want || !json.Valid([]byte(got)) {
		t.Errorf("got %s", got)
	}
}
