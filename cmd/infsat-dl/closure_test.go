package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"infsat-dl/internal/oracle/schemetest"
)

func TestClosure(t *testing.T) {
	phases, server := schemetest.Own(t, "words", "phases.hrs"), schemetest.Own(t, "words", "server.hrs")
	for _, c := range []struct {
		args           []string
		code           int
		stdout, stderr string
	}{
		{[]string{phases, "--letters", "login,read,send"}, 0, "\n    send*\n  | login? read* send?\n  2 ideals", ""},
		{[]string{phases, "--letters", "read,send", "--within", "login", "--json"}, 0, `"letters":["read","send"],"expression":"read* send?","complete":true,` +
			`"ideals":[[{"letters":["read"],"star":true},{"letters":["send"],"star":false}]]`, ""},
		{[]string{phases, "--letters", "send", "--within", "send{7}", "--json"}, 0, `"send?{7}","complete":true,"ideals":[[{"letters":["send"],"star":false,"repeat":7}]]`, ""},
		{[]string{phases, "--letters", "read", "--outside", "login", "--json"}, 0, `"expression":"ε","complete":true,"ideals":[[]]`, ""},
		{[]string{server, "--letters", "log", "--json"}, 0, `"expression":"none","complete":true,"ideals":[]`, "[no-finite-outcome]"},
		{[]string{server, "--letters", "log", "--strict"}, 2, "", "[no-finite-outcome]"},
		{[]string{server, "--letters", "boot,log", "--prefixes"}, 0, "under --prefixes\n    boot? log*\n", ""},
		{[]string{phases, "--letters", "send", "--timeout", "1ns"}, 1, "is incomplete (timeout)", ""},
		{[]string{phases, "--letters", "send", "--timeout", "1ns", "--json"}, 1, `"complete":false,"reason":"timeout","ideals":[]`, ""},
		{[]string{phases}, 2, "", "name the terminals with --letters"},
		{[]string{phases, "--letters", "sned"}, 2, "", "did you mean send?"},
		{[]string{phases, "--letters", "send,send"}, 2, "", "each named once"},
		{[]string{phases, "--letters", "send", "--count", "send"}, 2, "", "--count is for check"},
		{[]string{phases, "--letters", "send", "--tree", "br"}, 2, "", "phases.hrs:2:6: br needs all its children"},
	} {
		t.Run(strings.Join(c.args[1:], " "), func(t *testing.T) {
			invoke(t, "", append([]string{"closure"}, c.args...)...).expect(t, c.code, c.stdout, c.stderr)
		})
	}
}

func TestEveryCommandTakesTheOutcomeFlags(t *testing.T) {
	leak, server := schemetest.Own(t, "words", "leak.hrs"), schemetest.Own(t, "words", "server.hrs")
	dir := t.TempDir()
	certificate, misuse := filepath.Join(dir, "leak.json"), []string{leak, "--count", "open", "--outside", "(open close)*"}
	on := func(command string, more ...string) outcome {
		return invoke(t, "", append(append([]string{command}, misuse...), more...)...)
	}
	on("check", "--certificate", certificate, "--html", filepath.Join(dir, "leak.html"), "--graph", filepath.Join(dir, "leak.dot")).expect(t, 0, "unbounded", "")
	on("verify", certificate).expect(t, 0, "is unbounded for --count open with --outside '(open close)*'", "")
	invoke(t, "", "verify", leak, certificate, "--count", "open").expect(t, 1, "", "not for --count open")
	on("witness", "--at-least", "0").expect(t, 0, "br/2 open br/2 raise br/1 end\n", "")
	on("query", `typed("S", L, T)`).expect(t, 0, "r_0", "")
	on("compile").expect(t, 0, "\ntransition(", "")
	on("compile", "--export", dir).expect(t, 0, "wrote", "")
	invoke(t, "", "run", filepath.Join(dir, "program.dl"), "-F", dir, "-D", "-").expect(t, 0, "Use\tnp\t(np, r_0) -> ⊤ -> r_0", "")
	invoke(t, "", "survey", server, "--prefixes", "--within", "accept{0,3}", "--json").expect(t, 0, `"terminal":"log","file":"`+server+`","verdict":"bounded","reason":"safe","max":"3"`, "")
	// A batch starts its own program again, so it cannot run inside the test.
	batch := exec.CommandContext(t.Context(), binary(t), "batch", "--questions", schemetest.Own(t, "words", "expected.tsv"), "--output", filepath.Join(dir, "rows.jsonl"))
	if out, err := batch.CombinedOutput(); err != nil || !strings.Contains(string(out), "11 of 11 answers") {
		t.Errorf("the batch gives %v\n%s", err, out)
	}

	on("check", "--outside", "open").expect(t, 2, "", "one pattern only")
	on("check", "--within", " ").expect(t, 2, "", "the pattern is empty")
	on("check", "--within", "open |").expect(t, 2, "", "--within, column 7: expected a terminal")
}
