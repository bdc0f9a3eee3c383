package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
)

const slips = "../../testdata/slips/"

func TestSlipsDrawWarnings(t *testing.T) {
	for _, c := range []struct {
		file         string
		flags        []string
		code         check.WarningCode
		line, column int
		wayOut       string
	}{
		{"endless.inf", nil, check.NoFiniteOutcome, 2, 1, "--prefixes"},
		{"endless.inf", []string{"--each", "log,accept"}, check.NoFiniteOutcome, 2, 1, "--prefixes"},
		{"nothing-counted.inf", nil, check.NothingCounted, 2, 1, "--count"},
		{"start-not-first.inf", nil, check.StartNotFirst, 3, 1, "first"},
		{"misspelt-parameter.hrs", []string{"--count", "send"}, check.MisspeltName, 3, 20, "act"},
	} {
		t.Run(c.file, func(t *testing.T) {
			store, place := t.TempDir(), fmt.Sprintf("%s%s:%d:%d: ", slips, c.file, c.line, c.column)
			run := func(command string, more ...string) outcome {
				return invoke(t, "", slices.Concat([]string{command, slips + c.file}, c.flags, more)...)
			}
			for range 2 { // the second result comes from the store
				out := run("check", "--json", "--expect", "bounded", "--db", store)
				out.expect(t, exitOK, "", place+"warning: ")
				if !slices.ContainsFunc(decodeResult(t, out.stdout).Warnings, func(w check.Warning) bool {
					return w.Code == c.code && w.Line == c.line && w.Column == c.column && strings.Contains(w.Message, c.wayOut)
				}) {
					t.Errorf("got %s", out.stdout)
				}
			}
			run("check", "--strict", "--expect", "bounded").expect(t, exitBadInput, "", "["+string(c.code)+"]")
			run("check", "--strict", "--db", store).expect(t, exitBadInput, "", place)
			run("query", "unsafe(F, T)").expect(t, exitOK, "", place+"warning: ")
			run("query", "unsafe(F, T)", "--strict").expect(t, exitBadInput, "", place)
			run("witness", "--at-least", "9").expect(t, exitUndecided, "", place+"warning: ")
			run("repl").expect(t, exitOK, "bounded", place+"warning: ")
			run("repl", "--strict").expect(t, exitBadInput, "", place)
		})
	}
}

func TestNoFiniteOutcomeIsNotACountOfZero(t *testing.T) {
	got := invoke(t, "", "check", slips+"endless.inf")
	if got.expect(t, exitOK, "no finite outcome", "--prefixes"); strings.Contains(got.stdout, "largest count") {
		t.Errorf("got %s", got.stdout)
	}
	invoke(t, "", "check", "--json", slips+"endless.inf").expect(t, exitOK, `"max":"0","finite_outcome":false`, "")
	// Here a run does end, before anything is counted.
	invoke(t, "Grammar. S -> b e Loop. Loop -> a Loop. End.", "check", "--strict", "-").expect(t, exitOK, "The largest count is 0.", "")
}

func TestNoWarningsWhereNoneAreDue(t *testing.T) {
	if got := invoke(t, "", "check", "--strict", "--json", downloadPath); got.code != exitOK || got.stderr != "" || strings.Contains(got.stdout, "warnings") {
		t.Errorf("got %+v", got)
	}
	// InfSat's -q prints nothing.
	if got := invoke(t, "", "-q", slips+"nothing-counted.inf"); got != (outcome{code: exitQuietBounded}) {
		t.Errorf("got %+v", got)
	}
	invoke(t, "", slips+"nothing-counted.inf").expect(t, exitOK, "bounded", "[nothing-counted]")
}

func TestStrictREPLRefusesAnEditThatWarns(t *testing.T) {
	got := invoke(t, ":set Request k -> Await k.\n:rule Request\n", "repl", "--strict", downloadPath)
	got.expect(t, exitOK, "Request k -> send (Await k).", "the scheme is as it was")
}

func TestEvidenceNamesOnlyWhatIsEmitted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "graph.dot")
	invoke(t, "", "check", slips+"edge-label.inf", "--graph", path).expect(t, exitOK, "emits ok", "")
	if dot, err := os.ReadFile(path); !strings.Contains(string(dot), "+ok") || strings.Contains(string(dot), "fail") {
		t.Errorf("got %v\n%s", err, dot)
	}
	invoke(t, "", "witness", slips+"edge-label.inf", "--at-least", "3").expect(t, exitOK, "with 1 fail and 2 ok", "")
}

func TestEvidenceGivesTheLineOfTheRuleThatEmits(t *testing.T) {
	const file = slips + "second-rule.hrs"
	got := invoke(t, "", "check", "--count", "tick", file)
	if got.expect(t, exitOK, "emits tick, in Run (line 4)", ""); strings.Contains(got.stdout, "line 3") {
		t.Errorf("got %s", got.stdout)
	}
	// The typing that ends the run is by the first rule.
	invoke(t, ":explain S 20 --all\n", "repl", "--count", "tick", file).expect(t, exitOK, "(line 3)", "")
	invoke(t, ":explain S\n", "repl", "--count", "tick", file).expect(t, exitOK, "(line 4)", "")
}
