package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestInfSatForm(t *testing.T) {
	const twice = "Grammar. S -> Loop a. Loop f -> b (f e) (Loop f). End."
	for _, c := range []struct {
		stdin, args    string
		code           int
		stdout, stderr string
	}{
		{unboundedText, "", exitOK, ": unbounded", ""},
		{boundedText, "", exitOK, ": bounded", ""},
		{unsafeText, "", exitUndecided, ": unknown", ""},
		{unsafeText, "-f", exitOK, ": bounded", ""},
		{endlessText, "--exact -maxiters 3 -viter", exitUndecided, "After round 3:", ""},
		{boundedText, "-noftty -nofntty -nohvo -maxiters -1", exitOK, ": bounded", ""},
		{boundedText, "--count b", exitOK, ": unbounded", ""},
		{"", "-help", exitOK, "stands in for InfSat", ""},

		{twice, "-vprep", exitOK, "Loop : (o -> o) -> o\n", ""},
		{twice, "--exact -vtype", exitOK, "Loop : (np, (pr, (np, r) -> r) -> r)\n", ""},
		{twice, "--exact -vtype -tf shortened", exitOK, "Loop : (np, (pr, np -> r) -> r)\n", ""},
		{twice, "--exact -vtype -tf short", exitOK, "Loop : (np -> pr) -> np\n", ""},
		{twice, "--exact -vproof -tf short", exitOK, "f: (np -> pr) ⊢ f e : np\n", ""},
		{unboundedText, "-vfinal -tf short", exitOK, "  S : pr\n    + S : ", ""},
		{twice, "-vsat", exitOK, "judged", ""},
		{twice, "-vprof", exitOK, "Memory:", ""},
		{twice, "-v", exitOK, "Derivation graph", ""},
		{"Grammar. S -> a e. End.", "-vv --each a,e", exitOK, "needed no facts", ""},

		{"Grammar. S -> T. End.", "-q", exitInfSatError, "", "<stdin>:1:15:"},
		{"", "missing.inf", exitInfSatError, "", "missing.inf"},
		{"", "one.inf two.inf", exitInfSatError, "", "at most one file"},
		{"", "-tf long", exitInfSatError, "", "full, shortened or short"},
		{"", "-maxiters many", exitInfSatError, "", "maxiters"},
		{"", "-zz", exitInfSatError, "", "-zz"},
		{"", "-qf", exitInfSatError, "", "unknown flag: -qf"},
		{"", "--json x.inf", exitInfSatError, "", "--json needs the command check"},
		{"", "chek x.inf", exitInfSatError, "", "did you mean check?"},
		{"", "--json check x.inf", exitInfSatError, "", "must come before"},
		{"", "-j 2 x.inf", exitInfSatError, "", "unknown flag: -j"},
	} {
		t.Run(c.args, func(t *testing.T) {
			invoke(t, c.stdin, strings.Fields(c.args)...).expect(t, c.code, c.stdout, c.stderr)
		})
	}
}

// quietCases has InfSat's exit code for each scheme and flags.
var quietCases = []struct {
	text, flags string
	code        int
}{
	{unboundedText, "-q", 0},
	{boundedText, "-q", 42},
	{boundedText, "-q -noftty -tf short", 42},
	{unsafeText, "-q", 1},
	{unsafeText, "-q -f", 42},
	{unsafeText, "-f -maxiters 1 -q", 1},
	{"Grammar. S -> T. End.", "-q", 255},
}

func TestQuietSpeaksByExitCode(t *testing.T) {
	for _, c := range quietCases {
		args := append([]string{tempFile(t, "x.inf", c.text)}, strings.Fields(c.flags)...)
		if out := invoke(t, "", args...); out.code != c.code || out.stdout != "" {
			t.Errorf("%s on %q: %+v, want exit %d and no output", c.flags, c.text, out, c.code)
		}
	}
}

func TestInfSatHasTheSameExitCodes(t *testing.T) {
	peer := os.Getenv("INFSAT")
	if peer == "" {
		t.Skip("INFSAT does not name an InfSat binary")
	}
	for _, c := range quietCases {
		cmd := exec.Command(peer, strings.Fields(c.flags)...)
		cmd.Stdin = strings.NewReader(c.text)
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != c.code {
			t.Errorf("%s on %q: %v, want exit %d", c.flags, c.text, err, c.code)
		}
	}
}

func TestValueOfAFlagIsNotTakenForACommand(t *testing.T) {
	invoke(t, "", "--count", "query", "--bogus").expect(t, exitInfSatError, "", "unknown flag: --bogus")
	invoke(t, "", "--count", "a", "query", "--bogus").expect(t, exitInfSatError, "", "query must come before")
}
