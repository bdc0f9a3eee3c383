// Package repl is the interactive loop in which a user queries the facts of a
// scheme, has them explained, and edits its rules.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/graph"
	"infsat-dl/internal/evidence/shorthand"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/report"
)

// Config says what a REPL starts with, and what it talks to.
type Config struct {
	File string // the scheme to load first, if any
	// Options are for each check. Their limits hold for each entry.
	Options check.Options

	// If In and Out are the process's terminal, lines can be edited.
	In       io.Reader
	Out, Err io.Writer
	// Interrupts cancel the entry that is running.
	Interrupts <-chan os.Signal
	// History is the file that keeps a terminal's entries, if any.
	History string
}

// errNotLoaded says that piped input ended, and the scheme on the command line had not been loaded.
var errNotLoaded = errors.New("the scheme was never loaded")

// errInterrupted is the cause of an entry's context after Ctrl-C.
var errInterrupted = errors.New("interrupted")

// defaultRows is about a screenful.
const defaultRows = 30

type repl struct {
	Config
	workspace
	rules check.Rules
	rows  int // how many answers to show; 0 for all
	nodes int // how many a graph may have; 0 for all
	// typeNames outlast edits, so that a name on the screen keeps its meaning.
	typeNames shorthand.Names

	interactive bool
	progress    *report.Progress
	outErr      error // the first failure to write
	done        bool
	forced      bool // the command that runs was written with "!"
	warned      bool // the previous entry was a :quit that met unsaved edits
}

func newREPL(config Config) *repl {
	// Goals that need no scheme are put to a session that has none.
	empty := workspace{session: check.NewSession(check.Options{}), largeFrom: largeScheme}
	return &repl{Config: config, workspace: empty, rows: defaultRows, nodes: graph.DefaultMaxNodes, progress: report.NewProgress(config.Err)}
}

// Run reads entries until the input ends, the user quits or ctx ends. A mistake
// in an entry is shown, and is not an error of Run.
func Run(ctx context.Context, config Config) error {
	r := newREPL(config)
	lines := r.openInput()
	defer lines.close()
	if r.interactive {
		r.println(`Ask a goal such as ?- typed(Name, Letters, Type).   :help lists the commands.`)
	}
	if config.File != "" {
		r.attempt(ctx, func(ctx context.Context) error { return r.open(ctx, config.File, config.Options, ":load") })
	}
	err := r.loop(ctx, &entries{lines: lines})
	if err == nil && !r.interactive && config.File != "" && !r.loaded() {
		err = errNotLoaded
	}
	return errors.Join(err, r.outErr, r.session.Close())
}

func (r *repl) loop(ctx context.Context, input *entries) error {
	for !r.done && r.outErr == nil {
		entry, err := input.next(ctx)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case errors.Is(err, io.EOF):
			entry = ":quit"
		case err != nil:
			return err
		}
		warned := r.warned
		r.attempt(ctx, func(ctx context.Context) error { return r.enter(ctx, entry) })
		r.warned = r.warned && !warned
	}
	return nil
}

// attempt runs one entry within the limits, and shows its error.
func (r *repl) attempt(ctx context.Context, run func(context.Context) error) {
	for len(r.Interrupts) > 0 { // they came while nothing ran
		<-r.Interrupts
	}
	ctx, cancel := context.WithCancelCause(ctx)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		select {
		case <-r.Interrupts:
			r.acknowledgeInterrupt()
			cancel(errInterrupted)
		case <-ctx.Done():
		}
	}()
	limited, stop := limit.Context(ctx, r.Options.Timeout, r.Options.MaxMemory)
	defer func() {
		stop()
		cancel(nil)
		<-watched
		// Even a bug must not cost the user their edits.
		if bug := recover(); bug != nil {
			r.complain(fmt.Errorf("internal error: %v", bug))
		}
	}()
	if err := run(limited); err != nil && limited.Err() != nil && errors.Is(err, limited.Err()) {
		r.complain(context.Cause(limited))
	} else if err != nil {
		r.complain(err)
	}
}

// acknowledgeInterrupt shows at once that Ctrl-C was seen, as stopping may take a moment.
func (r *repl) acknowledgeInterrupt() {
	if r.interactive {
		_, _ = io.WriteString(r.Err, " stopping…\n") // after the ^C that the terminal has shown
	}
}

func (r *repl) enter(ctx context.Context, entry string) error {
	if name, argument, ok := splitCommand(entry); ok {
		return r.command(ctx, name, argument)
	}
	rules, _, hasGoal := strings.Cut(query.Code(entry), "?-")
	if !hasGoal {
		return r.define("input", entry)
	}
	// The whole entry is read first, so that a mistake in the goal defines nothing.
	goal, err := check.ParseQuery("input", entry, &r.rules)
	if err == nil && strings.TrimSpace(rules) != "" {
		err = r.define("input", entry[:len(rules)])
	}
	if err != nil {
		return err
	}
	return r.ask(ctx, goal)
}

func (r *repl) define(name, text string) error {
	defined, err := r.rules.Define(name, text)
	if len(defined) > 0 {
		r.println("defined " + strings.Join(defined, ", "))
	}
	return err
}

func (r *repl) ask(ctx context.Context, goal *check.Query) error {
	answers, err := r.session.Query(ctx, goal)
	if err != nil {
		return err
	}
	return r.showAnswers(ctx, answers)
}

func (r *repl) showAnswers(ctx context.Context, answers *check.Answers) error {
	for _, note := range answers.Notes {
		r.println("note: " + note)
	}
	r.noteIncomplete()
	return report.AnswerTable(ctx, r.Out, answers, r.rows)
}

func (r *repl) noteIncomplete() {
	if r.loaded() && !r.session.Complete() {
		r.println("note: the facts are not the fixpoint, so answers may be missing or wrong; :continue goes on")
	}
}

// println writes a line, which may hold a user's text.
func (r *repl) println(line string) {
	if _, err := io.WriteString(r.Out, source.Escape(line)+"\n"); err != nil && r.outErr == nil {
		r.outErr = err
	}
}

func (r *repl) printf(format string, args ...any) { r.println(fmt.Sprintf(format, args...)) }

func (r *repl) complain(err error) {
	text := "error: " + strings.TrimRight(err.Error(), "\n")
	switch {
	case errors.Is(err, errInterrupted):
		text = err.Error()
	case errors.Is(err, check.ErrNoScheme):
		text += "; :load FILE loads one"
	case errors.Is(err, limit.ErrTime), errors.Is(err, limit.ErrMemory):
		text += "; :limit changes it"
	}
	for line := range strings.SplitSeq(text, "\n") {
		_, _ = io.WriteString(r.Err, source.Escape(line)+"\n") // there is nowhere left to report a failure
	}
}
