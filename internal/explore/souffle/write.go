package souffle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/internal/base/files"
)

// output is a relation on its way to a file.
type output struct {
	relation *datalog.Relation
	path     string
	old      fs.FileInfo  // of the file that is there already, if any
	draft    *files.Draft // nil for a device
}

// planOutputs finds each output's file and makes its folder.
func planOutputs(program *datalog.Program, options Options) ([]*output, error) {
	var outputs []*output
	owners := map[string]string{}
	for _, r := range program.Relations {
		if !r.Output || options.goesToStdout(r) {
			continue
		}
		o := &output{relation: r, path: locate(options.OutputDir, r.OutputIO, r.Name+".csv")}
		if target, err := filepath.EvalSymlinks(o.path); err == nil {
			o.path = target
		}
		if o.old, _ = os.Stat(o.path); o.old != nil && o.old.IsDir() {
			return nil, o.failure(errors.New("that is a folder"))
		}
		if owner, taken := owners[o.path]; taken && !o.isDevice() {
			return nil, o.failure(fmt.Errorf("%s is written there too", owner))
		}
		owners[o.path] = r.Name
		if err := o.probe(); err != nil {
			return nil, o.failure(err)
		}
		outputs = append(outputs, o)
	}
	return outputs, nil
}

func (o *output) failure(cause error) error {
	if pathError, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = pathError.Err // the message has the path already
	}
	return fmt.Errorf("cannot write %s to %q: %w", o.relation.Name, o.path, cause)
}

// isDevice reports a target such as a pipe, which is written in place.
func (o *output) isDevice() bool { return o.old != nil && !o.old.Mode().IsRegular() }

func (o *output) probe() error {
	if o.isDevice() {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(o.path), 0o777); err != nil {
		return err
	}
	draft, err := files.NewDraft(o.path)
	if err == nil {
		draft.Discard()
	}
	return err
}

func (o *output) discard() {
	if o.draft != nil {
		o.draft.Discard()
	}
}

func (o *output) write(ctx context.Context, t *table) (err error) {
	if o.isDevice() {
		file, err := os.OpenFile(o.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(t.write(ctx, file, t.header(false), ""), file.Close(), ctx.Err())
	}
	if o.draft, err = files.NewDraft(o.path); err != nil {
		return err
	}
	return cmp.Or(t.write(ctx, o.draft, t.header(false), ""), ctx.Err())
}

func writeFiles(ctx context.Context, engine *eval.Engine, outputs []*output) error {
	for _, o := range outputs {
		defer o.discard()
		if err := o.write(ctx, newTable(engine, o.relation)); err != nil {
			return o.failure(err)
		}
	}
	for _, o := range outputs {
		if o.isDevice() {
			continue
		}
		if err := o.draft.Commit(); err != nil {
			return o.failure(err)
		}
	}
	return nil
}

func writeStdout(ctx context.Context, engine *eval.Engine, program *datalog.Program, options Options) error {
	const thinRule, thickRule = "---------------\n", "===============\n"
	for _, r := range program.Relations {
		if r.Output && options.goesToStdout(r) {
			t := newTable(engine, r)
			if options.Terminal {
				t.escapeNames()
			}
			title := thinRule + r.Name + "\n" + t.header(options.OutputDir == stdoutDir) + thickRule
			if err := t.write(ctx, options.Stdout, title, thickRule); err != nil {
				return fmt.Errorf("cannot print %s: %w", r.Name, err)
			}
		}
		if r.PrintSize {
			if _, err := fmt.Fprintf(options.Stdout, "%s\t%d\n", r.Name, engine.Relation(r.Name).Len()); err != nil {
				return fmt.Errorf("cannot print the size of %s: %w", r.Name, err)
			}
		}
	}
	return nil
}
