package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	downloadPath = "../../testdata/repl/download.inf"
	endlessGoal  = "n(0). n(X + 1) :- n(X). ?- n(-1)."
)

func TestQueryPrintsOnlyRows(t *testing.T) {
	store := filepath.Join(t.TempDir(), "facts")
	for want, args := range map[string][]string{
		"pr\tr\n":        {downloadPath, `typed("S", L, T)`},
		"Retry\nTwice\n": {downloadPath, `?- nonterminal(F, _, 2).`, "--db", store},
		"Await\n":        {downloadPath, `uses("Request", G)`, "--rules", "../../testdata/repl/uses.dl", "--db", store},
		"Retry\n":        {downloadPath, `loops(F) :- edge(F, _, _, F, _, _, "pr"). ?- loops(F)`},
		"yes\n":          {downloadPath, `typed("S", "pr", "r")`},
		"":               {downloadPath, `unsafe(F, T)`},
		"[]\n":           {downloadPath, `unsafe(F, T)`, "--json"},
		"{open, send}\n": {downloadPath, `typed("S", L, _)`, "--each", "open,send"},
		"[\n  {\"Sort\": \"o -> o\", \"N\": 1}\n]\n": {downloadPath, `nonterminal("Await", Sort, N)`, "--json"},
	} {
		if got := invoke(t, "", append([]string{"query"}, args...)...); got != (outcome{exitOK, want, ""}) {
			t.Errorf("%q: got %+v, want %q", args, got, want)
		}
	}
	// A scheme without recursion has facts too, though its verdict needs none.
	invoke(t, "Grammar. S -> a e. End.", "query", "-", "typed(F, L, T)").expect(t, exitOK, "S\tpr\tr\n", "")
}

func TestQueryFailures(t *testing.T) {
	invoke(t, "", "query", downloadPath).expect(t, exitBadInput, "", "missing GOAL")
	invoke(t, "", "query", "absent.inf", "typd(X)").expect(t, exitBadInput, "", "goal:1:1: there is no relation typd")
	invoke(t, "", "query", "absent.inf", "unsafe(F, T)").expect(t, exitBadInput, "", "absent.inf")
	invoke(t, "", "query", downloadPath, `typed("Twise", L, T)`).expect(t, exitOK, "", "did you mean Twice?")
	invoke(t, "", "query", downloadPath, endlessGoal, "--timeout", "300ms").expect(t, exitUndecided, "", "the time limit was reached")
	invoke(t, "", "query", downloadPath, "unsafe(F, T)", "--timeout", "1ns").expect(t, exitUndecided, "", "not the fixpoint (timeout)")
}

func TestExportRunsAgain(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	invoke(t, "", "compile", downloadPath, "--export", dir).expect(t, exitOK, "program.dl", "")
	invoke(t, "", "run", filepath.Join(dir, "program.dl"), "-F", dir, "-D", dir).expect(t, exitOK, "", "")
	want := invoke(t, "", "query", "--exact", downloadPath, "typed(F, L, T)").stdout
	if got, err := os.ReadFile(filepath.Join(dir, "typed.csv")); string(got) != want || want == "" {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
	invoke(t, "", "compile", downloadPath, "--export", "").expect(t, exitBadInput, "", "needs a folder")
}

func TestREPLGoesOnAfterErrors(t *testing.T) {
	invoke(t, "?- oops.\n:sort S\n", "repl", downloadPath).expect(t, exitOK, "S : o", "error: input:1:")
	invoke(t, "?- X = 1.\n", "repl", "absent.inf").expect(t, exitBadInput, "1 answer", "never loaded")
	invoke(t, "", "repl", "-").expect(t, exitBadInput, "", "must be a file")
}

func TestREPLSurvivesInterruptsButNotTermination(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), binary(t), "repl")
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	lines := bufio.NewScanner(out)
	await := func(err error, want string) {
		t.Helper()
		if err != nil || !lines.Scan() || !strings.Contains(lines.Text(), want) {
			t.Fatalf("got %q, %v; want %q", lines.Text(), err, want)
		}
	}
	send := func(entry string) error {
		_, err := io.WriteString(in, entry+"\n")
		return err
	}
	for range 3 {
		await(send(endlessGoal), "defined n")
		await(cmd.Process.Signal(os.Interrupt), "interrupted")
		await(send("?- 1 < 2."), "yes")
	}
	await(cmd.Process.Signal(syscall.SIGTERM), "terminated")
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != exitUndecided {
		t.Errorf("it ended with %v", cmd.ProcessState)
	}
}
