package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/datalog"
	"infsat-dl/internal/oracle/datalogtest"
)

func TestRunGivesEachCaseItsResult(t *testing.T) {
	const cases = "../../testdata/datalog/cases"
	const rule = "===============\n"
	for name, want := range map[string]struct{ stdout, stderr string }{
		"aggregate-same-name":    {rule + "23\n" + rule, ""},
		"grid-routes":            {"fare\t10000\n", ""},
		"inline-bound-by-caller": {rule + "Ola\n" + rule, ""},
		"inline-product":         {"mine\t1\n", ""},
		"quoted":                 {"dog\t0\n", "pet.csv:2:1: warning: these quotes are read as part of the value"},
		"unused-input":           {rule + "1\n" + rule, "the input archive is not read"},
		"wildcard-count":         {rule + "1\n" + rule, ""},
	} {
		invoke(t, "", "run", filepath.Join(cases, name+".dl"), "-F", cases, "-D", "-").expect(t, exitOK, want.stdout, want.stderr)
	}
}

// selfContained writes a random case as rules that need no files. Each relation
// that is not inline is copied into all(Row), as its name and values in one symbol.
func selfContained(c *datalogtest.Case) string {
	var text strings.Builder
	text.WriteString(".decl all(row: symbol) .decl digits(n: number, text: symbol) ")
	for _, r := range c.Program.Relations {
		fmt.Fprintf(&text, "%s ", r)
	}
	for _, clause := range c.Program.Clauses {
		fmt.Fprintf(&text, "%s ", clause)
	}
	for n := range 2 * largestValue {
		fmt.Fprintf(&text, `digits(%d, "%[1]d"). `, n-largestValue)
	}
	for _, r := range c.Program.Relations {
		var args, parts, lookups []string
		for i, column := range r.Columns {
			args, parts = append(args, fmt.Sprint("v", i)), append(parts, fmt.Sprintf(`, "/", v%d`, i))
			if column.Kind == datalog.NumberKind {
				parts[i], lookups = fmt.Sprintf(`, "/", d%d`, i), append(lookups, fmt.Sprintf(", digits(v%d, d%[1]d)", i))
			}
		}
		if !r.Inline {
			fmt.Fprintf(&text, `all(cat("row/", %q%s)) :- %[1]s(%[3]s)%s. `, r.Name, strings.Join(parts, ""), strings.Join(args, ", "), strings.Join(lookups, ""))
		}
	}
	return text.String() + strings.ReplaceAll(c.Inputs.String(), "\n", " ")
}

// largestValue is above every number in the facts of a random case without subsumption.
const largestValue = 32

func TestRunQueryAndREPLAgreeWithTheNaiveEvaluator(t *testing.T) {
	rowPattern := regexp.MustCompile(`row/[^"\n]*`)
	scheme := tempFile(t, "scheme.hrs", "%BEGING\nS -> a c.\n%ENDG\n")
	for seed := range uint64(60) {
		c := datalogtest.Random(seed, datalogtest.Options{Inline: true, NoSubsumption: true})
		facts, err := datalogtest.Evaluate(c.Program, c.Inputs, nil)
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for _, r := range c.Program.Relations {
			for _, tuple := range facts[r.Name] {
				row := "row/" + r.Name
				for _, v := range tuple {
					row += "/" + strings.Trim(v.String(), `"`)
				}
				if !r.Inline {
					want = append(want, row)
				}
			}
		}
		slices.Sort(want)
		rules := selfContained(c)
		for command, got := range map[string]outcome{
			"run":   invoke(t, rules+".output all", "run", "-", "-D", "-"),
			"query": invoke(t, "", "query", "--count", "a", scheme, rules+"?- all(Row)."),
			"repl":  invoke(t, ":limit rows 0\n"+rules+"\n?- all(Row).\n", "repl"),
		} {
			if rows := rowPattern.FindAllString(got.stdout, -1); got.code != exitOK || !slices.Equal(rows, want) {
				t.Fatalf("seed %d: %s gives %q\nwant %q\n%.2000s\n%s", seed, command, rows, want, got.stderr, c)
			}
		}
	}
}

func TestWarningsReachEveryCommand(t *testing.T) {
	const rules = `.decl n, m(x: number) .pragma "legacy" n(1). n(2). m(s) :- n(x), s = sum x : n(x). .plan 0: (1) `
	scheme := tempFile(t, "scheme.hrs", "%BEGING\nS -> a c.\n%ENDG\n")
	for _, warning := range []string{"1:23: warning: .pragma is ignored", ".plan is ignored", "the x that sum ranges over is the aggregate's own"} {
		invoke(t, rules+".output m", "run", "-", "-D", "-").expect(t, exitOK, "\n3\n", warning)
		invoke(t, "", "query", "--count", "a", scheme, rules+"?- m(S).").expect(t, exitOK, "3\n", warning)
		invoke(t, rules+"\n?- m(S).\n", "repl").expect(t, exitOK, warning, "")
	}
}

func TestInlineRelationsInTheREPL(t *testing.T) {
	session := invoke(t, `.decl short(name: symbol) inline
short(F) :- strlen(F) < 3.
long(F, strlen(F)) :- nonterminal(F, _, _), !short(F), match("[A-Z].*", F).
?- long(F, N).
:explain long(F, N)
:relations
`, "repl", "--count", "a", tempFile(t, "scheme.hrs", "%BEGING\nS -> Step c.\nStep x -> a x.\n%ENDG\n"))
	for _, want := range []string{"\"Step\"  4\n1 answer", `└─ nonterminal("Step"`, "short(name)", "long(F, X2)"} {
		session.expect(t, exitOK, want, "")
	}
	if session.stderr != "" {
		t.Error(session.stderr)
	}
}
