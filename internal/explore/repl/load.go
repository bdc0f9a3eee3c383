package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/pflag"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/scheme"
)

// open reads a file and makes it the current version.
func (r *repl) open(ctx context.Context, path string, options check.Options, madeBy string) error {
	v := version{path: path, options: question(options), madeBy: madeBy}
	if !r.loaded() {
		r.current = v // so that :reload can try again
	}
	var err error
	if v.base, err = readFile(ctx, path); err != nil {
		return err
	}
	unsaved := r.unsaved(ctx)
	edited := r.current
	return r.advance(ctx, v, r.checkWhole, func() {
		r.sawOnDisk(path, v.base)
		if unsaved && !edited.sameText(v) {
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
