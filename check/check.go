// Package check decides whether a higher-order recursion scheme can emit a
// counted terminal an unbounded number of times.
//
// File and Source check one scheme, in InfSat's or HorSat's syntax, and Survey asks
// about each of its terminals. A Session checks one version after another, and works
// out only what each edit touched. It also gives the evidence for a verdict:
//
//   - Session.Witness, a real outcome with as many letters as one asks for;
//   - Session.Graph, the derivation graph;
//   - Session.WriteHTML, a page to explore;
//   - Session.Query and Session.Explain, Datalog over the derived facts.
//
// DownwardClosure says in what order, and how often, terminals can occur.
//
// A limit, or the end of the context, gives the verdict Unknown and no error.
// Errors are for bad input, which an Error locates by file, line and column, and
// for a store that cannot be used.
//
// Importing this package registers /debug/vars on net/http's DefaultServeMux,
// because the store's database imports expvar. A program that serves HTTP should
// use a mux of its own.
package check

import (
	"context"
	"errors"

	"infsat-dl/internal/scheme"
)

// File checks the scheme in a file.
func File(ctx context.Context, path string, options Options) (*Result, error) {
	text, err := scheme.Load(path)
	if err != nil {
		return nil, located(err)
	}
	return Source(ctx, path, text, options)
}

// Source checks the scheme in text. Messages call it name, and a store files it
// under name, taken as a path.
func Source(ctx context.Context, name string, text []byte, options Options) (*Result, error) {
	options.Once = true
	s := NewSession(options)
	s.resultOnly = true
	result, err := s.Check(ctx, name, text)
	if err == nil {
		err = s.Save(ctx)
	}
	if err = errors.Join(err, s.Close()); err != nil {
		return nil, err
	}
	return result, nil
}
