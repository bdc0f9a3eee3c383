package repl

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/peterh/liner"
	"golang.org/x/term"
)

// terminal edits lines, and keeps their history.
type terminal struct {
	editor  *liner.State
	history string
	// edits is false on a terminal too plain for the editor, which then reads whole lines.
	edits      bool
	stopFilter func()
}

func (r *repl) openInput() lineSource {
	// The editor knows only the process's own input and output.
	r.interactive = r.In == os.Stdin && r.Out == os.Stdout && term.IsTerminal(int(os.Stdin.Fd())) && columnsOf(os.Stdout) > 0
	if !r.interactive {
		return pipe{bufio.NewReader(r.In)}
	}
	t := &terminal{history: r.History, edits: liner.TerminalSupported(), stopFilter: func() {}}
	if t.edits {
		t.editor, t.stopFilter = newEditor()
	} else {
		t.editor = liner.NewLiner()
	}
	t.editor.SetCtrlCAborts(true)
	t.editor.SetMultiLineMode(true)
	t.editor.SetTabCompletionStyle(liner.TabPrints)
	t.editor.SetWordCompleter(r.complete)
	for _, entry := range loadHistory(t.history) {
		t.editor.AppendHistory(entry)
	}
	return t
}

// columnsOf returns the width of a terminal, or 0 for anything else.
func columnsOf(w io.Writer) int {
	if f, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil {
			return width
		}
	}
	return 0
}

// pipeWidth is how wide trees are drawn where there is no terminal to measure.
const pipeWidth = 100

// width returns the most characters that a line should have.
func (r *repl) width() int { return cmp.Or(columnsOf(r.Out), pipeWidth) }

func (t *terminal) bracketPastes(setting string) {
	if t.edits {
		fmt.Print(setting)
	}
}

func (t *terminal) readLine(prompt string) (string, error) {
	t.bracketPastes(bracketsOn)
	line, err := t.editor.Prompt(prompt)
	t.bracketPastes(bracketsOff)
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

func (t *terminal) close() {
	t.bracketPastes(bracketsOff) // a signal may have come at the prompt
	_ = t.editor.Close()         // it fails only if the terminal is gone
	t.stopFilter()
}
