package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/graph"
)

// evidenceFlags name the files that check writes beside its verdict.
type evidenceFlags struct {
	certificate, graph string
	graphNodes         int
	// What drawing the graph gave.
	drawn    *check.Graph
	graphErr error
}

func (f *evidenceFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.certificate, "certificate", "", `write a proof of "unbounded" to `+"`OUT.json`, for the verify command")
	cmd.Flags().StringVar(&f.graph, "graph", "", "draw the derivation graph in `OUT.dot|OUT.svg`; SVG needs Graphviz")
	cmd.Flags().IntVar(&f.graphNodes, "graph-nodes", graph.DefaultMaxNodes, "draw at most `N` nodes of the graph; 0 for all")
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
	switch {
	case f.graphNodes < 0:
		return usagef("--graph-nodes must not be negative")
	case f.graph == "" && cmd.Flags().Changed("graph-nodes"):
		return usagef("--graph-nodes needs --graph")
	case f.graph == "":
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
	return checkAndInspect(ctx, name, text, options, func(session *check.Session, _ *check.Result) error {
		f.drawn, f.graphErr = session.Graph(ctx, check.GraphOptions{MaxNodes: cmp.Or(f.graphNodes, -1)})
		return nil
	})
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
	case errors.Is(f.graphErr, check.ErrStopped), errors.Is(f.graphErr, check.ErrNoScheme):
		cmd.PrintErrf("infsat-dl: %s was not written: the check ended before it had a graph\n", source.Escape(f.graph))
	case f.graphErr != nil:
		err = errors.Join(err, f.graphErr)
	default:
		err = errors.Join(err, graph.Save(cmd.Context(), f.drawn.DOT(), f.graph))
	}
	return err
}
