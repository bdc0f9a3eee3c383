package graph

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"infsat-dl/internal/base/source"
)

// CheckPath returns the error that Save would give for the kind of file
// that path names, so that a long check need not come first.
func CheckPath(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".dot", ".gv":
		return nil
	case ".svg":
		if _, err := exec.LookPath("dot"); err != nil {
			return errors.New(`an SVG graph needs Graphviz, whose "dot" is not on the PATH: install it, or ask for a .dot file`)
		}
		return nil
	}
	return fmt.Errorf("the graph's file must end in .dot or .svg, and %q does not", path)
}

// Save writes what DOT returned, through Graphviz if path ends in .svg.
func Save(ctx context.Context, text []byte, path string) error {
	err := CheckPath(path)
	if err == nil && strings.EqualFold(filepath.Ext(path), ".svg") {
		text, err = render(ctx, text)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}

func render(ctx context.Context, dot []byte) ([]byte, error) {
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, "dot", "-Tsvg")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(dot), &complaints
	svg, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("dot, of Graphviz, failed: %w: %s", err, source.Escape(source.Clip(strings.TrimSpace(complaints.String()), 200)))
	}
	return svg, nil
}
