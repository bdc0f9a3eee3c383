//go:build unix

package main

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/creack/pty"
)

// screen is a REPL on a pseudo-terminal.
type screen struct {
	t        *testing.T
	terminal *os.File
	unread   string
}

// startScreen starts a REPL. Should it hang, it is killed in the end, and whatever waits for it fails.
func startScreen(t *testing.T, columns uint16, args ...string) *screen {
	t.Helper()
	path := binary(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	cmd := exec.CommandContext(ctx, path, append([]string{"repl"}, args...)...)
	cmd.Env = append(os.Environ(), "TERM=xterm", "INFSAT_DL_HISTORY=")
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: columns})
	if err != nil {
		cancel()
		t.Skipf("there is no pseudo-terminal: %v", err)
	}
	t.Cleanup(func() {
		cancel()
		_, _ = cmd.Wait(), terminal.Close() // it has just been killed
	})
	s := &screen{t: t, terminal: terminal}
	s.await("infsat> ")
	return s
}

func (s *screen) press(keys string) {
	s.t.Helper()
	if _, err := s.terminal.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
}

// await returns what is printed before some text.
func (s *screen) await(want string) string {
	s.t.Helper()
	for buffer := make([]byte, 4096); ; {
		if before, after, found := strings.Cut(s.unread, want); found {
			s.unread = after
			return before
		}
		n, err := s.terminal.Read(buffer)
		if s.unread += string(buffer[:n]); err != nil {
			s.t.Fatalf("%q never came: %v\n%s", want, err, s.unread)
		}
	}
}

func TestPastedRuleIsNeitherCompletedNorSplit(t *testing.T) {
	// A tab after "Tw" would list the names that begin so, and an empty line would end the entry.
	const rule = ":set Retry action k ->\r\n\tTw\taction\r\n\t\tk.\r\n"
	for name, keys := range map[string]string{
		"in brackets":      "\x1b[200~" + rule + "\x1b[201~",
		"without brackets": rule,
		"with LF made CR":  "\x1b[200~" + strings.ReplaceAll(rule, "\n", "\r") + "\x1b[201~",
	} {
		t.Run(name, func(t *testing.T) {
			s := startScreen(t, 100, downloadPath)
			s.press(":set Tw f x -> f x.\r")
			s.await("The verdict")
			s.await("infsat> ")
			s.press(keys)
			s.await("...> ")
			if got := s.await("infsat> "); !strings.Contains(got, "The verdict was unbounded") {
				t.Fatalf("got %s", got)
			}
			s.press(":rule Ret")
			s.await("Ret")
			s.press("\t") // a typed tab still completes
			s.await("Retry")
			s.press("\r")
			s.await("Retry action k -> Tw action k.")
		})
	}
}

func TestCtrlCIsAcknowledged(t *testing.T) {
	s := startScreen(t, 100)
	s.press(endlessGoal + "\r")
	s.await("defined n")
	s.press("\x03")
	s.await("stopping")
	s.await("interrupted")
	s.await("infsat> ")
}

func TestExplainFitsTheTerminal(t *testing.T) {
	const columns = 50
	s := startScreen(t, columns, downloadPath)
	s.press(":explain S 30 --all --types\r")
	s.await("S : (pr, r)")
	lines := strings.Split(s.await("\x1b[?2004h"), "\r\n")
	for _, line := range lines {
		if utf8.RuneCountInString(line) > columns {
			t.Errorf("this line is too wide: %s", line)
		}
	}
	if len(lines) < 20 {
		t.Errorf("the tree has only %d lines", len(lines))
	}
}
