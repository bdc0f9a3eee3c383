package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/internal/base/heap"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/scheme"
)

// stdinName stands for standard input in results and messages.
const stdinName = "<stdin>"

// readInput returns the name and text of the file at path, or of standard
// input if path is "-". Ctrl-C ends the wait for a terminal or a pipe.
func readInput(cmd *cobra.Command, path string) (name string, text []byte, err error) {
	name, read := path, func() ([]byte, error) { return scheme.Load(path) }
	if path == "-" {
		name, read = stdinName, func() ([]byte, error) { return scheme.LoadFrom(stdinName, cmd.InOrStdin()) }
	}
	text, err = limit.Await(cmd.Context(), read)
	if err != nil && errors.Is(err, context.Cause(cmd.Context())) {
		err = exitWith(exitUndecided, fmt.Errorf("interrupted while reading %s", name))
	}
	heap.Expect(len(text))
	return name, text, err
}
