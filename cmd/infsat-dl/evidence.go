package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/graph"
)

// evidenceFlags name the files that check writes beside its verdict.
type evidenceFlags struct {
	certificate, graph string
	// What drawing the graph gave.
	dot    []byte
	dotErr error
}

func (f *evidenceFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.certificate, "certificate", "", `write a proof of "unbounded" to `+"`OUT.json`, for the verify command")
	cmd.Flags().StringVar(&f.graph, "graph", "", "draw the derivation graph in `OUT.dot|OUT.svg`; SVG needs Graphviz")
	cobra.CheckErr(errors.Join(cmd.MarkFlagFilename("certificate", "json"), cmd.MarkFlagFilename("graph", "dot", "svg")))
}

// validate refuses, before a long check, files that could not or should not be written.
func (f *evidenceFlags) validate(cmd *cobra.Command, input string, watch bool) error {
	for _, flag := range []string{"certificate", "graph"} {
		path := cmd.Flag(flag).Value.String()
		switch {
		case !cmd.Flags().Changed(flag):
			continue
		case watch:
			return usagef("--%s cannot be used with --watch", flag)
		case path == "" || path == "-":
			return usagef("--%s needs the name of a file", flag)
		case sameFile(path, input):
			return usagef("--%s would overwrite the scheme", flag)
		case flag == "graph" && filepath.Clean(path) == filepath.Clean(f.certificate):
			return usagef("--certificate and --graph name the same file")
		}
		if err := checkOutput(path); err != nil {
			return fmt.Errorf("--%s: %w", flag, err)
		}
	}
	if f.graph == "" {
		return nil
	}
	return graph.CheckPath(f.graph)
}

// checkOutput refuses a path that is a folder, or is not in one.
func checkOutput(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		_, err = os.Stat(filepath.Dir(path))
	case err == nil && info.IsDir():
		err = fmt.Errorf("%s is a folder", path)
	}
	return err
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// source is check.Source, drawing the graph while the facts are at hand.
func (f *evidenceFlags) source(ctx context.Context, name string, text []byte, options check.Options) (*check.Result, error) {
	options.Certificate = f.certificate != ""
	if f.graph == "" {
		return check.Source(ctx, name, text, options)
	}
	f.dotErr = graph.ErrNoFacts
	observed := analysis.Observe(ctx, func(a *analysis.Analysis) { f.dot, f.dotErr = graph.DOT(ctx, a) })
	result, err := check.Source(observed, name, text, options)
	if err == nil && result.Reason == check.NonRecursive && !options.Full {
		// That verdict needed no facts, but the graph does.
		options.Full = true
		_, err = check.Source(observed, name, text, options)
	}
	return result, err
}

// finish writes the files, or says why there is nothing to write.
func (f *evidenceFlags) finish(cmd *cobra.Command, result *check.Result) error {
	var err error
	if result.Certificate != nil {
		err = os.WriteFile(f.certificate, result.Certificate, 0o666)
	} else if f.certificate != "" {
		cmd.PrintErrf("infsat-dl: %s was not written: only \"unbounded\" has a certificate\n", source.Escape(f.certificate))
	}
	switch {
	case f.graph == "":
	case errors.Is(f.dotErr, graph.ErrNoFacts):
		cmd.PrintErrf("infsat-dl: %s was not written: %v\n", source.Escape(f.graph), f.dotErr)
	case f.dotErr != nil:
		err = errors.Join(err, f.dotErr)
	default:
		err = errors.Join(err, graph.Save(cmd.Context(), f.dot, f.graph))
	}
	return err
}
