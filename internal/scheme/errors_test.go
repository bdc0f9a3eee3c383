package scheme_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"infsat-dl/internal/scheme"
)

func errorsOf(t testing.TB, text string, opts scheme.Options) scheme.ErrorList {
	t.Helper()
	_, err := tryRead(text, opts)
	var list scheme.ErrorList
	if !errors.As(err, &list) {
		t.Fatalf("got %v, want errors, for:\n%.500s", err, text)
	}
	return list
}

// In these texts, «words» stands where an error with those words is expected.
var faulty = []string{
	"«has no scheme»",
	"«has no scheme» (* only this *)\n",
	`«"Grammar." (InfSat's syntax) or "%BEGING"»S -> e.`,
	"«zero byte»\x00\x01\x02\x03",
	"Grammar«period is missing after Grammar»\nS -> e.\nEnd.",
	"Grammar.\nS -> e.\nEnd«period is missing after End»\n",
	"Grammar.\nS -> e.«\"End.\", found the end of the file»\n",
	"Grammar.\nS -> p.\n«\"End.\"»Terminals. p -> 0. End.",
	"Grammar.\n«no rules»End.",
	inf("S -> e.") + `«"Terminals." or the end»F -> e.`,
	inf("S -> a e«period is missing at the end of the rule for S»"),
	inf("S -> F e«period is missing»\nF x -> a x«rule for F»\nG -> F «G2 is undefined: it has no rule; did you mean G?»G2."),
	inf("S -> e. «never closed»(* (* *)"),
	inf("S -> e. «never opened»*)"),
	inf("S -> b «never closed»(a e.\nF -> a e«closes nothing»).\nG -> «expected a term».\nH -> a («expected a term»)."),
	inf("S -> e.\n«in lower case»f x -> x.\nG «a parameter»X -> e.\nH x «named twice»x -> x.\nK x«or \"->\"»."),
	inf("S -> e.\n«S already has a rule, on line 2»S -> a S."),
	inf("S -> (fun «expected a parameter»-> e).\nF -> (fun x -> «expected a term»)."),
	inf("S -> «a function is written \"fun x»λx. e."),
	inf("S «the arrow is»–> e."),
	inf("S -> e. «a comment is written»// no\nF -> e."),
	inf("S -> F«U+00E9»é.\nF -> «not UTF-8»\xe9.\nG -> a«invisible character \"\\u200b\"»\u200be.\nH -> «\"\\x1b\"»\x1b[31m."),
	inf("S -> «HorSat's syntax»_case 2 0 e e.\nF -> a «HorSat's syntax»1.\nG -> «write fun»_fun x -> x.\nH -> «starts with a letter»_x."),
	inf("S -> F e.\nF next -> «did you mean next?»nxet.\nG -> «did you mean F?»f «neither a parameter nor a declared terminal»z z."),
	inf("S -> «did you mean send?»sent e.") + "Terminals. send -> 1. End.",

	inf("S -> p.") + "Terminals.\np -> 0«period is missing»\nq -> «the arity»x.\n«lower case»R -> 1.\ns -> 1 + «at most once»*.\nEnd.",
	inf("S -> p.") + "Terminals. p -> 0. «already declared, on line 4»p -> 0. «built in as \"a -> 1 $.\"»a -> 1. «built in»t -> 2. End.",
	inf("S -> p.") + "Terminals. p -> 0.«a terminal or \"End.\"»",
	inf("S -> e.") + "Terminals. End. «the end of the file»F -> e.",

	inf("«must have sort o and so take no arguments, but it has sort o -> o»S -> a."),
	inf("S -> Twice «argument 1 of Twice has sort o, but must have sort _ -> _»e a.\nTwice f x -> f (f x)."),
	inf("S -> «a has sort o -> o, but is given 2 arguments, as if it had sort o -> o -> _»a e e."),
	inf("S -> e.\nUnused -> a «has sort o -> o -> o, but must have sort o»b.\nOther -> «e has sort o,»e e."),
	inf("S -> F e.\nF x -> b («argument 1 of b has sort _ -> _»fun y -> y) x."),
	inf("S -> F e.\nF x -> b (a x) ((fun y -> «x has sort o, but the function uses it as having sort _ -> _»x y) e)."),
	inf("S -> F e.\nF x -> «the body of F has sort o -> o, but is used as having sort o»b (F x)."),
	inf("S -> «W has no finite sort»W W.\nW x -> «x has no finite sort: it needs a sort s that equals s -> _»x x."),
	inf("S -> Retry Request e.\nRetry action k -> action (b k (Retry action k)).\nRequest k -> «k has no finite sort: it needs a sort s that equals s -> _»k k."),
	inf("S -> b (F a) (G a).\nF f -> «f has no finite sort»f f.\nG g -> a («g has no finite sort»g e g)."),
	inf("S -> e.\n«F has no finite sort»F x -> F."),
	inf("S -> b «undefined»G «argument 2 of b»a.\nF -> «never closed»(e."),

	inf("S -> F (a«TRecS's syntax», e).\nF p -> «TRecS's syntax»_dcons p F."),
	hrs("S = F a«in parentheses», e.\nF p = G (a, e«two parts», e).\nG p = G («expected a term», e).\nH = G (e, «expected a term»)."),
	hrs("S = Walk (a, (a, e)).\nWalk l = «lists made of pairs have no finite sort»_dcons l Next.\nNext x rest = x (Walk rest)."),
	hrs("S = Grow e.\nGrow l = br e («lists made of pairs have no finite sort»Grow (a, l))."),
	hrs("S = a (F («a pair of A and B has sort»a e)).\nF p = _dcons p G.\nG x y = a (a x)."),
	hrs("S = F e.\nF x = «HMTT's pattern matching»case x of e => e | a y => F y.\nG x = «HMTT»case(x, e => e, a y => G y, b y z => e)."),
	hrs("S = F e.\nF x = «HMTT»match x with Nil -> e | Cons y -> F y.\nG x = «HMTT»_case x of e => e.\nH x =«a term»> e."),
	hrs("S = F a e.\nF f e = e.\nF f «PMRS's pattern matching»(cons x xs) = f (F f xs)."),
	"«PMRS's pattern matching»%BEGINPMRS\nS -> e.\n%ENDPMRS",
	"«HMTT's pattern matching»%BEGINHMTT\nS -> e.",
	"%HORS\nS -> a«period is missing»\n%APT\nq -> 0.",
	"%HORS\nS -> a.«\"%APT\"»",
	"%HORS\nS -> a.\n%APT\n«second grammar»%HORS S -> a.",
	hrs("S = a e«period is missing»"),
	"%BEGING\nS = a.\n«\"%ENDG\", found \"%BEGINA\"»%BEGINA\nq0 a -> .\n%ENDA",
	hrs("S = a.") + "«an automaton or the end»F = a.",
	hrs("S = a.") + "%BEGINA %ENDA /* %BEGING */ «second grammar»%BEGING S = a. %ENDG",
	hrs("S = a «argument 1 of a has sort _ -> _, but must have sort o»F.\nF x = x."),
	hrs("S = F «it is a terminal, so its sort must be o -> o»a.\nF f = f G.\nG x = x."),
	hrs("S = br («the terminal a takes more arguments elsewhere»a e) (a e e)."),
	hrs("S = _case «number of branches»x a a.\nF = _case «at least 1»0 a."),
	hrs("S = F 0.\nF n = _case 2 «_case selects by an integer»m (a e) e."),
	hrs("S = a L.\n«L has no finite sort»L = _case 2 0 L."),
	hrs("S = _case 2 «2 is out of range»2 a a."),
	hrs("S = a «an integer can only be given to _case»1."),
	hrs("S = br (F 0) (F «2 is out of range: it goes to the _case 2 on line 3»2).\nF n = br (_case 2 n a a) (_case 3 n a a a)."),
	hrs("S = F «an integer can only be given to _case»1.\nF f = f G.\nG x = a x."),
	hrs("S = F S.\nF n = «is given something of sort o»_case 2 n a a."),
	hrs("S = F Third.\nThird x y z = a z.\nF n = «no branch»_case 2 n e e."),
}

var marker = regexp.MustCompile(`«(.*?)»`)

type mark struct {
	pos   scheme.Pos
	words string
}

func marksOf(marked string) (marks []mark) {
	for _, m := range marker.FindAllStringSubmatchIndex(marked, -1) {
		before := strings.Split(marker.ReplaceAllString(marked[:m[0]], ""), "\n")
		pos := scheme.Pos{Line: int32(len(before)), Column: int32(utf8.RuneCountInString(before[len(before)-1]) + 1)}
		marks = append(marks, mark{pos, marked[m[2]:m[3]]})
	}
	return marks
}

func TestErrors(t *testing.T) {
	for _, marked := range faulty {
		got := errorsOf(t, marker.ReplaceAllString(marked, ""), count("a"))
		if !slices.EqualFunc(got, marksOf(marked), func(e *scheme.Error, m mark) bool { return e.Pos == m.pos && strings.Contains(e.Message, m.words) }) {
			t.Errorf("%s\ngot %d errors:\n%v", marked, len(got), got)
		}
	}
}

func TestRulesOfOneNonterminalMustAgree(t *testing.T) {
	got := errorsOf(t, hrs("S = e.\nF x = a x.\nF x = a (x e)."), count("a")).Error()
	if !strings.Contains(got, "another gives it") || !strings.Contains(got, "(_ -> o) -> _") {
		t.Error(got)
	}
}

func TestOptionErrors(t *testing.T) {
	for want, opts := range map[string]scheme.Options{
		"name terminals with --count or --each, or run survey to count each in turn; the terminals are stop, tick": {},
		`--count: "tik" is not a terminal; the terminals are stop, tick; did you mean tick?`:                       count("tik"),
		`--count: "x" is not`:     count("x"),
		`--tree: "S" is not`:      {Count: []string{"tick"}, Tree: []string{"S"}},
		`--each: "\x1b" is not`:   {Each: []string{"\x1b"}},
		"--each names tick twice": {Each: []string{"tick", "tick"}},
		"over the limit of 8":     {Each: strings.Split("a b c d e f g h i", " ")},
		"cannot be used together": {Count: []string{"tick"}, Each: []string{"stop"}},
	} {
		if got := errorsOf(t, hrs("S = F stop. F x = tick x."), opts).Error(); !strings.Contains(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestErrorsStayShort(t *testing.T) {
	long := strings.Repeat("x", 100_000)
	got := errorsOf(t, inf(fmt.Sprintf("(* %s\a *) S -> %s. (* %[1]s *)", long, long)), scheme.Options{}).Error()
	if len(got) > 500 || !strings.Contains(got, `xx\a *) S -> xx`) || !strings.HasPrefix(got, "test:2:100014: ") {
		t.Errorf("%.1000s", got)
	}
	many := errorsOf(t, inf(strings.Repeat("? .\n", 1000)), scheme.Options{})
	if len(many) != 21 || many[20].Message != "stopped after 20 errors" {
		t.Error(many)
	}
}
