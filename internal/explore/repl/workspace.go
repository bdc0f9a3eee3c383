package repl

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/pflag"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/report"
	"infsat-dl/internal/scheme"
)

// version is a text, with the file and the question that it belongs to.
type version struct {
	path    string
	options check.Options
	text    []byte
	madeBy  string // the command
	// edit, if set, has yet to make this version from the current one, whose text it still has.
	edit func(context.Context) (*check.Result, error)
}

// workspace is the scheme in hand.
type workspace struct {
	current version
	earlier []version // for :undo, oldest first
	// onDisk has the text of each file when it was last read or written, by absolute path.
	onDisk map[string][]byte

	session *check.Session
	result  *check.Result  // nil until a scheme has been loaded
	typings *check.Typings // of the current version, once a change has been reported
}

func (w *workspace) loaded() bool { return w.result != nil }

func (v version) sameQuestion(other version) bool {
	return v.path == other.path && reflect.DeepEqual(v.options, other.options)
}

// question keeps the options that facts and verdicts depend on.
func question(o check.Options) check.Options {
	return check.Options{
		Count: o.Count, Each: o.Each, Tree: o.Tree, Prefixes: o.Prefixes, Within: o.Within, Outside: o.Outside,
		Exact: o.Exact, AssumeSafe: o.AssumeSafe, Max: o.Max,
	}
}

// adopt checks a version and makes it the current one. After an error, the
// current version stays.
func (r *repl) adopt(ctx context.Context, v version) error {
	session := r.session
	if !r.loaded() || !v.sameQuestion(r.current) {
		// The limits come with ctx, so that :limit can change them.
		o := v.options
		o.Full, o.Store, o.ShareStore, o.Progress = true, r.Options.Store, true, r.progress.Update
		session = check.NewSession(o)
	}
	var result *check.Result
	var err error
	if v.edit != nil {
		result, v.text, err = r.checkEdit(ctx, v.edit)
		v.edit = nil
	} else {
		result, err = session.Check(ctx, v.path, v.text)
	}
	r.progress.Clear()
	if err == nil && result.Rules == 0 {
		err = fmt.Errorf("%w before %s was analysed", context.Cause(ctx), v.path)
	}
	if err == nil && r.Options.Strict && len(result.Warnings) > 0 {
		err = r.refuse(ctx, session, result)
	}
	if err != nil {
		if session != r.session {
			err = errors.Join(err, session.Close())
		}
		return err
	}
	if session != r.session {
		if err := r.session.Close(); err != nil {
			r.complain(err)
		}
	}
	if result.Reason == check.Interrupted && errors.Is(context.Cause(ctx), limit.ErrMemory) {
		result.Reason = check.MemoryLimit
	}
	r.current, r.session, r.result, r.typings = v, session, result, nil
	return nil
}

// refuse turns a version down for its warnings. The session, which has checked it,
// goes back to the current one.
func (r *repl) refuse(ctx context.Context, session *check.Session, result *check.Result) (err error) {
	report.Warnings(r.Err, result)
	if session == r.session {
		_, err = session.Check(context.WithoutCancel(ctx), r.current.path, r.current.text)
	}
	return errors.Join(errors.New("--strict allows no warning"), err)
}

// change adopts a version, says what that changed, and stores the facts.
// adopted is called once the version is the current one.
func (r *repl) change(ctx context.Context, v version, adopted func()) error {
	was, before := r.result, r.typings
	continues := r.loaded() && v.sameQuestion(r.current) && r.session.Complete()
	if continues && before == nil {
		var err error
		if before, err = r.session.Typings(ctx); err != nil {
			return err
		}
	}
	if err := r.adopt(ctx, v); err != nil {
		return err
	}
	adopted()
	if err := report.Result(r.Out, r.result); err != nil {
		return err
	}
	if continues && r.session.Complete() {
		var err error
		if r.typings, err = r.session.Typings(ctx); err == nil {
			r.reportChange(was, before)
		} else if !errors.Is(err, check.ErrStopped) {
			return err
		}
	}
	report.Warnings(r.Err, r.result)
	r.noteIncomplete()
	if r.Options.Store != "" && ctx.Err() != nil {
		r.println("storing the facts found so far")
	}
	if err := r.session.Save(ctx); err != nil {
		return fmt.Errorf("the facts were not stored: %w", err)
	}
	return nil
}

// advance is a change that :undo can take back.
func (r *repl) advance(ctx context.Context, v version, adopted func()) error {
	previous, loaded := r.current, r.loaded()
	return r.change(ctx, v, func() {
		if same := v.sameQuestion(previous) && bytes.Equal(r.current.text, previous.text); loaded && !same {
			r.earlier = append(r.earlier, previous)
		} else if loaded {
			r.current.madeBy = previous.madeBy
		}
		adopted()
	})
}

// open reads a file and makes it the current version.
func (r *repl) open(ctx context.Context, path string, options check.Options, madeBy string) error {
	v := version{path: path, options: question(options), madeBy: madeBy}
	if !r.loaded() {
		r.current = v // so that :reload can try again
	}
	var err error
	if v.text, err = readFile(ctx, path); err != nil {
		return err
	}
	edited, unsaved := r.current, r.unsaved()
	return r.advance(ctx, v, func() {
		r.sawOnDisk(path, v.text)
		if unsaved && !bytes.Equal(edited.text, v.text) {
			r.printf("note: the edits to %s were not saved; :undo brings them back", edited.path)
		}
	})
}

func readFile(ctx context.Context, path string) ([]byte, error) {
	return limit.Await(ctx, func() ([]byte, error) { return scheme.Load(path) })
}

func (r *repl) load(ctx context.Context, argument string) error {
	path, rest, hasFlags := strings.Cut(argument, " --")
	options := r.Options
	if hasFlags {
		options = check.Options{}
		flags := pflag.NewFlagSet(":load", pflag.ContinueOnError)
		flags.SetOutput(io.Discard)
		flags.StringSliceVar(&options.Count, "count", nil, "")
		flags.StringSliceVar(&options.Each, "each", nil, "")
		flags.StringSliceVar(&options.Tree, "tree", nil, "")
		flags.BoolVar(&options.Prefixes, "prefixes", false, "")
		flags.StringVar(&options.Within, "within", "", "")
		flags.StringVar(&options.Outside, "outside", "", "")
		flags.BoolVar(&options.Exact, "exact", false, "")
		flags.BoolVar(&options.AssumeSafe, "assume-safe", false, "")
		var parser shellwords.Parser
		args, err := parser.Parse("--" + rest)
		if err != nil || parser.Position >= 0 {
			return errors.New("the flags are not quoted as in a shell; put a pattern between quotes")
		}
		switch err := flags.Parse(args); {
		case err != nil:
			return fmt.Errorf("%w; :help load lists the flags", err)
		case flags.NArg() > 0:
			return fmt.Errorf("unexpected %q; the file comes before the flags", flags.Arg(0))
		case flags.Changed("count") && len(options.Count) == 0, flags.Changed("each") && len(options.Each) == 0:
			return errors.New("--count and --each need at least one terminal")
		case flags.Changed("within") && options.Within == "", flags.Changed("outside") && options.Outside == "":
			return errors.New("the pattern is empty")
		}
	}
	if strings.HasPrefix(path, "--") {
		return errors.New("the file comes before the flags")
	}
	path = filePath(path)
	return r.open(ctx, path, options, ":load "+path)
}

func (r *repl) reload(ctx context.Context, _ string) error {
	if r.current.path == "" {
		return check.ErrNoScheme
	}
	return r.open(ctx, r.current.path, r.current.options, ":reload")
}

func (r *repl) goOn(ctx context.Context, _ string) error {
	switch {
	case !r.loaded():
		return r.reload(ctx, "")
	case r.session.Complete():
		r.println("the facts are the fixpoint already")
		return nil
	}
	return r.change(ctx, r.current, func() {})
}

func (r *repl) undo(ctx context.Context, _ string) error {
	if len(r.earlier) == 0 {
		return errors.New("there is nothing to undo")
	}
	last, undone := len(r.earlier)-1, r.current.madeBy
	return r.change(ctx, r.earlier[last], func() {
		r.earlier = r.earlier[:last]
		r.println("undid " + undone)
	})
}
