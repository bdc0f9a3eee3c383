package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/persist"
)

// driver gives a REPL one entry at a time.
type driver struct {
	*repl
	t      *testing.T
	screen *strings.Builder
}

func start(t *testing.T, options check.Options) driver {
	screen := new(strings.Builder)
	r := newREPL(Config{Options: options, Out: screen, Err: screen})
	r.rows = 0
	t.Cleanup(func() {
		if err := r.session.Close(); err != nil {
			t.Error(err)
		}
	})
	return driver{r, t, screen}
}

// say runs an entry, and requires each of some texts in what it prints.
func (d driver) say(entry string, want ...string) string {
	d.t.Helper()
	d.screen.Reset()
	d.attempt(d.t.Context(), func(ctx context.Context) error { return d.enter(ctx, entry) })
	for _, text := range want {
		if !strings.Contains(d.screen.String(), text) {
			d.t.Fatalf("%s printed no %q:\n%s", entry, text, d.screen)
		}
	}
	return d.screen.String()
}

func TestStoreIsReusedAndNotHeld(t *testing.T) {
	sandbox(t)
	first := start(t, check.Options{Store: "facts"})
	first.say(":load download.inf", "unbounded")
	typings := first.say("?- typed(F, L, T).", "7 answers")

	store, err := persist.Open(t.Context(), "facts", persist.Options{})
	if err != nil {
		t.Fatalf("an idle REPL holds the store: %v", err)
	}
	first.say(":explain S", "value")
	if err := store.Close(); err != nil {
		t.Fatal(err)
	}

	second := start(t, check.Options{Store: "facts"})
	second.say(":load download.inf", "unbounded")
	if stats := second.result.Stats; stats.Derived != 0 || stats.Reused == 0 {
		t.Errorf("the stored facts were derived again: %+v", stats)
	}
	second.say("?- typed(F, L, T).", typings)
	second.say(":set Request k -> Await k.", "The verdict was unbounded")
	if stats := second.result.Stats; stats.Reused == 0 {
		t.Errorf("an edit reused nothing: %+v", stats)
	}
	first.say(":set Twice f x -> f x.", "unbounded")
}

func TestEditsGiveTheFactsOfAColdRun(t *testing.T) {
	t.Chdir(t.TempDir())
	const everything = "?- typed(F, L, T)."
	edits := 0
	for seed := range uint64(40) {
		rng, c := rand.New(rand.NewPCG(seed, 6)), schemetest.Config{Order: 2, Tree: seed%2 == 0}
		text := schemetest.Random(rng, c)
		writeText(t, "random.inf", text)
		d := start(t, check.Options{Exact: true})
		d.say(":load random.inf")
		original := d.say(everything)
		for range 4 {
			for _, rule := range regexp.MustCompile(`(?m)^[A-Z].* -> .*$`).FindAllString(schemetest.RandomEdit(rng, text, c), -1) {
				if !strings.Contains(text, rule) && !strings.Contains(d.say(":set "+rule), "error") {
					edits++
				}
			}
		}
		d.say(":save! edited.inf", "saved")
		cold := start(t, check.Options{Exact: true})
		cold.say(":load edited.inf", ": "+string(d.result.Verdict))
		cold.say(everything, d.say(everything))
		for len(d.earlier) > 0 {
			d.say(":undo", "undid")
		}
		if d.say(everything, original); string(d.current.base) != text {
			t.Fatalf("undoing everything left\n%s\nof\n%s", d.current.base, text)
		}
	}
	if edits < 40 {
		t.Errorf("only %d edits were accepted", edits)
	}
}

func TestInterruptedLoadSaysSoAndGoesOn(t *testing.T) {
	t.Chdir(t.TempDir())
	var text strings.Builder
	text.WriteString("Grammar. S -> F0 a e.\n")
	for i := range 3000 {
		fmt.Fprintf(&text, "F%d f x -> b (f x) (F%d f (f x)).\n", i, i+1)
	}
	writeText(t, "long.inf", text.String()+"F3000 f x -> F0 f x. End.")
	d := start(t, check.Options{})
	// It is stopped at the first look at the context after the rules have been read.
	for looks := 1; !d.loaded(); looks *= 2 {
		ctx, cancel := context.WithCancel(t.Context())
		err := d.open(&impatient{ctx, cancel, looks}, "long.inf", d.Options, ":load")
		if cancel(); !d.loaded() && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
	}
	d.say(":verdict", "unknown", "not the fixpoint")
	d.say(`?- typed("S", "pr", T).`, "not the fixpoint")
	d.say(":continue", ": unbounded")
	if got := d.say(`?- typed("S", "pr", "r").`); got != "yes\n" {
		t.Errorf("got %q", got)
	}
}

// impatient is a context that is cancelled once it has been looked at some times.
type impatient struct {
	context.Context
	cancel func()
	looks  int
}

func (c *impatient) Err() error {
	if c.looks--; c.looks < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestMemoryLimitEndsOnlyTheGoal(t *testing.T) {
	d := start(t, check.Options{})
	d.say(":limit memory 96MiB", "96 MiB")
	d.say("n(0). n(X + 1) :- n(X). ?- n(-1).", "the memory limit was reached")
	d.say("?- 1 < 2.", "yes")
}

func TestExplainDoesNotDenyAFactGivenByAnExpression(t *testing.T) {
	d := start(t, check.Options{})
	d.say("p(2). ?- p(1 + 1).", "yes")
	d.say(":explain p(1 + 1)", "give the value of 1 + 1")
	d.say(":explain p(2)", "p(2)")
}

func TestRelationsTakesAFinalPeriod(t *testing.T) {
	start(t, check.Options{}).say(":relations typed.", "typed(Name, Letters, Type)")
}

func TestSave(t *testing.T) {
	sandbox(t)
	original := readText(t, "download.inf")
	if err := errors.Join(os.Chmod("download.inf", 0o640), os.Symlink("download.inf", "link.inf")); err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob("*")
	d := start(t, check.Options{})
	d.say(":load link.inf")
	d.say(":set Twice f x -> f x")
	d.say(":save", "saved link.inf")
	if got := readText(t, "download.inf"); got != strings.Replace(original, "f (f x)", "f x", 1) {
		t.Errorf("the file is now\n%s", got)
	}
	if info, err := os.Stat("download.inf"); err != nil || info.Mode().Perm() != 0o640 {
		t.Errorf("its permissions are now %v, %v", info.Mode(), err)
	}

	writeText(t, "download.inf", original+"(* from an editor *)")
	d.say(":save", "changed by another program")
	d.say(":save absent/new.inf", "was not saved")
	d.say(":save .", "not a plain file")
	if !strings.Contains(readText(t, "download.inf"), "from an editor") {
		t.Error("another program's text was lost")
	}
	d.say(":save!", "saved")
	if err := os.Chmod("download.inf", 0o444); err != nil {
		t.Fatal(err)
	}
	d.say(":save", "read-only")
	if after, _ := filepath.Glob("*"); !slices.Equal(after, files) {
		t.Errorf("the folder had %q, and has %q", files, after)
	}
}

func TestCommentsInsideRulesSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "Grammar.\r\nS -> e.\r\n(* two\r\nlines *) F x -> (* why (* nested *) *) a x. (* after *)\r\nG (* gone *) -> e.\r\nEnd.\r\n"
	const want = "Grammar.\r\nS -> e.\r\n(* why (* nested *) *)\r\n(* two\r\nlines *) F x -> x. (* after *)\r\n(* gone *)\r\nEnd.\r\n"
	for _, mark := range []string{"", "\xff\xfe"} {
		_, encoding := source.Decode([]byte(mark))
		writeText(t, "commented.inf", string(encoding.Encode([]byte(text))))
		d := start(t, check.Options{})
		for _, entry := range []string{":load commented.inf", ":set F x -> x.", ":drop G"} {
			d.say(entry, "bounded")
		}
		d.say(":save")
		if got := readText(t, "commented.inf"); got != string(encoding.Encode([]byte(want))) {
			t.Errorf("got %q", got)
		}
	}
}

func TestQuitWarnsATypistOfUnsavedEdits(t *testing.T) {
	sandbox(t)
	d := start(t, check.Options{})
	d.interactive = true
	err := d.loop(t.Context(), piped(":load loop.inf\n:set S -> e.\n:quit\n:sort S\n:quit\n:quit\n:rule S\n"))
	if got := d.screen.String(); err != nil || strings.Count(got, "quit again") != 2 || strings.Contains(got, "(* line") {
		t.Errorf("got %v\n%s", err, got)
	}
}

func piped(text string) *entries {
	return &entries{lines: (&repl{Config: Config{In: strings.NewReader(text)}}).openInput()}
}

func TestEntries(t *testing.T) {
	for text, want := range map[string][]string{
		"?- p(X),\r\n q(X).\r\n:help\n":         {"?- p(X),\n q(X).", ":help"},
		"p(X)\n:- q(X).\n":                      {"p(X)\n:- q(X)."},
		"?- p(\"a.\n\n?- q(X)":                  {"?- p(\"a.", "?- q(X)"},
		"?- p(X) // not yet.\n:quit":            {"?- p(X) // not yet.", ":quit"},
		"?- p(X)\n?- q(X).":                     {"?- p(X)", "?- q(X)."},
		"// nothing\n\n/* a.\n\n b */ p(1).\n":  {"/* a.\n\n b */ p(1)."},
		":set F x ->\n a x. (* done *)\n:undo":  {":set F x ->\n a x. (* done *)", ":undo"},
		":se F x ->\n a x.\n:s F\n:undo":        {":se F x ->\n a x.", ":s F", ":undo"},
		".decl p(a: number,\n b: number)\nhelp": {".decl p(a: number,\n b: number)", "help"},
	} {
		var got []string
		input := piped(text)
		entry, err := input.next(t.Context())
		for ; err == nil; entry, err = input.next(t.Context()) {
			got = append(got, entry)
		}
		if !errors.Is(err, io.EOF) || !slices.Equal(got, want) {
			t.Errorf("%q gives %q and %v, want %q", text, got, err, want)
		}
	}
}

func TestCompletion(t *testing.T) {
	sandbox(t)
	d := start(t, check.Options{})
	d.say(":load download.inf")
	d.say("typeless(1).")
	for line, want := range map[string][]string{
		":re":                          {":relations ", ":reload "},
		":rule Re":                     {":rule Request", ":rule Retry"},
		":set S -> Tw":                 {":set S -> Twice"},
		":load dow":                    {":load download.inf"},
		":forget t":                    {":forget typeless"},
		":explain e":                   {":explain edge("},
		`:explain typed("A`:            {`:explain typed("Await"`},
		"?- ty":                        {"?- typed(", "?- typeless("},
		`?- typed(_, _, "⊤"), edge("C`: {`?- typed(_, _, "⊤"), edge("Connect"`},
		":quit n":                      nil,
	} {
		head, choices, tail := d.complete(line+")", len([]rune(line)))
		for i := range choices {
			choices[i] = head + choices[i]
		}
		if !slices.Equal(choices, want) || tail != ")" {
			t.Errorf("%s completes to %q before %q, want %q", line, choices, tail, want)
		}
	}
}

func TestHistory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "history")
	for i := range 2500 {
		appendHistory(path, oneLine(fmt.Sprintf("?- p(%d, \"//\"), // why\n  q(X).", i)))
	}
	latest := loadHistory(path)
	if len(latest) != 1000 || latest[999] != `?- p(2499, "//"), q(X).` || strings.Count(readText(t, path), "\n") != 1000 {
		t.Errorf("%d entries, the last being %q", len(latest), latest[len(latest)-1])
	}
}
