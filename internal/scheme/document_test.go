package scheme_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/base/wire"
	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

var scale = flag.Int("scale", 1, "run so many times more random edits")

// formOf gives all that the facts of a rule depend on, with names for indexes.
func formOf(s *scheme.Scheme, rule int32) string {
	r := s.Rule(rule)
	form := fmt.Sprint(r.Name, r.Origin, r.Reachable, r.Arity)
	for _, n := range r.Nodes {
		var head any = n.Head
		switch n.Kind {
		case scheme.Nonterminal:
			head = s.Rule(n.Head).Name
		case scheme.TerminalHead:
			head = s.Terminals[n.Head]
		}
		form += fmt.Sprint(" ", head, r.Args(n), n.Missing)
	}
	return form
}

// describe gives all that can be seen of a scheme, whatever the order of its rules and terminals.
func describe(s *scheme.Scheme) []string {
	lines := []string{fmt.Sprint(s.File, s.Rule(0).Name, s.Written, s.Order, s.Recursive, s.Safe(), s.Letters, s.Size(), s.ReachableRules(), s.Warnings())}
	for u := range s.UnsafeTerms() {
		lines[0] += fmt.Sprint(" ", s.Rule(u.Rule).Name, u.Node, u.Param, u.Pos)
	}
	for i, t := range s.Terminals {
		lines = append(lines, fmt.Sprint(t, s.Reaches(int32(i))))
	}
	for rule := range int32(len(s.Rules)) {
		if s.Rule(rule).Origin == scheme.Removed {
			continue
		}
		found, _ := s.Lookup(s.Rule(rule).Name)
		line := fmt.Sprint(formOf(s, rule), s.RuleText(rule), s.SortText(rule), s.Pos(rule), found == rule)
		for node := range int32(len(s.Rule(rule).Nodes)) {
			line += fmt.Sprint(s.NodePos(rule, node), s.PosOfRuleWith(rule, node))
		}
		var callers []string
		for caller := range s.Callers(rule) {
			callers = append(callers, s.Rule(caller).Name)
		}
		slices.Sort(callers)
		lines = append(lines, fmt.Sprint(line, callers))
	}
	slices.Sort(lines[1:])
	return lines
}

// mutator makes edits with no regard for whether the result is a scheme.
type mutator struct {
	*rand.Rand
	config schemetest.Config
}

var (
	anyName     = regexp.MustCompile(`\b[A-Za-z]\w*`)
	anyAtom     = regexp.MustCompile(`\b\w+|\([^()*]*\)`)
	wholeRule   = regexp.MustCompile(`(?m)^([A-Z]\w*)([\w ]*)->([^.\n]*)\.`)
	nonterminal = regexp.MustCompile(`\b(F\d+|S)\b`)
)

func pick[T any](m mutator, from ...T) T { return from[m.IntN(len(from))] }

// family joins two random schemes, so that an edit has rules far from it.
func (m mutator) family() string {
	text, other := schemetest.Random(m.Rand, m.config), schemetest.Random(m.Rand, m.config)
	added := nonterminal.ReplaceAllString(strings.Join(wholeRule.FindAllString(other, -1), "\n"), "${1}b")
	start := wholeRule.FindStringIndex(text)[0]
	return text[:start] + "Top -> b S Sb.\n" + added + "\n" + text[start:]
}

// rule returns the text of a rule, for an old or a new nonterminal.
func (m mutator) rule(text string) string {
	rules := wholeRule.FindAllStringSubmatch(text, -1)
	old, other := pick(m, rules...), pick(m, rules...)
	name, params, body := old[1], old[2], old[3]
	atom := func() string {
		return pick(m, other[1], other[1], pick(m, anyName.FindAllString(name+params, -1)...), pick(m, anyAtom.FindAllString(body+" e", -1)...),
			pick(m, "e", "a", "b", "t", "(b e)", "(_case 2 1 e e)", fmt.Sprint(m.IntN(3)), "item", "itme", "send", "sned", "(a, e)", "S"))
	}
	at := pick(m, anyAtom.FindAllStringIndex(body+" e", -1)...)
	before, part, after := body[:min(at[0], len(body))], body[min(at[0], len(body)):min(at[1], len(body))], body[min(at[1], len(body)):]
	switch m.IntN(12) {
	case 0:
		name = pick(m, "New", "Main", "End", "F1", "F2b")
	case 1:
		body = " " + atom()
	case 2:
		params += pick(m, "item ", "y ")
	case 3:
		params = strings.Join(strings.Fields(params)[min(1, len(strings.Fields(params))):], " ") + " "
		params = " " + params
	case 4:
		body = " " + name + params
	case 5:
		body = before + "(b " + part + " " + atom() + ")" + after
	case 6:
		body = before + "(" + atom() + " " + part + ")" + after
	case 7:
		body = before + after
	case 8:
		keyword := map[bool]string{false: "fun", true: "_fun"}[m.config.HorSat]
		body = before + "((" + keyword + " item -> " + part + ") " + atom() + ")" + after
	default:
		body = before + atom() + after
	}
	return name + params + "->" + body + "."
}

func (m mutator) text(text string) string {
	rules := wholeRule.FindAllStringSubmatchIndex(text, -1)
	at, to := pick(m, rules...), pick(m, rules...)
	switch name := text[at[2]:at[3]]; m.IntN(12) {
	case 0:
		return text[:at[0]] + text[at[1]:]
	case 1:
		return text[:at[1]] + "\n" + m.rule(text) + text[at[1]:]
	case 2:
		if to[0] > at[1] {
			return text[:at[0]] + text[at[1]:to[1]] + "\n" + text[at[0]:at[1]] + text[to[1]:]
		}
		return text[:to[0]] + text[at[0]:at[1]] + "\n" + text[to[0]:at[0]] + text[at[1]:]
	case 3:
		i := pick(m, 0, at[0], at[1], at[3], len(text), m.IntN(len(text)))
		return text[:i] + pick(m, "\n", "\r\n", "\r", " ", "(* é. *)", "/* F -> e.\n*/", "(*", "*)", ".", "End.", "\x1a", "%ENDG") + text[i:]
	case 4:
		return regexp.MustCompile(`\b`+name+`\b`).ReplaceAllString(text, pick(m, name+"x", "S", "Main"))
	case 5:
		// A new rule between a nonterminal and its first caller.
		between := strings.Replace(text, " "+name, " Via"+name, 1)
		return strings.Replace(between, "\n"+name+" ", "\nVia"+name+" -> "+name+".\n"+name+" ", 1)
	case 6:
		if edited, err := scheme.SetTerminal([]byte(text), pick(m, "send -> 1 $", "send -> 1", "item -> 0", "c -> 1", "itme -> 2 *")); err == nil {
			return string(edited)
		}
		return strings.Replace(text, "\nTerminals -> t e", "\nTerminals -> t (send e)", 1)
	case 7:
		return m.text(m.text(text))
	}
	rule := m.rule(text)
	if edited, err := scheme.SetRule([]byte(text), rule); err == nil {
		return string(edited)
	}
	return text
}

type store map[string]*paged.Memory

func (s store) section(name string) paged.Section {
	if s[name] == nil {
		s[name] = new(paged.Memory)
	}
	return s[name]
}

func formsOf(s *scheme.Scheme) (forms []string) {
	for rule := range int32(len(s.Rules)) {
		forms = append(forms, formOf(s, rule))
	}
	return forms
}

// changesIn names what an edit did to the rules that it left alone.
func changesIn(before, after *scheme.Scheme) (kinds []string) {
	if before.Recursive != after.Recursive {
		kinds = append(kinds, fmt.Sprint("recursive: ", after.Recursive))
	}
	for was, r := range before.Rules {
		if is, ok := after.Lookup(r.Name); !ok {
			kinds = append(kinds, "a rule removed")
		} else if old, now := before.SortText(int32(was)), after.SortText(is); old != now {
			kinds = append(kinds, fmt.Sprint("a sort grew: ", len(now) > len(old)))
		} else if r.Reachable != after.Rules[is].Reachable {
			kinds = append(kinds, fmt.Sprint("reachable: ", !r.Reachable))
		}
	}
	if len(after.Terminals) < len(before.Terminals) {
		kinds = append(kinds, "a terminal removed")
	}
	if len(after.Warnings()) != len(before.Warnings()) {
		kinds = append(kinds, "warnings")
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}

func TestDocumentEqualsAFreshRead(t *testing.T) {
	const seeds, edits = 70, 25
	seen := map[string]int{}
	for seed := range uint64(seeds * *scale) {
		m := mutator{rand.New(rand.NewPCG(seed, 11)), schemetest.Config{Rules: 5, Order: 4, Letters: 2, Funs: seed%3 > 0, HorSat: seed%2 == 0, NonRecursive: seed%5 < 2}}
		var opts scheme.Options
		if m.config.HorSat {
			opts = count("a")
		}
		editing := scheme.Editing{InPlace: true, PieceBytes: 1 + m.IntN(40)}
		text, doc, saved := m.family(), scheme.NewDocument(opts, editing), store{}
		if err := doc.Update(t.Context(), "test", []byte(text)); err != nil {
			t.Fatal(err)
		}
		fresh, history := read(t, text, opts), []string{text}
		for step := range edits {
			// Most edits at random are wrong, so look for a right one.
			var next []byte
			var edit func() error
			var want *scheme.Scheme
			var wantErr error
			for tries := m.IntN(30); tries >= 0 && want == nil; tries-- {
				switch rule := m.rule(text); m.IntN(5) {
				case 0:
					next, wantErr = scheme.SetRule([]byte(text), rule)
					edit = func() error { return doc.SetRule(t.Context(), rule) }
				case 1:
					next, wantErr = scheme.DropRule([]byte(text), anyName.FindString(rule))
					edit = func() error { return doc.DropRule(t.Context(), anyName.FindString(rule)) }
				default:
					if next, wantErr = []byte(m.text(text)), nil; m.IntN(12) == 0 {
						next = []byte(pick(m, history...))
					}
					edit = func() error { return doc.Update(t.Context(), "test", slices.Clone(next)) }
				}
				if wantErr == nil {
					want, wantErr = tryRead(string(next), opts)
				}
			}
			if want != nil && !wholeRule.Match(next) {
				continue
			}

			before, version := doc.Scheme(), doc.Scheme().Version()
			forms := formsOf(before)
			before.TakeChanges(0)
			lent := m.IntN(4) == 0
			if lent {
				doc.Lend()
			} else if m.IntN(3) == 0 {
				// As a new process would.
				before.Save(saved.section)
				doc = scheme.NewDocument(opts, editing)
				if _, err := doc.Restore(saved.section); err != nil {
					t.Fatal(err)
				}
				start := []byte(text)
				if want != nil && m.IntN(2) == 0 {
					start, edit = next, func() error { return nil }
				}
				if err := doc.Update(t.Context(), "test", start); err != nil {
					t.Fatal(err)
				}
				seen["restored"]++
			}
			context := func() string { return fmt.Sprintf("seed %d, step %d, from\n%s\nto\n%s", seed, step, text, next) }
			if err := edit(); fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("%s\ngot  %v\nwant %v", context(), err, wantErr)
			}
			if wantErr != nil {
				next, want = []byte(text), fresh
				seen["errors"]++
			}
			s := doc.Scheme()
			got, wanted := describe(s), describe(want)
			for i := range max(len(got), len(wanted)) {
				if got, wanted := append(got, "")[i], append(wanted, "")[i]; got != wanted {
					t.Fatalf("%s\ngot  %s\nwant %s", context(), got, wanted)
				}
			}
			if lent && !slices.Equal(describe(before), describe(fresh)) {
				t.Fatalf("%s\nthe scheme that was lent has changed", context())
			}
			if string(doc.Text()) != string(next) {
				t.Fatalf("%s\nthe text is\n%s", context(), doc.Text())
			}
			if changed, inPlace := s.TakeChanges(version); inPlace && wantErr == nil {
				for rule, form := range formsOf(s) {
					if (rule >= len(forms) || form != forms[rule]) && !slices.Contains(changed, int32(rule)) {
						t.Fatalf("%s\nthe change of %s is not reported", context(), form)
					}
				}
				for _, kind := range append(changesIn(fresh, want), "in place") {
					seen[kind]++
				}
			} else if wantErr == nil {
				seen["afresh"]++
			}
			text, fresh, history = string(next), want, append(history, string(next))
		}
	}
	t.Log(seen)
	if len(seen) != 13 || slices.Min(slices.Collect(maps.Values(seen))) < 3 || seen["in place"] < 2*seen["afresh"] {
		t.Errorf("the edits did not cover enough: %v", seen)
	}
}

// clients is a scheme in which n clients share a library.
func clients(n int) string {
	return inf(numbered(n, "Main# -> b (Repeat Step# (Bind Open# Use# e)) Main@.\nStep# k -> b k (Bind Open# Skip# k).\n"+
		"Open# k -> k Handle#.\nHandle# k -> Pass# k.\nPass# k -> a k.\nUse# h k -> h (a (h (a k))).\nSkip# h k -> h k.\n") + fmt.Sprintf("Main%d -> e.\n", n+1) +
		"Repeat f k -> b k (f (Repeat f k)).\nBind m f k -> m (Then f k).\nThen f k h -> f h k.\nId k -> k.")
}

func TestOrdinaryEditsTouchLittle(t *testing.T) {
	text, editing, saved := clients(8000), scheme.Editing{InPlace: true}, store{}
	doc := scheme.NewDocument(scheme.Options{}, editing)
	if err := doc.Update(t.Context(), "test", []byte(text)); err != nil {
		t.Fatal(err)
	}
	doc.Scheme().Save(saved.section)
	for _, edit := range [][]string{
		{"Use500 h k -> h (a", "Use500 h k -> h (b k"},
		{"Grammar.", "(* a note *)\nGrammar.", "Skip70 h k -> h k.", "Skip70 h k -> h k. (* another *)"},
		{"e)) Main601.", "e)) Between.", "End.", "Between -> send Main601.\nEnd.\nTerminals. send -> 1. End."},
		{"e)) Between.", "e)) Main601.", "Between -> send Main601.\n", ""},
		{"Repeat Step1 (Bind Open1 Use1 e)", "a e"},
		{"Repeat Step900 (Bind Open900 Use900 e)", "Bind Open900 Use899 e", "Use900 h k -> h (a (h (a k))).", "Use900 h k -> k."},
		{"Step77 k -> b k (Bind Open77 Skip77 k).", "Step77 k -> k."},
		{"Id k -> k.", "Id k -> b k k."},
	} {
		text = strings.NewReplacer(edit...).Replace(text)
		for _, section := range saved {
			section.Reads, section.Writes = 0, 0
		}
		doc = scheme.NewDocument(scheme.Options{}, editing)
		if ok, err := doc.Restore(saved.section); !ok || errors.Join(err, doc.Update(t.Context(), "test", []byte(text))) != nil {
			t.Fatal(edit, ok, err)
		}
		s := doc.Scheme()
		s.Save(saved.section)
		built, pieces := 0, saved["scheme text"]
		for _, r := range s.Rules {
			built += min(len(r.Nodes), 1)
		}
		if built > 200 || pieces.Reads > 4 || pieces.Writes > 8 {
			t.Errorf("%q built %d rules, and read %d pieces and wrote %d of %d", edit, built, pieces.Reads, pieces.Writes, pieces.Len())
		}
	}
	s := doc.Scheme()
	s.Load()
	checkNormalForm(t, s)
	if want := read(t, text, scheme.Options{}); s.Size() != want.Size() || s.ReachableRules() != want.ReachableRules() {
		t.Errorf("%d nodes and %d reachable rules, want %d and %d", s.Size(), s.ReachableRules(), want.Size(), want.ReachableRules())
	}
}

func TestRestoredSchemeGivesUpALargeEdit(t *testing.T) {
	text, editing, saved := clients(1000), scheme.Editing{InPlace: true}, store{}
	doc := scheme.NewDocument(scheme.Options{}, editing)
	if err := doc.Update(t.Context(), "test", []byte(text)); err != nil {
		t.Fatal(err)
	}
	doc.Scheme().Save(saved.section)
	version, cut := doc.Scheme().Version(), strings.Replace(text, "e)) Main101.", "e)) e.", 1)
	doc = scheme.NewDocument(scheme.Options{}, editing)
	if ok, err := doc.Restore(saved.section); !ok || errors.Join(err, doc.Update(t.Context(), "test", []byte(cut))) != nil {
		t.Fatal(ok, err)
	}
	if _, inPlace := doc.Scheme().TakeChanges(version); inPlace {
		t.Error("nine tenths of the rules were cut off one by one")
	}
	if !slices.Equal(describe(doc.Scheme()), describe(read(t, cut, scheme.Options{}))) {
		t.Error("the scheme differs from a fresh one")
	}
}

func TestDamagedStoreIsAnError(t *testing.T) {
	text, editing := clients(20), scheme.Editing{InPlace: true, PieceBytes: 100}
	edited := []byte(strings.Replace(text, "k Handle7.", "k a.", 1))
	for _, name := range []string{"scheme", "scheme text", "scheme rules", "scheme definitions", "scheme names", "scheme callers"} {
		doc, saved := scheme.NewDocument(scheme.Options{}, editing), store{}
		if err := doc.Update(t.Context(), "test", []byte(text)); err != nil {
			t.Fatal(err)
		}
		doc.Scheme().Save(saved.section)
		for i := range saved[name].Len() {
			data, _ := saved[name].Read(i)
			saved[name].Write(i, data[:len(data)/2])
		}
		doc = scheme.NewDocument(scheme.Options{}, editing)
		_, err := doc.Restore(saved.section)
		if err == nil {
			err = doc.Update(t.Context(), "test", edited)
		}
		if !errors.Is(err, wire.ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
		if err := doc.Update(t.Context(), "test", edited); err != nil || !slices.Equal(describe(doc.Scheme()), describe(read(t, string(edited), scheme.Options{}))) {
			t.Errorf("%s: reading again gave %v", name, err)
		}
	}
}

func TestJobsDoNotMatter(t *testing.T) {
	large := clients(10_000) // enough rules to build them on two cores
	if !slices.Equal(formsOf(read(t, large, scheme.Options{Jobs: 1})), formsOf(read(t, large, scheme.Options{Jobs: 4}))) {
		t.Error("the rules differ")
	}
	scheme.ParseInParallelFrom(t, 40)
	for seed := range uint64(400 * *scale) {
		m := mutator{rand.New(rand.NewPCG(seed, 12)), schemetest.Config{Funs: true, HorSat: seed%2 == 0}}
		text := m.family()
		for range m.IntN(3) {
			text = m.text(text)
		}
		var results [2]string
		for i, jobs := range []int{1, 2 + m.IntN(8)} {
			s, err := tryRead(text, scheme.Options{Count: []string{"a"}, Jobs: jobs})
			if results[i] = fmt.Sprint(err); err == nil {
				results[i] = fmt.Sprint(formsOf(s), s.Terminals, describe(s))
			}
		}
		if results[0] != results[1] {
			t.Fatalf("%s\none core gave %s\nseveral gave %s", text, results[0], results[1])
		}
	}
}
