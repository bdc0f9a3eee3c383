// Package souffle runs a Datalog program on files, by Soufflé's conventions:
// an .input relation is read from NAME.facts and an .output relation is written
// to NAME.csv, one fact to a line with tabs between its values.
package souffle

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"runtime"

	"infsat-dl/datalog"
	"infsat-dl/eval"
)

// stdoutDir is the output folder that sends every relation to Options.Stdout.
const stdoutDir = "-"

// Options say where a program's files are. An empty folder is the current one,
// and the OutputDir "-" is Stdout.
type Options struct {
	FactDir, OutputDir string
	// Jobs is how many cores evaluate the program; 0 means all.
	Jobs int
	// Stdout takes the sizes for .printsize, and the relations that go to no file.
	Stdout io.Writer
	// Terminal says that Stdout is one, so that control characters must be escaped.
	Terminal bool
	// Warn, if set, is told of what is ignored or may be misread.
	Warn func(*datalog.Error)
}

func (o Options) warn(warning *datalog.Error) {
	if o.Warn != nil {
		o.Warn(warning)
	}
}

// Run reads the inputs of a checked program, evaluates it and writes its
// outputs. No output file is replaced until all have been written in full. If
// ctx is cancelled, the error is ctx's.
func Run(ctx context.Context, program *datalog.Program, options Options) error {
	if len(program.Functors) > 0 {
		f := program.Functors[0]
		return &datalog.Error{File: program.File, Pos: f.Pos,
			Message: fmt.Sprintf("external functors (.functor %s) are not supported here; give the function as a relation", f.Name)}
	}
	for _, warning := range program.Warnings {
		options.warn(warning)
	}
	program = withoutUnused(program, options)
	engine, err := eval.New(program, eval.Options{Jobs: cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))})
	if err != nil {
		return err
	}
	for _, r := range program.Relations {
		if r.Input {
			if err := readFacts(ctx, engine, r, options); err != nil {
				return err
			}
		}
	}
	// A folder that cannot be written is best found before a long evaluation.
	outputs, err := planOutputs(program, options)
	if err != nil {
		return err
	}
	_, err = engine.Run(ctx, eval.Limits{})
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return err
	}
	if err := writeFiles(ctx, engine, outputs); err != nil {
		return err
	}
	return writeStdout(ctx, engine, program, options)
}

func locate(dir string, io datalog.IO, defaultName string) string {
	switch {
	case io.Filename == "":
		return filepath.Join(dir, defaultName)
	case filepath.IsAbs(io.Filename):
		return io.Filename
	}
	return filepath.Join(dir, io.Filename)
}

func delimiter(io datalog.IO) string {
	switch {
	case io.Delimiter != "":
		return io.Delimiter
	case io.RFC4180:
		return ","
	}
	return "\t"
}

func (o Options) goesToStdout(r *datalog.Relation) bool {
	return r.OutputIO.Stdout || o.OutputDir == stdoutDir
}
