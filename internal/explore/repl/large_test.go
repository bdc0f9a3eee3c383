package repl

import (
	"fmt"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
)

func TestEditOfALargeSchemeCopiesNoText(t *testing.T) {
	t.Chdir(t.TempDir())
	const rules = 2 * largeScheme
	var text strings.Builder
	text.WriteString("Grammar. S -> b (F1 e) S.\n")
	for i := 1; i < rules; i++ {
		if 2*i+1 < rules {
			fmt.Fprintf(&text, "F%d x -> b (F%d x) (F%d x).", i, 2*i, 2*i+1)
		} else {
			fmt.Fprintf(&text, "F%d x -> a x.", i)
		}
		text.WriteString(" (* " + strings.Repeat("remark ", 30) + "*)\n")
	}
	text.WriteString("End.\n")
	writeText(t, "large.inf", text.String())
	d := start(t, check.Options{})
	d.say(":load large.inf", ": bounded")
	d.say(":set F15000 x -> a (a x).", "The largest count was 1.") // the first edit builds indexes

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	d.say(":set F15000 x -> a (a (a x)).", "The largest count is 3.", "The largest count was 2.")
	runtime.ReadMemStats(&after)
	allocated := after.TotalAlloc - before.TotalAlloc
	if t.Logf("%d bytes for an edit of %d", allocated, text.Len()); allocated > uint64(text.Len()/4) {
		t.Error("the edit allocates too much")
	}

	d.say(":undo", "The largest count is 2.")
	d.say(":save", "saved")
	if readText(t, "large.inf") != strings.Replace(text.String(), "F15000 x -> a x.", "F15000 x -> a (a x).", 1) {
		t.Error("the saved text is not the edited one")
	}
}

// Apart from the typings that it reports, a REPL must act the same whether it takes a scheme for large or not.
func TestLargeSchemesAreEditedAsSmallOnesAre(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "Grammar.\nS -> F (G e). (* after *)\nF x -> a x.\nG x -> (* inside *) x.\nEnd.\n"
	entries := []string{
		":load s.inf", ":set F x -> a (a x)", ":set F x -> Absent x.", ":set S -> b (F (G e)) (a S).", ":undo",
		":set F x -> F x.", ":set F x -> b x (a x).", ":closure a", ":set G x -> a x.", ":set G x -> (* new *) x.",
		":set G x -> F x.", ":set S -> F e.", ":drop G", ":survey", ":set F x -> a x.", ":terminal c -> 1 $",
		":set F x -> c x.", ":reload", ":undo", ":undo", ":undo", ":undo", ":undo", ":scheme", ":set S -> a e.", ":quit",
	}
	varying := regexp.MustCompile(`(?m) Facts: .*|^  [+-] .*\n|[\d,]+ facts? .*|[\d.]+ m?s$`)
	writeText(t, "s.inf", text)
	for _, strict := range []bool{false, true} {
		// Looking at the text applies the edits so far, so each length of the list gets REPLs of its own.
		for n := range entries {
			small, large := start(t, check.Options{Strict: strict}), start(t, check.Options{Strict: strict})
			large.largeFrom = 0
			for _, entry := range append(slices.Clone(entries[:n+1]), ":scheme", "?- nonterminal(F, S, _).") {
				if want, got := varying.ReplaceAllString(small.say(entry), ""), varying.ReplaceAllString(large.say(entry), ""); got != want {
					t.Fatalf("strict %v, after %d entries, %s gives\n%s\nwant\n%s", strict, n+1, entry, got, want)
				}
			}
		}
	}
}

func TestCommentedRules(t *testing.T) {
	for text, want := range map[string][]string{
		"(* a *) Grammar. (* b. *) S -> F. F (* c *) -> (* d. *) e. (* e *) G -> e (* f *). End.": {"F", "G"},
		"%BEGING /* a */ S = F. F = e. /* b */ %ENDG /* c */":                                     nil,
		"%BEGING S = /* 5% */ F. /* a */ /* b */ F_1 /* c */ = e. %ENDG":                          {"F_1", "S"},
	} {
		if got := slices.Sorted(maps.Keys(commentedRules([]byte(text)))); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
