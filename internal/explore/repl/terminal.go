package repl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"infsat-dl/internal/explore/query"
)

// terminal edits lines, and keeps their history.
type terminal struct {
	editor  *liner.State
	history string
}

func (r *repl) openInput() lineSource {
	// The editor knows only the process's own input and output.
	r.interactive = r.In == os.Stdin && r.Out == os.Stdout && term.IsTerminal(int(os.Stdin.Fd())) && hasWidth(os.Stdout)
	if !r.interactive {
		return pipe{bufio.NewReader(r.In)}
	}
	t := &terminal{editor: liner.NewLiner(), history: r.History}
	t.editor.SetCtrlCAborts(true)
	t.editor.SetMultiLineMode(true)
	t.editor.SetTabCompletionStyle(liner.TabPrints)
	t.editor.SetWordCompleter(r.complete)
	for _, entry := range loadHistory(t.history) {
		t.editor.AppendHistory(entry)
	}
	return t
}

func hasWidth(f *os.File) bool {
	width, _, err := term.GetSize(int(f.Fd()))
	return err == nil && width > 0
}

func (t *terminal) readLine(prompt string) (string, error) {
	line, err := t.editor.Prompt(prompt)
	switch {
	case errors.Is(err, liner.ErrPromptAborted):
		return "", errAbandoned
	case errors.Is(err, io.EOF):
		fmt.Println()
	}
	return line, err
}

func (t *terminal) remember(entry string) {
	entry = oneLine(entry)
	t.editor.AppendHistory(entry)
	appendHistory(t.history, entry)
}

func (t *terminal) close() { _ = t.editor.Close() } // it fails only if the terminal is gone

// oneLine joins an entry's lines, less the comments that would swallow the next.
func oneLine(entry string) string {
	lines, code := strings.Split(entry, "\n"), strings.Split(query.Code(entry), "\n")
	for i := range lines {
		if len(lines) > 1 && len(code) == len(lines) {
			kept := len(strings.TrimRight(code[i], " "))
			if strings.HasPrefix(strings.TrimSpace(lines[i][kept:]), "//") {
				lines[i] = lines[i][:kept]
			}
		}
		lines[i] = strings.TrimSpace(lines[i])
	}
	return strings.Join(lines, " ")
}

// DefaultHistory returns the file for Config.History: the value of
// INFSAT_DL_HISTORY if that is set, even to nothing, or else one in the user's cache folder.
func DefaultHistory() string {
	if path, ok := os.LookupEnv("INFSAT_DL_HISTORY"); ok {
		return path
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "infsat-dl", "history")
}

// History is a convenience, so trouble with its file is passed over.

// loadHistory returns the latest entries, and cuts the file once it has twice as many.
func loadHistory(path string) []string {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	all := strings.FieldsFunc(strings.ToValidUTF8(string(text), ""), func(c rune) bool { return c == '\n' })
	latest := all[max(0, len(all)-liner.HistoryLimit):]
	if len(all) > 2*liner.HistoryLimit {
		_ = replaceFile(path, []byte(strings.Join(latest, "\n")+"\n"))
	}
	return latest
}

// appendHistory writes each entry at once, so that several REPLs can share the file.
func appendHistory(path, entry string) {
	if path == "" || os.MkdirAll(filepath.Dir(path), 0o700) != nil {
		return
	}
	if file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = file.WriteString(entry + "\n")
		_ = file.Close()
	}
}
