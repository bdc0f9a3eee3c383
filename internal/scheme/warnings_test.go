package scheme_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

// In these texts, «code: words» stands where such a warning is expected.
func TestWarnings(t *testing.T) {
	const send = "Terminals. send -> 1. End."
	for _, c := range []struct {
		marked string
		opts   scheme.Options
	}{
		{inf("«nothing-counted: mark one with $»S -> b e (send S).") + send, scheme.Options{}},
		{inf("S -> b e (send S).") + send, count("send")},
		{inf("«nothing-counted: send is counted, but no rule uses it»S -> a e.") + send, count("send")},
		{inf("«nothing-counted: the start, S, never reaches»S -> e.\nF -> a e."), scheme.Options{}},
		{inf("«nothing-counted: send is counted»S -> a e.\nF -> send e.") + send, scheme.Options{Each: []string{"a", "send"}}},
		{inf("S -> F a.\nF f -> e."), scheme.Options{}},

		{inf("Helper -> a e.\n«start-not-first: the first rule, Helper, which never reaches S»S -> b e (a S)."), scheme.Options{}},
		{hrs("Loop = a Loop.\n«start-not-first: Main»Main = Loop."), count("a")},
		{inf("Main -> a S.\nS -> e."), scheme.Options{}},
		{inf("S -> a e.\nMain -> e."), scheme.Options{}},
		{inf("First -> a e.\nS x y z -> x z (y z)."), scheme.Options{}},

		{hrs("S = Loop send end.\nLoop act k = br k («misspelt-name: the parameter act»atc (Loop act k))."), count("send")},
		{hrs("S = F e.\nF next = a ((_fun item -> br «misspelt-name: the parameter item»itme «misspelt-name: next»nxt) e)."), count("a")},
		{hrs("S = br (tick e) («misspelt-name: the counted terminal tick»tikc («misspelt-name: tick»tik (tock (ticks S))))."), count("tick")},
		{hrs("S = F e.\nF acts = br (act acts) (act (a e))."), count("a")},
		{hrs("S = F e e.\nF x1 item1 = br (a x2) item2."), count("a")},
		{hrs("S = F e.\nF acts = act acts."), count("act")},

		{hrs("S = F 0 (a e).\nF n x = br (_case 2 n (F n (a x)) x) (G n).\nG n = _case 3 n (G «integer-out-of-range: at least 3 branches»2) e e."), count("a")},
		{hrs("S = F 0 (a e).\nF n x = br (_case 2 n (F 1 (a x)) x) (_case 3 n (F n (a x)) e e)."), count("a")},
	} {
		got, marks := read(t, marker.ReplaceAllString(c.marked, ""), c.opts).Warnings(), marksOf(c.marked)
		if !slices.EqualFunc(got, marks, func(w scheme.Warning, m mark) bool {
			code, words, _ := strings.Cut(m.words, ": ")
			return w.Pos == m.pos && string(w.Code) == code && strings.Contains(w.Message, words)
		}) {
			t.Errorf("%s\ngot %v", c.marked, got)
		}
	}
}

// A warning on a published scheme is true only if it says that a count of 0 is trivial.
func TestCorpusDrawsNoFalseWarning(t *testing.T) {
	trivial := []string{"e_fin.inf", "custom_terminals2_fin.inf"}
	for _, dir := range []string{"infsat", "hrs"} {
		for _, row := range schemetest.Expected(t, schemetest.Shared(t, "corpus", dir)) {
			text, err := scheme.Load(row.Path)
			if err != nil {
				t.Fatal(err)
			}
			s := read(t, string(text), row.Options)
			for _, w := range s.Warnings() {
				if w.Code != scheme.NothingCounted || !slices.Contains(trivial, filepath.Base(row.File)) {
					t.Errorf("%s: %v", row.File, w)
				}
			}
			// What looks misspelt depends on what is counted.
			var each []string
			for _, terminal := range s.Terminals {
				if dir == "hrs" && !terminal.Synthetic && len(s.Terminals) < 100 {
					each = append(each, terminal.Name)
				}
			}
			for _, name := range each {
				s := read(t, string(text), count(name))
				for _, w := range s.Warnings() {
					if w.Code != scheme.NothingCounted || schemetest.Unfold(s, 1000).Max[0] > 0 {
						t.Errorf("%s --count %s: %v", row.File, name, w)
					}
				}
			}
		}
	}
}

func TestPosOfRuleWith(t *testing.T) {
	s := read(t, hrs("S = Run 0.\nRun n = stop.\n Run n = _case 2 n (tick (Run 1)) (tock (Run 0)).\nRun m = last\n end."), count("tick"))
	run, _ := s.Lookup("Run")
	want := map[string]scheme.Pos{"stop": {Line: 3, Column: 1}, "tick": {Line: 4, Column: 2}, "tock": {Line: 4, Column: 2}, "last": {Line: 5, Column: 1}, "end": {Line: 5, Column: 1}, "_choice": {Line: 3, Column: 1}}
	for i, n := range s.Rules[run].Nodes {
		if got := s.PosOfRuleWith(run, int32(i)); n.Kind == scheme.TerminalHead && got != want[s.Terminals[n.Head].Name] {
			t.Errorf("%s is at %v", s.Terminals[n.Head].Name, got)
		}
	}
	if got := s.PosOfRuleWith(0, 0); got != (scheme.Pos{Line: 2, Column: 1}) {
		t.Errorf("the start is at %v", got)
	}
}
