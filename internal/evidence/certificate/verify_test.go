package certificate_test

import (
	"context"
	"errors"
	"fmt"
	"go/build"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
)

// A proof written by hand: S -> b e (a S) ends by its first child, and grows by its second.
const (
	loop      = "Grammar. S -> b e (a S). End."
	loopProof = `{"format": 1, "types": [[]], "steps": [
		{"by": "terminal", "name": "e"},
		{"by": "terminal", "name": "b", "child": 1, "premises": [0]},
		{"by": "rule", "name": "S", "premises": [1]},
		{"by": "nonterminal", "name": "S", "premises": [2]},
		{"by": "terminal", "name": "a", "premises": [3]},
		{"by": "terminal", "name": "b", "child": 2, "premises": [4]},
		{"by": "rule", "name": "S", "letters": 1, "premises": [5]},
		{"by": "nonterminal", "name": "S", "premises": [6]},
		{"by": "terminal", "name": "a", "premises": [7]},
		{"by": "terminal", "name": "b", "child": 2, "premises": [8]},
		{"by": "rule", "name": "S", "letters": 1, "premises": [9]},
		{"by": "pump", "premises": [10], "path": [0, 0, 0, 0]}]}`
)

func verify(text, encoded string) error {
	c, err := certificate.Parse([]byte(encoded))
	if err != nil {
		return err
	}
	s, err := scheme.Read(context.Background(), "test", []byte(text), c.Options())
	if err != nil {
		return err
	}
	_, err = c.Verify(context.Background(), s)
	return err
}

func ExampleCertificate_Verify() {
	ctx := context.Background()
	c, err := certificate.Parse([]byte(loopProof))
	if err != nil {
		panic(err)
	}
	for _, text := range []string{loop, "Grammar. S -> b e (a e). End."} {
		s, err := scheme.Read(ctx, "loop.inf", []byte(text), c.Options())
		if err != nil {
			panic(err)
		}
		fmt.Println(c.Verify(ctx, s))
	}
	// Output:
	// [{11 1}] <nil>
	// [] invalid certificate: step 7, about "e" in S (line 1): it should be "terminal" named "e", not "nonterminal" named "S"
}

func TestVerifierSharesOnlyTheReaders(t *testing.T) {
	const self = "internal/evidence/certificate"
	reached := map[string]bool{self: true}
	for work := []string{self}; len(work) > 0; work = work[1:] {
		p, err := build.ImportDir(filepath.Join("..", "..", "..", work[0]), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range p.Imports {
			if name, ours := strings.CutPrefix(path, "infsat-dl/"); ours && !reached[name] {
				reached[name], work = true, append(work, name)
			}
		}
	}
	// The packages under base know nothing of schemes or types.
	maps.DeleteFunc(reached, func(name string, _ bool) bool { return strings.HasPrefix(name, "internal/base/") })
	if got := slices.Sorted(maps.Keys(reached)); !slices.Equal(got, []string{self, "internal/scheme", "internal/words/automaton"}) {
		t.Errorf("the verifier depends on %v", got)
	}
}

// kept is a scheme with a certificate that an earlier release wrote.
type kept struct{ name, text, encoded string }

// These must verify in every release: never write their files again.
func format1(tb testing.TB) []kept { return fixtures(tb, "format1", 5) }
func format2(tb testing.TB) []kept { return fixtures(tb, "format2", 4) }

func fixtures(tb testing.TB, folder string, count int) []kept {
	tb.Helper()
	paths, err := filepath.Glob("testdata/" + folder + "/*.json")
	if err != nil || len(paths) != count {
		tb.Fatalf("found %v, %v", paths, err)
	}
	var all []kept
	for _, path := range paths {
		encoded, err1 := os.ReadFile(path)
		text, err2 := os.ReadFile(strings.TrimSuffix(path, ".json"))
		if err := errors.Join(err1, err2); err != nil {
			tb.Fatal(err)
		}
		all = append(all, kept{filepath.Base(path), string(text), string(encoded)})
	}
	return all
}

func TestEveryFormatStillVerifies(t *testing.T) {
	for _, k := range slices.Concat(format1(t), format2(t)) {
		if err := verify(k.text, k.encoded); err != nil {
			t.Errorf("%s: %v", k.name, err)
		}
	}
}

func TestLayoutOfTheSchemeDoesNotMatter(t *testing.T) {
	for _, k := range format1(t) {
		lines := strings.Split(k.text, "\n")
		start := slices.IndexFunc(lines, func(l string) bool { return strings.HasPrefix(l, "S ") })
		end := slices.IndexFunc(lines, func(l string) bool { return l == "End." || l == "%ENDG" })
		slices.Reverse(lines[start+1 : end])
		moved := strings.NewReplacer(" x", " renamed", "(x", "(renamed").Replace(strings.Join(lines, "\n\n"))
		if err := verify(moved, k.encoded); err != nil {
			t.Errorf("%s: %v\n%s", k.name, err, moved)
		}
	}
}

func TestRefusals(t *testing.T) {
	const pump = `{"by": "pump", "premises": [10], "path": [0, 0, 0, 0]}`
	for _, c := range []struct{ old, replacement, want string }{
		{",\n\t\t" + pump, "", "no pump makes a grow"},
		{`[0, 0, 0, 0]`, `[]`, "nothing grows"},
		{`[0, 0, 0, 0]`, `[0, 0, 0]`, "does not repeat"},
		{`[0, 0, 0, 0]`, `[0, 0, 0, 0, 0, 0, 0, 0]`, "does not repeat"},
		{`[0, 0, 0, 0]`, `[0, 1, 0, 0]`, "cannot go through step 9"},
		{pump, pump + `, {"by": "pump", "premises": [11], "path": [0]}`, "not a rule"},
		{`"premises": [1]`, `"letters": 1, "premises": [1]`, "produces the letters 0, not 1"},
		{`"premises": [2]`, `"premises": [6]`, "not an earlier step"},
		{`"premises": [2]`, `"premises": [3]`, "not an earlier step"},
		{`"premises": [6]`, `"premises": [2]`, "no later step uses it"},
		{`"premises": [6]`, `"premises": [5]`, "not a typing"},
		{`"premises": [6]`, `"premises": []`, "needs a typing"},
		{`"premises": [7]`, `"premises": [7, 7]`, "2 premises, and needs 1"},
		{`"child": 1`, `"child": 3`, "from 1 to 2"},
		{`"name": "e"`, `"name": "e", "path": [1]`, "does not belong"},
		{`"name": "e"`, `"name": "e", "type": 7`, "no type 7"},
		{`"name": "e"`, `"name": "e", "trust": true`, `unknown field "trust"`},
		{`"child": 1`, `"child": -1`, `line 3, column 45: "steps.child" cannot be this number -1`},
		{`[[]]`, `[]`, "no type 0"},
		{`[[]]`, `[[{"position": 1, "letters": 0, "type": 0}]]`, "an earlier type"},
		{`[[]]`, `[[], [{"position": 1, "letters": 2, "type": 0}]]`, "letters that are counted"},
		{`[[]]`, `[[], [{"position": 1}, {"position": 2}]]`, "out of order"},
		{`"format": 1`, `"format": 1, "count": ["e"]`, "produces the letters 1, not 0"},
		{`"format": 1`, `"format": 1, "each": ["a", "b"]`, "produces the letters 2, not 0"},
		{`"format": 1`, `"format": 1, "tree": ["b"]`, "does not belong"},
		{`"format": 1, `, ``, `no "format"`},
		{`0]}]}`, `0]}]`, "line 13"},
		{`0]}]}`, `0]}]} {}`, "after top-level value"},
		{loopProof, `{"format": 1}`, "no steps"},
		{loopProof, `null`, `no "format"`},
		{loopProof, strings.Repeat("[", 1_000_000), "exceeded max depth"},
	} {
		if strings.Count(loopProof, c.old) != 1 {
			t.Fatalf("%q is not in the proof once", c.old)
		}
		err := verify(loop, strings.Replace(loopProof, c.old, c.replacement, 1))
		if !errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.60s: got %v, want %q", c.replacement, err, c.want)
		}
	}
}

func TestLaterFormatIsNotCalledInvalid(t *testing.T) {
	err := verify(loop, `{"format": 3, "steps": "anything"}`)
	if err == nil || errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), "format 3") {
		t.Errorf("got %v", err)
	}
}

// TestEveryChangeIsRefused changes each number of a certificate, one at a time.
func TestEveryChangeIsRefused(t *testing.T) {
	changes := map[string]int{}
	for _, k := range slices.Concat(format1(t), format2(t)) {
		c, err := certificate.Parse([]byte(k.encoded))
		if err != nil {
			t.Fatal(err)
		}
		s, err := scheme.Read(t.Context(), k.name, []byte(k.text), c.Options())
		if err != nil {
			t.Fatal(err)
		}
		try := func(what string, at int) func() {
			return func() {
				changes[what]++
				if _, err := c.Verify(t.Context(), s); !errors.Is(err, certificate.ErrInvalid) {
					t.Errorf("%s: a changed %s at %d gives %v", k.name, what, at, err)
				}
			}
		}
		letters := 1 << len(s.Letters)
		for i, typ := range c.Types {
			for r := range typ {
				vary(&typ[r].Type, len(c.Types)+1, try("required type", i))
				vary(&typ[r].Letters, letters+1, try("required flag", i))
				vary(&typ[r].Position, 5, try("required position", i))
			}
		}
		for i := range c.States {
			// Type 0 is also what a step with no type refers to, so its state may not matter.
			if i > 0 {
				vary(&c.States[i], 5, try("state", i))
			}
		}
		for i := range c.Steps {
			step := &c.Steps[i]
			vary(&step.From, 5, try("first state", i))
			vary(&step.To, 5, try("second state", i))
			for k := range step.Cut {
				vary(&step.Cut[k], 4, try("cut", i))
			}
			vary(&step.Type, len(c.Types)+1, try("type", i))
			vary(&step.Letters, letters+1, try("flag", i))
			vary(&step.Position, 5, try("position", i))
			vary(&step.Child, 5, try("child", i))
			for p := range step.Path {
				vary(&step.Path[p], 4, try("pump", i))
			}
			for p := range step.Premises {
				// Another derivation of the same judgment would do, so a premise is only made an unlike step.
				was, refused := c.Steps[step.Premises[p]], try("premise", i)
				vary(&step.Premises[p], len(c.Steps)+1, func() {
					if now := step.Premises[p]; int(now) >= i || unlike(was, c.Steps[now]) {
						refused()
					}
				})
			}
		}
	}
	t.Log(changes)
	if len(changes) != 13 {
		t.Errorf("only tried %v", changes)
	}
}

func unlike(a, b certificate.Step) bool {
	return a.By != certificate.ByPump && b.By != certificate.ByPump && (a.By != b.By || a.Name != b.Name || a.Position != b.Position)
}

// vary calls try with each other value below limit in a field, and restores it.
func vary[T ~uint8 | ~uint16 | ~uint32](field *T, limit int, try func()) {
	was := *field
	for value := range limit {
		if *field = T(value); *field != was {
			try()
		}
	}
	*field = was
}

func TestBoundedVariantsAreRefused(t *testing.T) {
	variants := map[string][][2]string{
		"flood.inf.json": {
			{"f (f x)", "f x"},
			{"(Twice request)", "request"},
			{"Poll ping", "Poll wait"},
			{"ping -> 1 $.", "ping -> 1."},
			{"b (Logout", "t (Logout"},
			{"request (bye e)", "bye e"},
			{"hello k", "hello e"},
		},
		"each-same-type-twice.inf.json": {{"f (f e)", "f e"}, {"b (f x) (g x)", "b (f x) (f x)"}, {"write (Writes x)", "read (Writes x)"}},
	}
	for _, k := range format1(t) {
		for _, v := range variants[k.name] {
			if err := verify(strings.Replace(k.text, v[0], v[1], 1), k.encoded); !errors.Is(err, certificate.ErrInvalid) {
				t.Errorf("%s with %q: got %v", k.name, v[1], err)
			}
		}
	}
}

func TestTheAutomatonIsNotTakenOnTrust(t *testing.T) {
	changes := map[string][][3]string{
		"leak.hrs.json": {
			{`"format":2`, `"format":1`, "format 1 has no"},
			{`"outside":`, `"within":`, "accepts a word that the pattern rules out"},
			{`(open close)*`, `(open close?)*`, "accepts a word that the pattern rules out"},
			{`(open close)*`, `(open read close)*`, `does not read "read"`},
			{`(open close)*`, `(open`, "never closed"},
			{`"accepting":[1,2]`, `"accepting":[0,1,2]`, "in state 0, the automaton accepts"},
			{`"accepting":[1,2]`, `"accepting":[]`, "which does not accept"},
			{`{"from":0,"terminal":"open","to":2},`, ``, "does not go from state 0 to state 2"},
			{`{"from":0,"terminal":"open","to":2},`, `{"from":0,"terminal":"open","to":2},{"from":2,"terminal":"close","to":1},`, "accepts a word"},
			{`"states":[`, `"states":[0,`, "a state for each type"},
		},
		"server.hrs.json": {{`"prefixes":true,`, ``, "not about prefixes"}},
		"spin.inf.json": {
			{`"prefixes":true`, `"prefixes":true,"within":"a"`, "a pattern, and no automaton"},
			{`"prefixes":true`, `"prefixes":true,"automaton":{"accepting":[0]},"states":[0]`, "the outcome is not a word"},
		},
	}
	for _, k := range format2(t) {
		for _, c := range changes[k.name] {
			if err := verify(k.text, strings.Replace(k.encoded, c[0], c[1], 1)); !errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), c[2]) {
				t.Errorf("%s with %s: got %v, want %q", k.name, c[1], err, c[2])
			}
		}
	}
}

// A parameter may claim any letters. This forgery is sound but for the claim
// that I, which produces nothing, meets a requirement for a letter.
func TestArgumentMustProduceWhatIsRequired(t *testing.T) {
	const text = "Grammar. S -> F I. F f -> b (f e) (f (F f)). I x -> x. End."
	const forged = `{"format": 1, "types": [[], [{"position": 1}], [{"position": 1, "letters": 1, "type": 1}]], "steps": [
		{"by": "terminal", "name": "e"},
		{"by": "parameter", "position": 1, "letters": 1, "type": 1, "premises": [0]},
		{"by": "terminal", "name": "b", "child": 1, "premises": [1]},
		{"by": "rule", "name": "F", "type": 2, "premises": [2]},
		{"by": "parameter", "position": 1, "letters": 1, "type": 1},
		{"by": "nonterminal", "name": "F", "premises": [3, 4]},
		{"by": "parameter", "position": 1, "letters": 1, "type": 1, "premises": [5]},
		{"by": "terminal", "name": "b", "child": 2, "premises": [6]},
		{"by": "rule", "name": "F", "type": 2, "letters": 1, "premises": [7]},
		{"by": "nonterminal", "name": "F", "premises": [8, 4]},
		{"by": "parameter", "position": 1, "letters": 1, "type": 1, "premises": [9]},
		{"by": "terminal", "name": "b", "child": 2, "premises": [10]},
		{"by": "rule", "name": "F", "type": 2, "letters": 1, "premises": [11]},
		{"by": "pump", "premises": [12], "path": [0, 0, 0, 0]},
		{"by": "parameter", "position": 1},
		{"by": "rule", "name": "I", "type": 1, "premises": [14]},
		{"by": "nonterminal", "name": "I", "premises": [15]},
		{"by": "nonterminal", "name": "F", "premises": [13, 16]},
		{"by": "rule", "name": "S", "letters": 1, "premises": [17]}]}`
	if err := verify(text, forged); err == nil || !strings.Contains(err.Error(), "step 16, does not produce the letters 1") {
		t.Errorf("got %v", err)
	}
	// Nor may an argument have another type than the one required.
	constant := strings.NewReplacer(`{"by": "parameter", "position": 1},`, `{"by": "terminal", "name": "e"},`, `"I", "type": 1`, `"I"`)
	err := verify(strings.Replace(text, "x -> x", "x -> e", 1), constant.Replace(forged))
	if err == nil || !strings.Contains(err.Error(), "step 16, does not have type 1") {
		t.Errorf("got %v", err)
	}
}

// FuzzVerify offers certificates for a bounded scheme, and for the unbounded one beside it.
func FuzzVerify(f *testing.F) {
	all := format1(f)
	flood := all[slices.IndexFunc(all, func(k kept) bool { return k.name == "flood.inf.json" })]
	read := func(text string) *scheme.Scheme {
		s, err := scheme.Read(f.Context(), "flood.inf", []byte(text), scheme.Options{})
		if err != nil {
			f.Fatal(err)
		}
		return s
	}
	unbounded, bounded := read(flood.text), read(strings.Replace(flood.text, "f (f x)", "f x", 1))
	f.Add([]byte(flood.encoded))
	f.Add([]byte(loopProof))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		c, err := certificate.Parse(encoded)
		if err != nil {
			return
		}
		if pumps, err := c.Verify(t.Context(), unbounded); err == nil && len(pumps) == 0 {
			t.Error("valid without a pump")
		}
		if _, err := c.Verify(t.Context(), bounded); err == nil {
			t.Error("valid for a bounded scheme")
		}
	})
}
