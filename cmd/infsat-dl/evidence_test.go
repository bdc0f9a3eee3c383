package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	clockScheme = "%BEGING\nS = or end (tick (tock S)).\n%ENDG\n"
	onceScheme  = "%BEGING\nS = or end (tick (tock end)).\n%ENDG\n"
)

func TestCheckExplainsUnbounded(t *testing.T) {
	invoke(t, clockScheme, "check", "--count", "tick", "-").expect(t, exitOK, "  Cycle:  S (line 2) -> S\n  Growth: each round emits tick", "")
	invoke(t, clockScheme, "check", "--count", "tick", "--json", "-").expect(t, exitOK, `"explanation":["Path:`, "")
}

func TestCertificateAndVerify(t *testing.T) {
	clock, proof := tempFile(t, "clock.hrs", clockScheme), filepath.Join(t.TempDir(), "proof.json")
	invoke(t, onceScheme, "check", "--count", "tick", "--certificate", proof, "-").expect(t, exitOK, "bounded", "was not written")
	invoke(t, "", "verify", clock, proof).expect(t, exitBadInput, "", "proof.json")

	invoke(t, "", "check", "--each", "tick,tock", "--certificate", proof, clock).expect(t, exitOK, "unbounded", "")
	invoke(t, "", "verify", clock, proof).expect(t, exitOK, "is unbounded for --each tick,tock", "")
	invoke(t, clockScheme, "verify", "--each", "tock,tick", "-", proof).expect(t, exitOK, "valid", "")
	invoke(t, "", "verify", "--count", "end", clock, proof).expect(t, exitUndecided, "", "not for --count end")
	invoke(t, onceScheme, "verify", "-", proof).expect(t, exitUndecided, "", `about "end" in S (line 2)`)
	invoke(t, "%BEGING S = end. %ENDG", "verify", "-", proof).expect(t, exitUndecided, "", `"tick" is not a terminal`)
	invoke(t, "%BEGING S = (. %ENDG", "verify", "-", proof).expect(t, exitBadInput, "", "<stdin>:1:")
	invoke(t, "{\n\"format\": 1,", "verify", clock, "-").expect(t, exitUndecided, "", "invalid certificate: line 2")
	invoke(t, `{"format": 1, "count": ["\u001b[2J"]}`, "verify", clock, "-").expect(t, exitUndecided, "", `\x1b[2J`)
	invoke(t, `{"format": 99}`, "verify", clock, "-").expect(t, exitBadInput, "", "format 99")
	invoke(t, "", "verify", "--timeout", "1ns", clock, proof).expect(t, exitUndecided, "", "stopped before the end")
	invoke(t, "", "verify", "-", "-").expect(t, exitBadInput, "", "only one")
}

func TestEvidenceFilesAreCheckedFirst(t *testing.T) {
	clock, dir := tempFile(t, "clock.dot", clockScheme), t.TempDir()
	out := filepath.Join(dir, "out.dot")
	for want, flags := range map[string][]string{
		"overwrite the scheme":     {"--certificate", clock},
		"--graph would overwrite":  {"--graph", clock},
		"needs the name of a file": {"--certificate", ""},
		"with --watch":             {"--graph", out, "--watch"},
		"the same file":            {"--graph", out, "--certificate", out},
		"missing":                  {"--certificate", filepath.Join(dir, "missing", "proof.json")},
		"is a folder":              {"--certificate", dir},
		"not a directory":          {"--certificate", filepath.Join(clock, "proof.json")},
		"--html would overwrite":   {"--html", clock},
		"--graph and --html name":  {"--graph", out, "--html", out},
		"needs --graph":            {"--graph-nodes", "9"},
		"must not be negative":     {"--graph", out, "--graph-nodes", "-1"},
		"end in .dot or .svg":      {"--graph", filepath.Join(dir, "out.png")},
	} {
		got := invoke(t, "", append([]string{"check", "--count", "tick", clock}, flags...)...)
		if got.expect(t, exitBadInput, "", want); got.stdout != "" {
			t.Errorf("%v: the check ran", flags)
		}
	}
}

func TestGraphFlag(t *testing.T) {
	store := t.TempDir()
	for _, c := range []struct{ text, want string }{
		{clockScheme, "Red and bold"},
		{clockScheme, "Red and bold"}, // though the store has its result
		{onceScheme, "<b>S</b>"},      // though its verdict needs no facts
	} {
		path := filepath.Join(t.TempDir(), "graph.dot")
		invoke(t, c.text, "check", "--count", "tick", "--db", store, "--graph", path, "-").expect(t, exitOK, "bounded", "")
		if dot, err := os.ReadFile(path); !strings.Contains(string(dot), c.want) {
			t.Errorf("no %q: %v\n%s", c.want, err, dot)
		}
	}
	path := filepath.Join(t.TempDir(), "graph.dot")
	invoke(t, clockScheme, "check", "--count", "tick", "--timeout", "1ns", "--graph", path, "-").expect(t, exitUndecided, "unknown", "was not written")
}

func TestHTMLFlag(t *testing.T) {
	store := t.TempDir()
	for _, c := range []struct{ text, want string }{
		{clockScheme, `<mark class="grows">tick (tock `},
		{clockScheme, `<mark class="grows">tick (tock `}, // though the store has its result
		{onceScheme, `"rise":"counts tick"`},             // though its verdict needs no facts
	} {
		path := filepath.Join(t.TempDir(), "out.html")
		invoke(t, c.text, "check", "--count", "tick", "--db", store, "--html", path, "-").expect(t, exitOK, "bounded", "")
		if html, err := os.ReadFile(path); !strings.Contains(string(html), c.want) {
			t.Errorf("no %q: %v", c.want, err)
		}
	}
	path := filepath.Join(t.TempDir(), "out.html")
	invoke(t, clockScheme, "check", "--count", "tick", "--timeout", "1ns", "--html", path, "-").expect(t, exitUndecided, "unknown", "was not written")
}

func TestGraphNodesFlag(t *testing.T) {
	text, path := "Grammar.", filepath.Join(t.TempDir(), "graph.dot")
	for i := range 60 {
		text += fmt.Sprintf(" R%d -> a R%d.", i, i+1)
	}
	for nodes, want := range map[string]int{"0": 61, "50": 50} {
		invoke(t, text+" R60 -> e. End.", "check", "--graph", path, "--graph-nodes", nodes, "-").expect(t, exitOK, "bounded", "")
		if dot, err := os.ReadFile(path); strings.Count(string(dot), "(line 1)") != want {
			t.Errorf("--graph-nodes %s: got %v\n%s", nodes, err, dot)
		}
	}
}

func TestWitnessCommand(t *testing.T) {
	witness := func(text string, flags ...string) outcome {
		return invoke(t, text, append([]string{"witness", "--each", "tick,tock", "-"}, flags...)...)
	}
	witness(clockScheme, "--at-least", "2").expect(t, exitOK, "2 tick and 2 tock\n  or/2 tick tock or/2 tick tock or/1 end\n", "")
	witness(clockScheme, "--at-least", "3", "--json").expect(t, exitOK, `"counts":{"tick":3,"tock":3},"outcome":[{"terminal":"or","child":2},`, "")
	witness(clockScheme, "--at-least", "50", "--max-steps", "100").expect(t, exitUndecided, "", "limit of 100 steps")
	witness(onceScheme, "--at-least", "2").expect(t, exitUndecided, "", "is bounded")
	witness(clockScheme, "--timeout", "1ns").expect(t, exitUndecided, "", "timeout")
	witness(clockScheme, "--at-least", "-1").expect(t, exitBadInput, "", "negative")
	witness(clockScheme, "--max").expect(t, exitBadInput, "", "one letter")
}

func TestWitnessOfABoundedScheme(t *testing.T) {
	const retry = "Grammar. S -> Thrice Try e. Thrice f x -> f (f (f x)). Try x -> b e (a x). End."
	witness := func(text string, flags ...string) outcome {
		return invoke(t, text, append([]string{"witness", "-"}, flags...)...)
	}
	witness(retry, "--max").expect(t, exitOK, "with 3 a\n  b/2 a b/2 a b/2 a e\n", "")
	witness(retry, "--at-least", "0").expect(t, exitOK, "with 0 a\n  b/1 e\n", "")
	witness(retry, "--at-least", "4").expect(t, exitUndecided, "", "no outcome has more than 3")
	witness(retry, "--max", "--max-steps", "5").expect(t, exitUndecided, "", "is bounded, but the limit of 5 steps")
	witness(retry, "--max", "--at-least", "1").expect(t, exitBadInput, "", "does not go with")
	witness("Grammar. S -> a S. End.", "--at-least", "0").expect(t, exitUndecided, "", "has no finite outcome")
	witness("Grammar. S -> b e (a S). End.", "--max").expect(t, exitUndecided, "", "no outcome is the largest")
}
