package repl

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"
	"unicode"

	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/explore/query"
)

// The prompts. The second is for an entry that is not finished.
const (
	firstPrompt = "infsat> "
	morePrompt  = "   ...> "
)

// errAbandoned is Ctrl-C at a prompt.
var errAbandoned = errors.New("the entry was abandoned")

// lineSource is a terminal or a pipe.
type lineSource interface {
	readLine(prompt string) (string, error)
	remember(entry string)
	close()
}

type pipe struct{ *bufio.Reader }

func (p pipe) readLine(string) (string, error) {
	line, err := p.ReadString('\n')
	if line != "" && errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), err
}

func (pipe) remember(string) {}
func (pipe) close()          {}

// entries joins lines into goals, rules and commands.
type entries struct {
	lines lineSource
	ahead string // the first line of the next entry, if it has been read
	ended bool   // the input ended within the last entry
}

// next returns an entry. One that lacks its period ends at an empty line, at the
// next goal or command, or with the input.
func (e *entries) next(ctx context.Context) (string, error) {
	if e.ended {
		e.ended = false
		return "", io.EOF
	}
	for entry := ""; ; {
		line, err := e.line(ctx, entry == "")
		switch {
		case errors.Is(err, errAbandoned):
			entry = ""
			continue
		case errors.Is(err, io.EOF) && entry != "":
			e.ended = true
		case err != nil:
			return "", err
		case entry == "":
			entry = line
		case startsEntry(line) && !hasOpenComment(entry):
			e.ahead = line
		case strings.TrimSpace(line) != "" || hasOpenComment(entry):
			entry += "\n" + line
		default:
			e.lines.remember(entry)
			return entry, nil
		}
		if strings.TrimSpace(query.Code(entry)) == "" {
			entry = ""
		} else if e.ended || e.ahead != "" || isFinished(entry) {
			e.lines.remember(entry)
			return entry, nil
		}
	}
}

// line reads on another goroutine, since a read cannot be cancelled.
func (e *entries) line(ctx context.Context, first bool) (string, error) {
	if line := e.ahead; line != "" {
		e.ahead = ""
		return line, nil
	}
	prompt := morePrompt
	if first {
		prompt = firstPrompt
	}
	return limit.Await(ctx, func() (string, error) { return e.lines.readLine(prompt) })
}

func startsEntry(line string) bool {
	_, _, isCommand := splitCommand(line)
	return isCommand && strings.HasPrefix(line, ":") || strings.HasPrefix(line, "?-")
}

func hasOpenComment(entry string) bool { return strings.Contains(query.Code(entry), "/*") }

func isFinished(entry string) bool {
	name, argument, isCommand := splitCommand(entry)
	if isCommand {
		c, err := lookUp(name)
		return err != nil || c.name != "set" || argument == "" || strings.HasSuffix(strings.TrimSpace(withoutComments(argument)), ".")
	}
	code := strings.TrimSpace(query.Code(entry))
	return strings.HasSuffix(code, ".") || strings.HasPrefix(code, ".") && strings.HasSuffix(code, ")")
}

// splitCommand takes ":name argument" apart. The words that people try first
// are commands without their colon too.
func splitCommand(entry string) (name, argument string, ok bool) {
	entry = strings.TrimSpace(entry)
	switch word := strings.TrimSuffix(entry, "."); word {
	case "help", "?", ":?", ":":
		return "help", "", true
	case "quit", "exit", ":exit":
		return "quit", "", true
	}
	if !strings.HasPrefix(entry, ":") || !unicode.IsLetter(rune(entry[1])) {
		return "", "", false
	}
	if end := strings.IndexFunc(entry, unicode.IsSpace); end >= 0 {
		return entry[1:end], strings.TrimSpace(entry[end:]), true
	}
	return strings.TrimSuffix(entry[1:], "."), "", true
}
