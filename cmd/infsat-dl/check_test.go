package main

import (
	"encoding/json"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/datalog"
	"infsat-dl/internal/oracle/schemetest"
)

const (
	unboundedText = "Grammar.\nS -> b e (a S).\nEnd.\n"
	boundedText   = "Grammar.\nS -> a (a L).\nL -> b e L.\nEnd.\n"
	thrice        = "Grammar. S -> Thrice a e. Thrice f x -> f (f (f x)). End."
	// unsafeText is bounded, but is not safe and needs 2^64 copies of a binding.
	unsafeText = `Grammar.
S -> Loop (F0 a e).
Loop x -> b (Apply (Const x)) (Loop x).
Apply f -> f e.
Const x y -> x.
F0 f -> F1 (F1 f). F1 f -> F2 (F2 f). F2 f -> F3 (F3 f). F3 f -> F4 (F4 f). F4 f -> F5 (F5 f).
F5 f -> Twice (Twice f). Twice f x -> f (f x).
End.
`
	// endlessText has more facts under --exact than a test could wait for.
	endlessText = `Grammar.
S -> Loop (T7 T6 T5 T4 T3 T2 T1 Step).
Loop f -> b (f e) (Loop f).
Step x -> b x (t (a x) x).
T1 f x -> b (f x) (f (f x)).
T2 f g x -> b (g x) (f (f g) x).
T3 f x -> f (f x).
T4 f x -> f (f x).
T5 f x -> f (f x).
T6 f x -> f (f x).
T7 f x -> f (f x).
End.
`
)

func decodeResult(t testing.TB, line string) check.Result {
	t.Helper()
	var result check.Result
	if err := json.Unmarshal([]byte(line), &result); err != nil {
		t.Fatalf("%v in %q", err, line)
	}
	return result
}

// checkJSON runs check in this process, and wants a verdict.
func checkJSON(t testing.TB, args ...string) check.Result {
	t.Helper()
	out := invoke(t, "", append([]string{"check", "--json"}, args...)...)
	out.expect(t, exitOK, "", "")
	return decodeResult(t, out.stdout)
}

func TestCheckGivesTheExpectedVerdicts(t *testing.T) {
	for _, row := range schemetest.Expected(t, schemetest.Own(t)) {
		out := invoke(t, "", append([]string{"check", row.Path}, row.Flags...)...)
		if row.Verdict != "error" {
			out.expect(t, exitOK, row.Path+": "+row.Verdict+"\n", "")
		} else if out.code != exitBadInput || out.stdout != "" || !strings.HasPrefix(out.stderr, row.Path+":") {
			t.Errorf("%s: %+v", row.Name(), out)
		}
	}
}

func TestCheckFlagsAndExitCodes(t *testing.T) {
	for _, c := range []struct {
		stdin, args    string
		code           int
		stdout, stderr string
	}{
		{boundedText, "-", exitOK, "<stdin>: bounded\n  There is no productive cycle, and the scheme is safe.\n  The largest count is 2.", ""},
		{boundedText, "--json -", exitOK, `{"file":"<stdin>","verdict":"bounded","reason":"safe","max":"2","safe":true,"order":0,"rules":2,"stats":{"facts":`, ""},
		{boundedText, "--count b -", exitOK, ": unbounded", ""},
		{boundedText, "--tree b -", exitOK, "There is no finite outcome", ""},
		{boundedText, "--each a,b -", exitOK, "grow together: {b}.", ""},
		{boundedText, "--expect bounded -", exitOK, ": bounded", ""},
		{unboundedText, "--expect bounded -", exitUnexpected, ": unbounded", "expected bounded"},
		{unsafeText, "--expect bounded -", exitUndecided, "in Loop at line 3, column 21: Const x", ""},
		{unsafeText, "--at-most 1000 -", exitUnexpected, "Try --max", "has an outcome with more"},
		{thrice, "--json -", exitOK, `"reason":"non-recursive","max":"3"`, ""},
		{thrice, "--exact --json -", exitOK, `"max_at_least":"`, ""},
		{thrice, "--exact -", exitOK, "try --max, without --exact", ""},
		{"%BEGING S = a (b e (c L)). L = a L. %ENDG", "--count a -", exitOK, "is 1.\n  Only runs that end are counted; --prefixes", ""},
		{thrice, "--at-most 3 --json -", exitOK, `"exceeds":false`, ""},
		{thrice, "--at-most 2 -", exitUnexpected, "bounded", "expected at most 2"},
		{thrice, "--at-most 3 --exact -", exitUndecided, "bounded", "it is not known"},
		{thrice, "--at-most -1 -", exitBadInput, "", "not negative"},
		{thrice, "--at-most 1 --each a,e -", exitBadInput, "", "needs one letter"},
		{"Grammar. S -> b e (a S). End.", "--at-most 99999999999999999999999 -", exitUnexpected, "unbounded", "with more"},
		{unsafeText, "--assume-safe --json -", exitOK, `"verdict":"bounded","reason":"assumed-safe"`, ""},
		{endlessText, "--exact --timeout 20ms --json -", exitUndecided, `"reason":"timeout"`, ""},
		{endlessText, "--exact --max-memory 8MiB --json -", exitUndecided, `"reason":"memory-limit"`, ""},

		{"", "", exitBadInput, "", "missing FILE\nRun 'infsat-dl check --help'"},
		{"", "- -", exitBadInput, "", "unexpected argument"},
		{"", "--jsn -", exitBadInput, "", "unknown flag"},
		{"", "--expect unknown -", exitBadInput, "", "--expect wants"},
		{"", "--expect= -", exitBadInput, "", "--expect wants"},
		{"", "--count a --each b -", exitBadInput, "", "exclude each other"},
		{"", "--count= -", exitBadInput, "", "at least one terminal"},
		{"", "--db= -", exitBadInput, "", "--db needs a folder"},
		{"", "--timeout 30 -", exitBadInput, "", "missing unit"},
		{"", "--timeout -1s -", exitBadInput, "", "negative"},
		{"", "--max-memory lots -", exitBadInput, "", "such as 512MiB"},
		{"", "--watch -", exitBadInput, "", "needs a file"},
		{"", "--watch --expect bounded x", exitBadInput, "", "--expect"},
		{"", "--watch missing.inf", exitBadInput, "", "missing.inf"},
		{"", "missing\x1b.inf", exitBadInput, "", `missing\x1b.inf`},
		{"", ".", exitBadInput, "", "folder"},
		{boundedText, "--count aa -", exitBadInput, "", "aa"},
	} {
		t.Run(c.args, func(t *testing.T) {
			invoke(t, c.stdin, strings.Fields("check "+c.args)...).expect(t, c.code, c.stdout, c.stderr)
		})
	}
}

func TestCompilePrintsAValidProgram(t *testing.T) {
	pruned, exact := invoke(t, boundedText, "compile", "-"), invoke(t, boundedText, "compile", "--exact", "-")
	for _, out := range []outcome{pruned, exact} {
		out.expect(t, exitOK, "// Rule 1: L -> b e L.\nleaf(1, 0, 0).", "")
		if _, err := datalog.Load("compiled.dl", []byte(out.stdout)); err != nil {
			t.Error(err)
		}
	}
	if len(exact.stdout) >= len(pruned.stdout) {
		t.Error("--exact left no clauses out")
	}
	invoke(t, "Grammar. S -> T. End.", "compile", "-").expect(t, exitBadInput, "", "<stdin>:1:15:")
}
