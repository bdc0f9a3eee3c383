package main

import (
	"bytes"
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
	certificate, graph, html string
	graphNodes               int
	// These are made while the facts are at hand, and written after the verdict.
	drawn             *check.Graph
	page              bytes.Buffer
	graphErr, pageErr error
}

func (f *evidenceFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.certificate, "certificate", "", `write a proof of "unbounded" to `+"`OUT.json`, for the verify command")
	cmd.Flags().StringVar(&f.graph, "graph", "", "draw the derivation graph in `OUT.dot|OUT.svg`; SVG needs Graphviz")
	cmd.Flags().IntVar(&f.graphNodes, "graph-nodes", graph.DefaultMaxNodes, "draw at most `N` nodes of the graph; 0 for all")
	cmd.Flags().StringVar(&f.html, "html", "", "write a page for exploring the verdict to `OUT.html`")
	cobra.CheckErr(errors.Join(cmd.MarkFlagFilename("certificate", "json"), cmd.MarkFlagFilename("html", "html"),
		cmd.MarkFlagFilename("graph", "dot", "svg")))
}

// validate refuses, before a long check, files that could not or should not be written.
func (f *evidenceFlags) validate(cmd *cobra.Command, input string, watch bool) error {
	flagOf := map[string]string{} // by path
	for _, flag := range []string{"certificate", "graph", "html"} {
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
		case flagOf[filepath.Clean(path)] != "":
			return usagef("--%s and --%s name the same file", flagOf[filepath.Clean(path)], flag)
		}
		flagOf[filepath.Clean(path)] = flag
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

// source is check.Source, making the graph and the page while the facts are at hand.
func (f *evidenceFlags) source(ctx context.Context, name string, text []byte, options check.Options) (*check.Result, error) {
	options.Certificate = f.certificate != ""
	if f.graph == "" && f.html == "" {
		return check.Source(ctx, name, text, options)
	}
	return checkAndInspect(ctx, name, text, options, func(session *check.Session) error {
		if f.graph != "" {
			f.drawn, f.graphErr = session.Graph(ctx, check.GraphOptions{MaxNodes: cmp.Or(f.graphNodes, -1)})
		}
		if f.html != "" {
			f.pageErr = session.WriteHTML(ctx, &f.page)
		}
		return nil
	})
}

// finish writes the files, or says why there is nothing to write.
func (f *evidenceFlags) finish(cmd *cobra.Command, result *check.Result) error {
	var certificateErr error
	if result.Certificate == nil {
		certificateErr = errNoCertificate
	}
	return errors.Join(
		writeEvidence(cmd, f.certificate, certificateErr, func() error { return os.WriteFile(f.certificate, result.Certificate, 0o666) }),
		writeEvidence(cmd, f.graph, f.graphErr, func() error { return graph.Save(cmd.Context(), f.drawn.DOT(), f.graph) }),
		writeEvidence(cmd, f.html, f.pageErr, func() error { return os.WriteFile(f.html, f.page.Bytes(), 0o666) }))
}

var errNoCertificate = errors.New(`only "unbounded" has a certificate`)

// writeEvidence writes a file that was asked for, unless making it gave an error.
// An error that is due to the verdict or a limit is only printed, and leaves the exit code as it is.
func writeEvidence(cmd *cobra.Command, path string, makingErr error, write func() error) error {
	switch {
	case path == "":
		return nil
	case makingErr == nil:
		return write()
	case errors.Is(makingErr, check.ErrNoScheme):
		makingErr = errors.New("the check ended before it had read the scheme")
	case !errors.Is(makingErr, check.ErrStopped) && !errors.Is(makingErr, errNoCertificate):
		return makingErr
	}
	cmd.PrintErrf("infsat-dl: %s was not written: %v\n", source.Escape(path), makingErr)
	return nil
}
