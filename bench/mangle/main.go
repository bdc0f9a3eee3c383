// Command mangle runs a Mangle program over pairs of numbers, for the benchmark
// to time. It is a module of its own so that infsat-dl does not depend on Mangle.
//
//	mangle [-repeat] PROGRAM.mg DIR
//
// It reads DIR/NAME.facts for each relation that has no rules, and writes
// DIR/NAME.csv for each that has.
package main

import (
	"bufio"
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/google/mangle/analysis"
	"github.com/google/mangle/ast"
	"github.com/google/mangle/engine"
	"github.com/google/mangle/factstore"
	"github.com/google/mangle/parse"
)

func main() {
	repeat := flag.Bool("repeat", false, "evaluate again until nothing is new")
	if flag.Parse(); flag.NArg() != 2 {
		fmt.Fprintln(os.Stderr, "usage: mangle [-repeat] PROGRAM.mg DIR")
		os.Exit(2)
	}
	if err := run(flag.Arg(0), flag.Arg(1), *repeat); err != nil {
		fmt.Fprintln(os.Stderr, "mangle:", err)
		os.Exit(1)
	}
}

func run(path, dir string, repeat bool) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	unit, err := parse.Unit(bytes.NewReader(text))
	if err != nil {
		return err
	}
	program, err := analysis.AnalyzeOneUnit(unit, nil)
	if err != nil {
		return err
	}
	// This store indexes every column, and keeps apart facts whose hashes collide.
	store := factstore.NewMultiIndexedArrayInMemoryStore()
	for relation := range program.EdbPredicates {
		if err := read(store, relation, filepath.Join(dir, relation.Symbol+".facts")); err != nil {
			return err
		}
	}
	// Mangle v0.3.0 does not join two facts that are new in the same round, so one
	// evaluation of a rule with two recursive atoms can stop short of the fixpoint.
	for again := true; again; {
		before := store.EstimateFactCount()
		if err := engine.EvalProgram(program, store); err != nil {
			return err
		}
		again = repeat && store.EstimateFactCount() > before
	}
	for relation := range program.IdbPredicates {
		if err := write(store, relation, filepath.Join(dir, relation.Symbol+".csv")); err != nil {
			return err
		}
	}
	return nil
}

func read(store factstore.FactStore, relation ast.PredicateSym, path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(text)) {
		fact := ast.Atom{Predicate: relation}
		for field := range strings.FieldsSeq(line) {
			n, err := strconv.ParseInt(field, 10, 64)
			if err != nil {
				return err
			}
			fact.Args = append(fact.Args, ast.Number(n))
		}
		store.Add(fact)
	}
	return nil
}

func write(store factstore.FactStore, relation ast.PredicateSym, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	err = store.GetFacts(ast.NewQuery(relation), func(fact ast.Atom) error {
		_, err := fmt.Fprintf(w, "%s\t%s\n", fact.Args[0], fact.Args[1])
		return err
	})
	return cmp.Or(err, w.Flush(), file.Close())
}
